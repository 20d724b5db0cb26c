//! The command line.

use crate::spelling;
use clap::{Args, Parser, Subcommand};
use floatpress::{Codec, ElementType, Level, Options, Raw, filter};
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  floatpress compress field.npy
  floatpress compress depth.raw --type f32 --shape 480x640 --level max
  floatpress decompress field.npy.fpress --slice 10:20,: -o window.npy
  cat field.npy | floatpress compress - | floatpress decompress - > copy.npy

Exit status: 0 done, 1 bad data or I/O, 2 bad usage.";

/// Compresses arrays of numbers, and the files that hold them, without loss.
#[derive(Parser)]
#[command(name = "floatpress", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compress files; each IN becomes IN.fpress
    Compress(Compress),
    /// Restore files; each IN.fpress becomes IN
    Decompress(Decompress),
    /// List the sections of a file and the pipeline of each chunk
    Info {
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Check that files decode
    Verify {
        #[arg(value_name = "IN", required = true)]
        inputs: Vec<PathBuf>,
        /// Print errors only
        #[arg(short, long)]
        quiet: bool,
    },
    /// Show what each pipeline gives for the first chunk of each section, and which wins
    Analyze {
        #[arg(value_name = "IN")]
        input: PathBuf,
        #[command(flatten)]
        coding: Coding,
    },
}

impl Command {
    pub fn inputs(&self) -> &[PathBuf] {
        match self {
            Self::Compress(Compress { files, .. }) | Self::Decompress(Decompress { files, .. }) => {
                &files.inputs
            }
            Self::Verify { inputs, .. } => inputs,
            Self::Info { input, .. } | Self::Analyze { input, .. } => std::slice::from_ref(input),
        }
    }
}

#[derive(Args)]
pub struct Files {
    /// Files, or - for standard input
    #[arg(value_name = "IN", required = true)]
    pub inputs: Vec<PathBuf>,
    /// The output for a single input, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Replace an existing output
    #[arg(short, long)]
    pub force: bool,
    /// Print errors only
    #[arg(short, long)]
    pub quiet: bool,
    /// Threads to use; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub threads: usize,
}

#[derive(Args)]
pub struct Compress {
    #[command(flatten)]
    pub files: Files,
    #[command(flatten)]
    pub coding: Coding,
}

#[derive(Args)]
pub struct Decompress {
    #[command(flatten)]
    pub files: Files,
    /// Write only this section, by name or number; an array becomes .npy
    #[arg(long, value_name = "NAME")]
    pub section: Option<String>,
    /// Write only this part of an array, such as 10:20,:,3
    #[arg(long, allow_hyphen_values = true)]
    pub slice: Option<String>,
    /// Refuse a file that needs more decoded data in memory, such as 256M
    #[arg(long, value_name = "SIZE", value_parser = spelling::size)]
    pub max_memory: Option<u64>,
}

/// Axis lengths; clap would take a bare `Vec` for a repeated option.
type Shape = std::vec::Vec<u64>;

#[derive(Args)]
pub struct Coding {
    /// fast, default or max
    #[arg(long, default_value = "default", value_parser = spelling::level)]
    level: Level,
    /// The element type of raw data, such as f32, float32 or '<f4'
    #[arg(long = "type", value_name = "TYPE", value_parser = spelling::element)]
    element: Option<(ElementType, bool)>,
    /// The shape of raw data, such as 480x640
    #[arg(long, requires = "element", value_parser = spelling::shape)]
    shape: Option<Shape>,
    /// Cut arrays into tiles of this shape, for reading regions
    #[arg(long, value_name = "SHAPE", value_parser = spelling::shape)]
    chunk_shape: Option<Shape>,
    /// auto, native, lz4, zstd, bwt or store
    #[arg(long, default_value = "auto", value_parser = spelling::codec)]
    codec: Codec,
    /// The byte filter in front of lz4 or zstd, such as deinterleaved
    #[arg(long, value_name = "NAME")]
    filter: Option<filter::Kind>,
    /// The chunk size of plain bytes, such as 64M
    #[arg(long, value_name = "SIZE", value_parser = spelling::size)]
    block_size: Option<u64>,
}

impl Coding {
    pub fn options(&self) -> Result<Options, floatpress::Error> {
        let mut options = Options::new().level(self.level).codec(self.codec);
        if let Some(filter) = self.filter {
            if !matches!(self.codec, Codec::Auto | Codec::Lz4 | Codec::Zstd) {
                return Err(floatpress::Error::Usage(
                    "--filter goes with --codec lz4 or zstd".into(),
                ));
            }
            options = options.filter(filter);
        }
        if let Some(shape) = &self.chunk_shape {
            options = options.chunk_shape(shape);
        }
        Ok(self.block_size.into_iter().fold(options, Options::block_size))
    }

    pub fn raw(&self) -> Option<Raw> {
        let (element, big_endian) = self.element?;
        Some(
            self.shape
                .iter()
                .fold(Raw::new(element).big_endian(big_endian), |raw, shape| raw.shape(shape)),
        )
    }
}

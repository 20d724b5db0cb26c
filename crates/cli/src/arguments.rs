//! The command line.

use crate::lossy::Lossy;
use crate::message::Failure;
use crate::slice::Slice;
use crate::spelling::{self, Named};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use floatpress::{Codec, Decoder, Distortion, ElementType, Level, Options, Raw, filter, formats};
use std::path::PathBuf;

const EXAMPLES: &str = "Examples:
  floatpress compress field.npy weights.safetensors
  floatpress decompress field.npy.fpress -o copy.npy
  floatpress info field.npy.fpress
  cat field.npy | floatpress compress - | floatpress decompress - > copy.npy

Without a command it works as gzip does, but always keeps its input:
  floatpress field.npy
  floatpress -d field.npy.fpress
  floatpress -dc field.npy.fpress > copy.npy
  floatpress -9 -T4 field.npy       (-1 and -2 are --level fast; -9 and up are max)
  floatpress -t field.npy.fpress    (tests it; -l lists its sizes)
  tar -I floatpress -cf fields.tar.fpress fields/

`floatpress COMMAND --help` has more. Exit status: 0 done, 1 bad data or I/O, 2 bad usage.";

const COMPRESS_EXAMPLES: &str = "Examples:
  floatpress compress field.npy --level max
  floatpress compress depth.raw --type f32 --shape 480x640
  floatpress compress render.exr scan.nii.gz --unpack
  floatpress compress mosaic.fits --chunk-shape 256x256
  floatpress compress field.npy --abs-error 0.01 -o rough.fpress
  floatpress compress model.nc --range-error 0.001 --abs-error 'ts*=0.05' --exact sic";

const DECOMPRESS_EXAMPLES: &str = "Examples:
  floatpress decompress field.npy.fpress
  floatpress decompress field.npy.fpress --slice 10:20,:,3 -o window.npy
  floatpress decompress weights.safetensors.fpress --section encoder.bias -o bias.npy
  floatpress decompress image.npy.fpress --format sbm -o image.sbm";

const ANALYZE_EXAMPLES: &str = "Examples:
  floatpress analyze field.npy
  floatpress analyze model.nc --range-error 0.001
  floatpress analyze depth.raw --type f32 --shape 480x640 --html report.html";

const OPTIMIZE_EXAMPLES: &str = "Examples:
  floatpress optimize bricks.dds --lambda 20 --distortion perceptual
  floatpress optimize normals.dds --lambda 2 -o build/normals.dds
  floatpress optimize -r textures --lambda 2";

const COMPLETIONS_EXAMPLES: &str = "Examples:
  floatpress completions bash > ~/.local/share/bash-completion/completions/floatpress
  floatpress completions fish > ~/.config/fish/completions/floatpress.fish";

/// Compresses arrays of numbers and the files that hold them; without loss, unless asked
#[derive(Parser)]
#[command(name = "floatpress", version, after_help = EXAMPLES, args_override_self = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Common {
    /// No progress bar, notices or summary
    #[arg(short, long, global = true, display_order = 100)]
    pub quiet: bool,
    /// Notices and a summary, as is the default
    #[arg(short, long, global = true, display_order = 100, overrides_with = "quiet")]
    verbose: bool,
    /// Threads to use; 0 is one for each core
    #[arg(short = 'T', long, value_name = "N", default_value_t = 0)]
    #[arg(global = true, display_order = 100)]
    pub threads: usize,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compress files; each IN becomes IN.fpress
    #[command(after_help = COMPRESS_EXAMPLES)]
    Compress {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        coding: Coding,
    },
    /// Restore files; each IN.fpress becomes IN
    #[command(after_help = DECOMPRESS_EXAMPLES)]
    Decompress {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        memory: Memory,
        #[command(flatten)]
        part: Part,
    },
    /// List the sections of a compressed file, what they lost, and the pipeline of each chunk
    Info {
        /// A compressed file, or - for standard input
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Decode compressed files, and name every damaged chunk
    Verify {
        /// Compressed files, or - for standard input
        #[arg(value_name = "IN", required = true)]
        inputs: Vec<PathBuf>,
        /// Take every .fpress file in the folders among IN
        #[arg(short, long)]
        recursive: bool,
        #[command(flatten)]
        memory: Memory,
    },
    /// Show what each pipeline would give for a file, and why one wins
    #[command(after_help = ANALYZE_EXAMPLES)]
    Analyze {
        /// A file, or - for standard input
        #[arg(value_name = "IN")]
        input: PathBuf,
        /// Also write a page with measured speeds, plots and pictures
        #[arg(long, value_name = "OUT")]
        html: Option<PathBuf>,
        /// Replace an existing page
        #[arg(short, long)]
        force: bool,
        #[command(flatten)]
        coding: Coding,
    },
    /// Rewrite .dds textures so that zip or zstd packs them smaller; each IN.dds becomes IN.rdo.dds
    #[command(alias = "optimise", after_help = OPTIMIZE_EXAMPLES)]
    Optimize {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        settings: Optimization,
    },
    /// Print a script that completes floatpress commands in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
    /// `-t`
    #[command(skip)]
    Test { files: Files, memory: Memory },
    /// `-l`
    #[command(skip)]
    List { files: Files },
}

#[derive(Args)]
pub struct Files {
    /// Files, or - for standard input
    #[arg(value_name = "IN", required = true)]
    pub inputs: Vec<PathBuf>,
    /// The output for a single input, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Replace an existing output, or write to a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Write to standard output; several outputs follow one another
    #[arg(short = 'c', long, alias = "to-stdout", conflicts_with = "output")]
    pub stdout: bool,
    /// Keep the inputs, as is always done
    #[arg(short, long)]
    keep: bool,
    /// Take the files in the folders among IN, at any depth
    #[arg(short, long)]
    pub recursive: bool,
}

#[derive(Args)]
pub struct Optimization {
    /// Let each saved bit add up to L of distortion
    #[arg(long, value_name = "L", allow_hyphen_values = true)]
    pub lambda: f64,
    /// The distortion that --lambda trades for bits
    #[arg(long, value_name = "KIND", default_value = "squared")]
    #[arg(value_parser = Named(str::parse::<Distortion>, vec!["squared", "absolute", "perceptual"]))]
    pub distortion: Distortion,
}

#[derive(Args)]
pub struct Memory {
    /// Refuse a file that needs more memory to decode, such as 256M
    #[arg(long, value_name = "SIZE", value_parser = spelling::size)]
    max_memory: Option<u64>,
}

impl Memory {
    pub fn decoder(&self, threads: usize) -> Decoder {
        self.max_memory.into_iter().fold(Decoder::new().threads(threads), Decoder::max_memory)
    }
}

#[derive(Args)]
#[command(next_help_heading = "One array")]
pub struct Part {
    /// Write only this section, by name or number
    #[arg(long, value_name = "NAME", value_hint = ValueHint::Other)]
    pub section: Option<String>,
    /// Write only this part of the array, as in NumPy: 10:20,:,3
    #[arg(long, allow_hyphen_values = true, value_hint = ValueHint::Other)]
    pub slice: Option<Slice>,
    /// Write the array in this format [default: npy]
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,
}

impl Part {
    pub fn is_whole(&self) -> bool {
        self.section.is_none() && self.slice.is_none() && self.format.is_none()
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Npy,
    Sbm,
    Raw,
}

/// Axis lengths; clap would take a bare `Vec` for a repeated option.
type Shape = std::vec::Vec<u64>;

#[derive(Args)]
pub struct Coding {
    /// How much time to spend on a smaller result
    #[arg(long, default_value = "default")]
    #[arg(value_parser = Named(str::parse::<Level>, vec!["fast", "default", "max"]))]
    level: Level,
    /// Cut arrays into tiles of this shape, for reading regions
    #[arg(long, value_name = "SHAPE", value_parser = spelling::shape)]
    chunk_shape: Option<Shape>,
    /// The family of pipelines
    #[arg(long, default_value = "auto")]
    #[arg(value_parser = Named(
        str::parse::<Codec>,
        vec!["auto", "native", "lz4", "zstd", "bwt", "wavelet", "store"]
    ))]
    codec: Codec,
    /// The byte filter in front of lz4 or zstd
    #[arg(long, value_name = "NAME")]
    #[arg(value_parser = Named(
        str::parse::<filter::Kind>,
        filter::Kind::ALL.iter().map(|kind| kind.name()).collect()
    ))]
    filter: Option<filter::Kind>,
    /// The chunk size of plain bytes, such as 64M
    #[arg(long, value_name = "SIZE", value_parser = spelling::size)]
    block_size: Option<u64>,
    /// Store gzip, deflated .npz and OpenEXR files as their uncompressed equivalents, which is
    /// what comes back
    #[arg(long, conflicts_with = "element")]
    pub unpack: bool,

    /// The type of the numbers, such as f32, float32 or '>f4'
    #[arg(long = "type", value_name = "TYPE", value_parser = spelling::element)]
    #[arg(help_heading = "Raw data")]
    element: Option<(ElementType, bool)>,
    /// Their shape, such as 480x640 [default: one axis]
    #[arg(long, requires = "element", value_parser = spelling::shape, help_heading = "Raw data")]
    shape: Option<Shape>,

    #[command(flatten)]
    pub lossy: Lossy,
}

impl Coding {
    pub fn options(&self) -> Result<Options, Failure> {
        let mut options = Options::new().level(self.level).codec(self.codec);
        options = self.filter.into_iter().fold(options, Options::filter);
        options = self.chunk_shape.as_deref().into_iter().fold(options, Options::chunk_shape);
        options = self.block_size.into_iter().fold(options, Options::block_size);
        options = self.lossy.add_to(options)?;
        options.validate().map_err(Failure::usage)?;
        Ok(options)
    }

    pub fn raw(&self) -> Option<Raw> {
        let (element, big_endian) = self.element?;
        Some(
            self.shape
                .as_deref()
                .into_iter()
                .fold(Raw::new(element), Raw::shape)
                .big_endian(big_endian),
        )
    }

    /// Raw data of this length as an array.
    pub fn raw_array(&self, length: u64) -> Option<formats::Array> {
        let (element, big_endian) = self.element?;
        let shape = self.shape.clone().unwrap_or(vec![length / element.size() as u64]);
        let mut array = formats::Array::new("", 0, element, shape);
        array.big_endian = big_endian;
        Some(array)
    }
}

//! The `floatpress` command: arguments and glue.

mod access;
mod analyze;
mod arguments;
mod convert;
mod extract;
mod info;
mod input;
mod interrupt;
mod levels;
mod lossy;
mod message;
mod optimize;
mod output;
mod short;
mod slice;
mod spelling;
mod staged;
mod summary;
mod unpack;
mod verify;
mod walk;

use arguments::{Arguments, Command, Common};
use clap::CommandFactory;
use message::Failure;
use output::Outputs;
use std::process::ExitCode;
use walk::{Inputs, Wanted};

fn main() -> ExitCode {
    let outcome = match short::parse(&std::env::args_os().collect::<Vec<_>>()) {
        Ok(arguments) => run(&arguments),
        Err(error) => Err(Failure::of_arguments(&error)),
    };
    ExitCode::from(outcome.err().map_or(0, Failure::report))
}

fn run(
    &Arguments { ref command, common: Common { quiet, threads, .. } }: &Arguments,
) -> Result<(), Failure> {
    match command {
        Command::Compress { files, coding } => {
            let mut encoder = floatpress::Encoder::new(coding.options()?.threads(threads));
            let inputs = Inputs::new(&files.inputs, files.recursive, Wanted::Others);
            let outputs = Outputs::of(files, &inputs.paths)?;
            inputs.each(|input| convert::compress(input, &mut encoder, coding, &outputs, quiet))
        }
        Command::Decompress { files, part, memory } => {
            let inputs = Inputs::new(&files.inputs, files.recursive, Wanted::Compressed);
            let outputs = Outputs::of(files, &inputs.paths)?;
            inputs.each(|input| {
                convert::decompress(input, memory.decoder(threads), part, &outputs, quiet)
            })
        }
        Command::Verify { inputs, recursive, memory } => {
            Inputs::new(inputs, *recursive, Wanted::Compressed)
                .each(|input| verify::verify(input, memory.decoder(threads), quiet))
        }
        Command::Test { files, memory } => {
            Inputs::new(&files.inputs, files.recursive, Wanted::Compressed)
                .each(|input| verify::test(input, memory.decoder(threads), quiet))
        }
        Command::List { files } => {
            Inputs::new(&files.inputs, files.recursive, Wanted::Compressed).each(info::list)
        }
        Command::Info { input, json } => info::info(input, *json),
        Command::Analyze { input, coding, html, force } => {
            let page = html.clone().map(|html| Outputs::new(&[], Some(html), *force));
            analyze::analyze(input, coding, threads, page.as_ref(), quiet)
        }
        Command::Optimize { files, settings } => optimize::run(files, settings, threads, quiet),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "floatpress", &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    }
}

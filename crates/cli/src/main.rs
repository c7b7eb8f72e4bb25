//! The `robopt` program: arguments, progress and files. The mathematics is in the libraries.

mod arguments;
mod commands;
mod exit;
mod interrupt;
mod layout;
mod output;
mod study_folder;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use exit::Exit;

fn main() -> ExitCode {
    let exit = commands::Command::parse().run().unwrap_or_else(|error| {
        terminal::tell(format_args!("error: {error:#}"));
        Exit::of(&error)
    });
    ExitCode::from(exit as u8)
}

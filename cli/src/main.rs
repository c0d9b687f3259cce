//! The `tetrascope` program: commands and outputs. `tests/module_order.rs` says which module may use which.

mod check;
mod codebooks;
mod commands;
mod exchange;
mod input;
mod interrupt;
mod keys;
mod monitor;
mod name_list;
mod output;
mod report;
mod rows;
mod run;
mod sound;
mod status;
mod terminal;
mod traffic;
mod typed_file;
mod wireshark;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Cli;
use crate::status::Status;

fn main() -> ExitCode {
    Cli::parse().command.run().unwrap_or_else(|error| Status::report(&error)).into()
}

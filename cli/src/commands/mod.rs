//! The subcommands, one file each.

mod calls;
mod check;
mod codec;
mod completions;
mod decode;
mod devices;
mod fields;
mod id;
mod man;
mod monitor;
mod pdu;
mod report;
mod scan;
mod synth;
mod wireshark;

use anyhow::Result;

use crate::status::{self, Status};

const DEMO_HELP: &str = "With no radio and no recording, try: tetrascope decode demo";

/// A protocol analyser for TETRA and TETRAPOL radio.
#[derive(clap::Parser)]
#[command(version, after_help = format!("{DEMO_HELP}\n\n{}", status::HELP))]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(clap::Subcommand)]
#[command(defer = true)]
pub(crate) enum Command {
    /// Print the PDUs in a recording or on the air, or write them for Wireshark
    Decode(Box<decode::Args>),
    /// Watch a cell, or browse a recording, in the terminal
    Monitor(Box<monitor::Args>),
    /// List the carriers in a recording or on the air, with system, cell and quality
    Scan(Box<scan::Args>),
    /// List the calls in a recording
    Calls(Box<calls::Args>),
    /// List the receivers and network interfaces to capture from
    Devices(devices::Args),
    /// Pass or fail recordings against a file of expectations
    Check(Box<check::Args>),
    /// Write one self-contained HTML page about a recording
    Report(Box<report::Args>),
    /// Dissect one PDU from a log or a bug report
    Pdu(pdu::Args),
    /// Explain an identity or a dialled number
    Id(id::Args),
    /// List every field, with its type and meaning
    Fields(fields::Args),
    /// Write a test capture from a scenario
    Synth(synth::Args),
    /// Install the speech codebooks, which sound needs
    Codec(codec::Args),
    /// Install the Wireshark plug-in and capture interfaces
    Wireshark(wireshark::Args),
    /// Print the completions for a shell
    Completions(completions::Args),
    /// Print the man page, or write one for each command
    Man(man::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result<Status> {
        match self {
            Self::Decode(args) => decode::run(&args),
            Self::Monitor(args) => monitor::run(&args),
            Self::Scan(args) => scan::run(&args),
            Self::Calls(args) => calls::run(&args),
            Self::Devices(args) => devices::run(&args),
            Self::Check(args) => check::run(&args),
            Self::Report(args) => report::run(&args),
            Self::Pdu(args) => pdu::run(&args),
            Self::Id(args) => id::run(&args),
            Self::Fields(args) => fields::run(&args),
            Self::Synth(args) => synth::run(&args),
            Self::Codec(args) => codec::run(&args),
            Self::Wireshark(args) => wireshark::run(&args),
            Self::Completions(args) => completions::run(&args),
            Self::Man(args) => man::run(&args),
        }
    }
}

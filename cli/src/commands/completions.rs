//! `completions`: the script that completes commands and options in a shell.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;
use crate::output::Stdout;
use crate::status::Status;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The shell to complete in
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let mut out = Stdout::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "tetrascope", out.buffer());
    out.flush().map(|()| Status::Done)
}

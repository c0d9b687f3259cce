//! `man`: manual pages made from the help.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;
use clap::CommandFactory;

use super::Cli;
use crate::output::{Stdout, target};
use crate::status::Status;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Write tetrascope.1, tetrascope-decode.1 and so on here, such as ~/.local/share/man/man1
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    if let Some(folder) = &args.output {
        let written = fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Cli::command(), folder));
        written.map_err(|error| target::failure(folder.display(), error))?;
    } else {
        let mut out = Stdout::new();
        clap_mangen::Man::new(Cli::command()).render(out.buffer())?;
        out.flush()?;
    }
    Ok(Status::Done)
}

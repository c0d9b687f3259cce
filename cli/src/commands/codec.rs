//! `codec`: the codebooks that sound needs.

use std::path::PathBuf;

use anyhow::Result;

use crate::output::{Replacement, target};
use crate::status::Status;
use crate::{codebooks, terminal};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Take the codebooks from the archive that is attached to EN 300 395-2, and keep them in your data folder
    Install {
        /// ETSI's en_30039502v010301p0.zip
        #[arg(value_name = "FILE.zip")]
        archive: PathBuf,
    },
}

pub(super) fn run(Args { action: Action::Install { archive } }: &Args) -> Result<Status> {
    let (bytes, path) = (codebooks::from_archive(archive)?.to_bytes(), codebooks::installed_path()?);
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    folder
        .and_then(|()| Replacement::write_whole(&path, &bytes))
        .map_err(|error| target::failure(path.display(), error))?;
    terminal::note(format!("the speech codebooks are installed as {}", path.display()));
    Ok(Status::Done)
}

//! Where the speech decoder's codebooks are kept. They are ETSI's, so each user brings them.

use std::fs::{self, File};
use std::io::{BufReader, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use tetrascope_speech::Codebooks;

const ARCHIVE: &str = "en_30039502v010301p0.zip";
const SOURCE: &str = "https://www.etsi.org/deliver/etsi_en/300300_300399/30039502/01.03.01_60/";
const ARCHIVE_VARIABLE: &str = "TETRASCOPE_CODEC";

fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// The file in the user's data folder.
pub(crate) fn installed_path() -> Result<PathBuf> {
    let in_home = if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/share" };
    let chosen = variable(if cfg!(windows) { "APPDATA" } else { "XDG_DATA_HOME" });
    let folder = chosen.or_else(|| Some(variable("HOME")?.join(in_home)));
    let remedy = || format!("there is no data folder; set XDG_DATA_HOME, or name the archive in {ARCHIVE_VARIABLE}");
    Ok(folder.with_context(remedy)?.join("tetrascope").join("speech-codebooks.bin"))
}

pub(crate) fn from_archive(path: &Path) -> Result<Codebooks> {
    let refusal = |why: String| anyhow!("{}: {why}; get {ARCHIVE} from {SOURCE}", path.display());
    let file = File::open(path).map_err(|error| refusal(format!("cannot be read: {error}")))?;
    Codebooks::from_archive(BufReader::new(file)).map_err(|error| refusal(error.to_string()))
}

/// Those in the archive that the environment names, or else the installed ones.
pub(crate) fn load() -> Result<Codebooks> {
    if let Some(archive) = variable(ARCHIVE_VARIABLE) {
        return from_archive(&archive).context(ARCHIVE_VARIABLE);
    }
    let path = installed_path()?;
    let why = match fs::read(&path).map(|bytes| Codebooks::from_bytes(&bytes)) {
        Ok(Ok(codebooks)) => return Ok(codebooks),
        Ok(Err(_)) => format!("{} is damaged", path.display()),
        Err(error) if error.kind() == ErrorKind::NotFound => "sound needs ETSI's codebooks".to_owned(),
        Err(error) => format!("{} cannot be read: {error}", path.display()),
    };
    bail!("{why}; get {SOURCE}{ARCHIVE}\nthen run: tetrascope codec install {ARCHIVE}")
}

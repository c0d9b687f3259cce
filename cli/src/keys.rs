//! `--keys`, and what the user is told of each key.

use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::Result;
use tetrascope_dissect::{Key, KeyOutcome, KeyReport};

use crate::terminal;

#[derive(clap::Args, Clone)]
pub(crate) struct KeysArg {
    /// The network operator's keys, for a cell that encrypts its air interface
    #[arg(long, value_name = "FILE.toml")]
    keys: Option<PathBuf>,
    /// The file may be a pipe, which can be read only once.
    #[arg(skip)]
    loaded: OnceLock<Vec<Key>>,
}

impl KeysArg {
    pub(crate) fn path(&self) -> Option<&PathBuf> {
        self.keys.as_ref()
    }

    pub(crate) fn load(&self) -> Result<&[Key]> {
        let unread = self.path().filter(|_| self.loaded.get().is_none());
        let keys = unread.map(|path| tetrascope_pipeline::read_keys(path, terminal::warning)).transpose()?;
        Ok(self.loaded.get_or_init(|| keys.unwrap_or_default()))
    }
}

/// A line for each key that was in the way of its task, and one for all that had none.
pub(crate) fn warnings(input: &str, reports: &[KeyReport]) -> Vec<String> {
    const MOST_LINES: usize = 20;
    let fault = |report: &KeyReport| {
        let KeyReport { undecrypted, wrong_responses, .. } = *report;
        let is_confirmed = report.right_responses + report.unsealed > 0;
        let fault = match report.outcome {
            KeyOutcome::DoesNotFit if is_confirmed => {
                "is the radio's, but does not fit its encrypted PDUs; check the algorithm".to_owned()
            }
            KeyOutcome::DoesNotFit if wrong_responses > 0 => {
                "does not fit: it does not give the responses in authentication; check its value and its SSI".to_owned()
            }
            KeyOutcome::DoesNotFit => {
                format!("does not fit ({undecrypted} encrypted PDUs were tried); check its value and its algorithm")
            }
            KeyOutcome::Unproven => {
                format!("is not proven by the {undecrypted} PDUs it was tried on; record for longer")
            }
            _ => return None,
        };
        Some(format!("{input}: the {} at line {} of the keys file {fault}", report.kind.to_uppercase(), report.line))
    };
    let together = |outcome: KeyOutcome, what: &str| {
        let mut lines: Vec<_> =
            reports.iter().filter(|it| it.outcome == outcome).map(|it| format!("line {}", it.line)).collect();
        let (keys, were) = if lines.len() == 1 { ("key", "was") } else { ("keys", "were") };
        let more = lines.split_off(lines.len().min(MOST_LINES)).len();
        let more = if more > 0 { format!(" and {more} more") } else { String::new() };
        (!lines.is_empty())
            .then(|| format!("{input}: the {keys} at {}{more} of the keys file {were} {what}", lines.join(", ")))
    };
    let untried = [
        together(
            KeyOutcome::NoHyperframe,
            "not tried: no SYSINFO gave the hyperframe number; record more of the downlink",
        ),
        together(KeyOutcome::NotNeeded, "never needed: no PDU called for that kind, network, number, version or SSI"),
    ];
    reports.iter().filter_map(fault).chain(untried.into_iter().flatten()).collect()
}

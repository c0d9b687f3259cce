//! Where results go, and in what form.

pub(crate) mod csv;
mod describer;
mod gsmtap;
pub(crate) mod line;
pub(crate) mod markup;
mod mqtt;
mod passed_over;
mod pcap;
mod printer;
pub(crate) mod repeats;
mod replacement;
mod sinks;
pub(crate) mod spool;
mod stdout;
pub(crate) mod table;
pub(crate) mod target;
pub(crate) mod tree;
mod undecrypted;

use anyhow::{Result, anyhow};
use tetrascope_dissect::{Filter, Names};

pub(crate) use describer::Described;
pub(crate) use pcap::PcapOutput;
pub(crate) use printer::{Printer, Style};
pub(crate) use replacement::Replacement;
pub(crate) use sinks::{SinkArgs, Sinks};
pub(crate) use stdout::Stdout;

#[derive(clap::Args)]
pub(crate) struct FilterArg {
    /// Keep only the PDUs that match, in Wireshark's syntax: 'name == "D-SETUP" && ssi == 5001'
    #[arg(short = 'Y', long)]
    filter: Option<String>,
}

impl FilterArg {
    pub(crate) fn text(&self) -> &str {
        self.filter.as_deref().unwrap_or_default()
    }

    pub(crate) fn parse(&self, names: &Names) -> Result<Option<Filter>> {
        let Some(text) = self.filter.as_deref().filter(|text| !text.trim().is_empty()) else { return Ok(None) };
        let filter = text.parse::<Filter>().and_then(|filter| filter.check_names(names).map(|()| Some(filter)));
        filter.map_err(|error| anyhow!("in the filter: {}", error.pointing_into(text)))
    }
}

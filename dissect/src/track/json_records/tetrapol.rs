//! What only TETRAPOL's records have.

use std::fmt;

use serde::{Serialize, Serializer};

use super::place::{addresses, named};
use crate::track::Address;

/// How a TETRAPOL network numbers its carriers. That is its own choice, and is not broadcast.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ChannelPlan {
    base_hz: u64,
    step_hz: u64,
}

impl ChannelPlan {
    /// The plan in which the downlink of channel `n` is at `base_hz + n × step_hz`.
    pub const fn new(base_hz: u64, step_hz: u64) -> Self {
        Self { base_hz, step_hz }
    }

    /// The downlink frequency of a channel.
    pub const fn downlink_hz(self, channel: u16) -> u64 {
        self.base_hz.saturating_add(self.step_hz.saturating_mul(channel as u64))
    }

    pub(crate) fn channel_at(self, hz: u64) -> Option<u16> {
        let channel = hz.saturating_add(self.step_hz / 2).checked_sub(self.base_hz)?.checked_div(self.step_hz)?;
        (channel < 4096).then_some(channel as u16)
    }
}

/// Names a TETRAPOL cell within its network. It is written `RRR-switch-station`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct CellIdentity {
    /// The R field of the addresses that are at home there, where the cell says.
    pub base_network: Option<u16>,
    /// The radio switch.
    pub switch: u8,
    /// The base station.
    pub station: u8,
}

impl fmt::Display for CellIdentity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let network = self.base_network.map_or("?".to_owned(), |number| format!("{number:03}"));
        write!(f, "{network}-{}-{}", self.switch, self.station)
    }
}

impl Serialize for CellIdentity {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}

/// What a TETRAPOL cell broadcasts beyond what all systems do.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TetrapolCell {
    /// TETRAPOL's own number for the country.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub country_code: Option<u8>,
    /// The network within that country.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network_code: Option<u8>,
    /// The R field of the addresses that are at home here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub base_network: Option<u16>,
    /// What it is cut off from, in a fallback mode.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fallback_mode: Option<&'static str>,
    /// The lowest class of terminal that may register.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub registration_class: Option<u8>,
    /// The lowest service class that it announces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service_class: Option<u8>,
    /// The scrambling constant found on its control channel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scrambling: Option<u8>,
    /// That of the uplink. A change makes every terminal register again.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uplink_scrambling: Option<u8>,
    /// The talk groups' coverages that include it.
    pub coverages: Vec<u8>,
    /// The open channels that are set up in it.
    pub open_channels: Vec<OpenChannel>,
    /// The composed groups that it has announced: the latest 256.
    pub composed_groups: Vec<ComposedGroup>,
}

/// A multi-site open channel.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OpenChannel {
    /// Its number in the base network.
    pub number: u8,
    /// The group that takes part.
    pub ssi: Address,
    /// Its priority, as on the air.
    pub priority: u8,
}

/// A group that stands for the union of others.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ComposedGroup {
    /// Its address.
    pub ssi: Address,
    /// The groups within it.
    #[serde(serialize_with = "addresses")]
    pub members: Vec<Address>,
}

/// How a cell asked for a group's members before it spent a channel on them (PAS 0001-1-3 clause 7.4.3.2).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct VoicePolling {
    /// How often it asked.
    pub polls: u32,
    /// Whether it was then heard to give the call a channel.
    pub activated: bool,
}

named! {
    /// How the paging channel woke a call's terminals.
    WakeUp {
        /// By the terminal's or the group's address.
        Address "address",
        /// By the open channel's activation bit.
        Bitmap "bitmap",
    }
}

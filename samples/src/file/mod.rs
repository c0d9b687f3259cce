//! The scenario file. Its keys are a stored format: add to them, and never change what one means.

mod events;
mod radio;
mod values;

use serde::Deserialize;
use toml::Spanned;

pub(crate) use self::events::*;
pub(crate) use self::radio::*;
pub(crate) use self::values::*;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct File {
    #[serde(rename = "system")]
    pub(crate) _system: System,
    pub(crate) seed: Whole<0, { u32::MAX as i64 }>,
    pub(crate) duration: Option<Time>,
    pub(crate) start: Option<Date>,
    pub(crate) cell: Option<Spanned<Cell>>,
    pub(crate) sharer: Vec<Spanned<Sharer>>,
    pub(crate) direct: Option<Spanned<Direct>>,
    pub(crate) radio: Option<Spanned<Radio>>,
    pub(crate) registration: Vec<Spanned<Registration>>,
    pub(crate) attachment: Vec<Spanned<Attachment>>,
    pub(crate) message: Vec<Spanned<Message>>,
    pub(crate) call: Vec<Spanned<Call>>,
    pub(crate) pdu: Vec<Spanned<Pdu>>,
    pub(crate) loss: Vec<Spanned<Loss>>,
    pub(crate) cut: Vec<Spanned<Cut>>,
    pub(crate) jump: Vec<Spanned<Jump>>,
    pub(crate) key_change: Vec<Spanned<KeyChange>>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum System {
    #[default]
    Tetra,
    Dmo,
    Tetrapol,
}

/// What decides how the rest of a file is read.
#[derive(Deserialize)]
pub(crate) struct Head {
    #[serde(default)]
    pub(crate) system: System,
}

/// The carrier and the network of radios in direct mode.
#[derive(Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct Direct {
    pub(crate) mcc: Whole<0, 1023>,
    pub(crate) mnc: Whole<0, 16383>,
    pub(crate) frequency: Frequency,
}

impl Default for Direct {
    fn default() -> Self {
        Self { mcc: Whole(1), mnc: Whole(1), frequency: Frequency(433_450_000) }
    }
}

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct Cell {
    pub(crate) mcc: Whole<0, 1023>,
    pub(crate) mnc: Whole<0, 16383>,
    pub(crate) colour_code: Whole<1, 63>,
    pub(crate) location_area: LocationArea,
    pub(crate) frequency: Frequency,
    pub(crate) uplink_frequency: Option<Frequency>,
    pub(crate) carriers: Vec<Frequency>,
    pub(crate) keyed: bool,
    pub(crate) services: Vec<Service>,
    pub(crate) security_class: Whole<1, 3>,
    pub(crate) subscriber_classes: Option<Vec<Whole<1, 16>>>,
    pub(crate) load: Load,
    pub(crate) idle_sync: bool,
    pub(crate) network_time: bool,
    pub(crate) broadcast_interval: Time,
    pub(crate) neighbour: Vec<Neighbour>,
}

impl Default for Cell {
    fn default() -> Self {
        Self {
            // ITU-T E.212 keeps country code 001 for test networks.
            mcc: Whole(1),
            mnc: Whole(1),
            colour_code: Whole(1),
            location_area: Whole(1),
            frequency: Frequency(438_025_000),
            uplink_frequency: None,
            carriers: Vec::new(),
            keyed: false,
            services: vec![Service::Registration, Service::DeRegistration, Service::SystemWide, Service::Voice],
            security_class: Whole(1),
            subscriber_classes: None,
            load: Load::Unknown,
            idle_sync: true,
            network_time: false,
            broadcast_interval: Time::seconds(5.0),
            neighbour: Vec::new(),
        }
    }
}

/// Another cell, which has one timeslot of the main carrier.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Sharer {
    pub(crate) timeslot: Whole<2, 4>,
    pub(crate) colour_code: Whole<1, 63>,
    pub(crate) location_area: Option<LocationArea>,
    #[serde(default)]
    pub(crate) level: Real<-60, 10>,
    #[serde(default)]
    pub(crate) delay_us: Real<0, 1_000>,
    #[serde(default)]
    pub(crate) frequency_error: Real<-5_000, 5_000>,
    #[serde(default)]
    pub(crate) message: Vec<Spanned<Message>>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Service {
    Registration,
    DeRegistration,
    PriorityCell,
    Migration,
    SystemWide,
    Voice,
    CircuitData,
    PacketData,
    AdvancedLink,
}

/// In the order of its codes.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Load {
    #[default]
    Unknown,
    Low,
    Medium,
    High,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Neighbour {
    pub(crate) frequency: Frequency,
    pub(crate) location_area: Option<LocationArea>,
    #[serde(default)]
    pub(crate) load: Load,
}

/// A stretch in which the signal is gone.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Loss {
    pub(crate) at: Time,
    pub(crate) length: Time,
    pub(crate) direction: Option<Link>,
}

/// A stretch that is missing from the recording.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Cut {
    pub(crate) at: Time,
    pub(crate) length: Time,
}

/// The cell goes on to the next SCK or CCK of the keys.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct KeyChange {
    pub(crate) at: Time,
}

/// A step in the cell's TDMA time.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Jump {
    pub(crate) at: Time,
    pub(crate) frames: Whole<-1_000_000, 1_000_000>,
}

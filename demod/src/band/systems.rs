//! The air interfaces that the front end hosts: how each looks in the band, and which receivers to try on it.

use tetrascope_dissect::{Direction, System};

use super::Config;
use super::plan::{CHANNEL_RATE, HALF_WIDTH_HZ, root_raised_cosine};
use crate::carrier::{CarrierReceiver, Setup};
use crate::tetrapol;

/// A modulation and its channel plan. Several systems may share one.
pub(crate) struct Waveform {
    /// The samples per second that its receivers want. They get the nearest multiple of eight bins.
    pub(crate) rate: f64,
    /// How far its filter reaches on either side of the carrier: under half of `rate`, and at most 18 kHz.
    pub(crate) half_width_hz: f64,
    /// The filter's gain at a distance from the carrier. Its impulse response must die away within 1 ms.
    pub(crate) response: fn(f64) -> f64,
    /// Two carriers are never nearer than the sum of theirs.
    pub(crate) clearance_hz: f64,
    /// A receiver that is further than this from a signal may fail to acquire it, so another is opened beside it.
    pub(crate) pull_in_hz: f64,
    /// Carriers lie on multiples of this.
    pub(crate) raster_hz: f64,
    /// The usual distances between carriers.
    pub(crate) spacings_hz: &'static [f64],
    /// A carrier this near to a chosen channel is that channel.
    pub(crate) channel_reach_hz: f64,
}

/// π/4-DQPSK at two samples a symbol, on the raster of TS 100 392-15 clause 4.
pub(crate) static TETRA: Waveform = Waveform {
    rate: CHANNEL_RATE,
    half_width_hz: HALF_WIDTH_HZ,
    response: root_raised_cosine,
    clearance_hz: 7_500.0,
    pull_in_hz: 2_000.0,
    raster_hz: 6_250.0,
    spacings_hz: &[12_500.0],
    channel_reach_hz: 10_000.0,
};

/// GMSK at 8 kbit/s. Its raster holds both that of 10 kHz and that of 12.5 kHz.
pub(crate) static TETRAPOL: Waveform = Waveform {
    rate: 18_000.0,
    half_width_hz: tetrapol::receiver::HALF_WIDTH_HZ,
    response: tetrapol::receiver::matched_filter,
    clearance_hz: 3_500.0,
    pull_in_hz: 900.0,
    raster_hz: 2_500.0,
    spacings_hz: &[12_500.0, 10_000.0],
    channel_reach_hz: 4_500.0,
};

/// One kind of transmitter, and its receiver.
pub(crate) struct Link {
    pub(crate) system: System,
    pub(crate) waveform: &'static Waveform,
    pub(crate) habit: Habit,
    pub(crate) open: fn(&Setup) -> Box<dyn CarrierReceiver>,
}

/// Every link. Those of a waveform are tried side by side, and the first with a good block keeps the signal.
pub(crate) static LINKS: &[Link] = &[
    Link {
        system: System::Tetra,
        waveform: &TETRA,
        habit: Habit::Continuous,
        open: |setup| crate::tetra::receiver::open(Direction::Downlink, setup),
    },
    Link {
        system: System::Tetra,
        waveform: &TETRA,
        habit: Habit::Paired,
        open: |setup| crate::tetra::receiver::open(Direction::Uplink, setup),
    },
    Link {
        system: System::Dmo,
        waveform: &TETRA,
        habit: Habit::Bursts,
        open: |setup| crate::tetra::receiver::open(Direction::Direct, setup),
    },
    Link {
        system: System::Tetrapol,
        waveform: &TETRAPOL,
        habit: Habit::Continuous,
        open: |setup| tetrapol::receiver::open(Direction::Downlink, setup),
    },
    Link {
        system: System::Tetrapol,
        waveform: &TETRAPOL,
        habit: Habit::Declared,
        open: |setup| tetrapol::receiver::open(Direction::Uplink, setup),
    },
];

/// How a link takes to the air, which decides when its receiver is opened and closed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Habit {
    /// Without a break, as a downlink does.
    Continuous,
    /// In bursts that decode by themselves.
    Bursts,
    /// In bursts that need the cell code and the slots of a downlink.
    Paired,
    /// In bursts that look like those of a downlink, so that only the user can say that they are an uplink's.
    Declared,
}

/// What a detector has seen of a waveform.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detection {
    /// It fills most of a round.
    Carrier,
    Burst,
}

impl Link {
    /// The links of a waveform that the user has not ruled out.
    pub(crate) fn allowed(config: &Config, waveform: &'static Waveform) -> impl Iterator<Item = &'static Self> {
        LINKS.iter().filter(move |link| {
            std::ptr::eq(link.waveform, waveform)
                && config.system.is_none_or(|system| system == link.system)
                && link.habit != if config.uplink { Habit::Continuous } else { Habit::Declared }
        })
    }
}

impl Waveform {
    /// That of a system's carriers.
    pub(crate) fn of(system: System) -> &'static Self {
        LINKS.iter().find(|link| link.system == system).map_or(&TETRA, |link| link.waveform)
    }

    /// Whether the user wants any system that has it, so that it is worth searching for.
    pub(crate) fn is_sought(&'static self, config: &Config) -> bool {
        Link::allowed(config, self).next().is_some()
    }

    /// The least distance between a carrier of this waveform and one of the other.
    pub(crate) fn apart_hz(&self, other: &Self) -> f64 {
        self.clearance_hz + other.clearance_hz
    }
}

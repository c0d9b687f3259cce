//! What is on the air: a trunked cell, radios in direct mode, or a TETRAPOL cell.

use jiff::Timestamp;
use tetrascope_demod::transmit::Slot;
use tetrascope_dissect::{Direction, FrameCoding, TdmaTime};

use crate::error::{Result, ensure};
use crate::{dmo, tetra, tetrapol};

pub(crate) enum Air {
    Trunked(Box<tetra::Air>),
    /// Its one carrier takes the place of a downlink.
    Direct(Box<dmo::Air>),
    /// Its frames take the place of slots.
    Tetrapol(Box<tetrapol::Air>),
}

impl Air {
    pub(crate) fn description(&self) -> &'static str {
        match self {
            Self::Trunked(_) => "A synthetic TETRA cell, made by tetrascope synth",
            Self::Direct(_) => "Synthetic TETRA direct mode, made by tetrascope synth",
            Self::Tetrapol(_) => "A synthetic TETRAPOL cell, made by tetrascope synth",
        }
    }

    /// The bit rate, the width of a channel in hertz, and the length of a slot.
    pub(crate) fn dimensions(&self) -> (f64, f64, f64) {
        match self {
            Self::Tetrapol(_) => (8000.0, 12_500.0, FrameCoding::FRAME_SECONDS),
            _ => (36_000.0, 25_000.0, TdmaTime::SLOT_SECONDS),
        }
    }

    /// Fails if there is no signal in this direction.
    pub(crate) fn check(&self, direction: Direction) -> Result {
        let is_missing = matches!(self, Self::Direct(_)) && direction == Direction::Uplink;
        ensure!(!is_missing, "direct mode has no uplink; leave --uplink out");
        Ok(())
    }

    /// The slots that are recorded.
    pub(crate) fn slots(&self) -> Box<dyn Iterator<Item = i64> + '_> {
        match self {
            Self::Trunked(air) => Box::new(air.slots()),
            Self::Direct(air) => Box::new(air.slots()),
            Self::Tetrapol(air) => Box::new(0..air.duration),
        }
    }

    pub(crate) fn utc(&self, slot: i64) -> Timestamp {
        match self {
            Self::Trunked(air) => air.utc(slot),
            Self::Tetrapol(air) => air.start.unwrap_or_default() + jiff::SignedDuration::from_millis(slot * 20),
            Self::Direct(air) => {
                air.start.unwrap_or_default()
                    + jiff::SignedDuration::from_secs_f64(slot as f64 * TdmaTime::SLOT_SECONDS)
            }
        }
    }

    pub(crate) fn frequencies(&self, direction: Direction) -> Vec<u64> {
        match self {
            Self::Trunked(air) => air.frequencies(direction),
            Self::Tetrapol(air) => air.frequencies(direction),
            Self::Direct(air) => vec![air.frequency_hz],
        }
    }

    pub(crate) fn carrier(&self, downlink_hz: Option<u64>) -> Result<usize> {
        match self {
            Self::Trunked(air) => air.carrier(downlink_hz),
            Self::Tetrapol(air) => air.carrier(downlink_hz),
            Self::Direct(air) => {
                let own = air.frequency_hz;
                ensure!(downlink_hz.is_none_or(|hz| hz == own), "the only carrier is at {own} Hz; leave --channel out");
                Ok(0)
            }
        }
    }

    /// How each of the other cells on a shared main carrier is received.
    pub(crate) fn sites(&self) -> Vec<tetra::Site> {
        if let Self::Trunked(air) = self { air.sites() } else { Vec::new() }
    }

    /// Which of them sends in a slot, if any does.
    pub(crate) fn sharer(&self, slot: i64, direction: Direction, carrier: usize) -> Option<usize> {
        if let Self::Trunked(air) = self { air.sharer(slot, direction, carrier) } else { None }
    }

    /// What is heard in TETRA's modulation during a slot; nothing if it is lost.
    pub(crate) fn burst(&self, slot: i64, direction: Direction, carrier: usize) -> Result<Option<Slot>> {
        match self {
            Self::Trunked(air) => air.burst(slot, direction, carrier),
            Self::Direct(air) => air.burst(slot),
            Self::Tetrapol(_) => Ok(None),
        }
    }

    pub(crate) fn bits(&self, slot: i64, direction: Direction, carrier: usize) -> Result<Vec<u8>> {
        match self {
            Self::Trunked(air) => air.bits(slot, direction, carrier),
            Self::Direct(air) => air.bits(slot),
            Self::Tetrapol(air) => {
                let sent = air.frame(slot, direction, carrier)?;
                Ok(sent
                    .unwrap_or_else(|| air.noise(slot, carrier, tetrapol::FRAME_BITS))
                    .iter()
                    .map(u8::from)
                    .collect())
            }
        }
    }
}

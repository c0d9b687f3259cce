//! What was heard of a cell and what may have been missed, so that no note blames the network for our losses.

use std::collections::BTreeMap;

use crate::Direction;
use crate::track::{Address, forget_oldest};

const MOST_RADIOS: usize = 4096;
pub(super) const NEVER: f64 = f64::NEG_INFINITY;

/// The last time of each kind of event.
#[derive(Debug)]
pub(super) struct Reception {
    pub(super) has_downlink: bool,
    pub(super) has_uplink: bool,
    /// Whether a block that is missing from an assigned channel would show. It takes the AACH, and a receiver's
    /// blocks: a capture by another program may lack a stolen one.
    pub(super) sees_assigned_channels: bool,
    downlink_lost: f64,
    uplink_lost: f64,
    pub(super) encrypted: f64,
    /// The last step in TDMA time, which each carrier shows: when, and by how many slots.
    pub(super) jump: (f64, i64),
    /// A burst from a radio that is too far away leaves no trace, so only these can be said to be silent.
    radios: BTreeMap<Address, f64>,
}

impl Default for Reception {
    fn default() -> Self {
        Self {
            has_downlink: false,
            has_uplink: false,
            sees_assigned_channels: false,
            downlink_lost: NEVER,
            uplink_lost: NEVER,
            encrypted: NEVER,
            jump: (NEVER, 0),
            radios: BTreeMap::new(),
        }
    }
}

impl Reception {
    pub(super) fn lose(&mut self, direction: Direction, time: f64) {
        let lost = if direction == Direction::Uplink { &mut self.uplink_lost } else { &mut self.downlink_lost };
        *lost = lost.max(time);
    }

    pub(super) fn hear_radio(&mut self, ssi: Address, time: f64) {
        forget_oldest(&mut self.radios, MOST_RADIOS, |&time| time);
        self.radios.insert(ssi, time);
    }

    /// Why something that the network sent after `since` may have been missed.
    pub(super) fn downlink_doubt(&self, since: f64) -> Option<&'static str> {
        if !self.has_downlink {
            Some("the downlink is absent")
        } else if self.downlink_lost >= since {
            Some("downlink blocks were lost nearby")
        } else {
            (self.encrypted >= since).then_some("PDUs nearby are encrypted")
        }
    }

    /// Why something that the network sent on an assigned channel may have been missed at any time.
    pub(super) fn channel_doubt(&self) -> Option<&'static str> {
        (!self.sees_assigned_channels)
            .then_some("this input would not show a block that is missing from a traffic channel")
    }

    /// The same for what `radio` sent. The uplink cannot be read while the downlink's timing is lost.
    pub(super) fn uplink_doubt(&self, radio: Address, since: f64) -> Option<&'static str> {
        if !self.has_uplink {
            Some("the uplink is absent")
        } else if self.uplink_lost >= since {
            Some("uplink blocks were lost nearby")
        } else if !self.radios.contains_key(&radio) {
            Some("that radio has not been heard on the uplink")
        } else {
            self.downlink_doubt(since)
        }
    }
}

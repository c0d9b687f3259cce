//! Reads from a TETRA downlink which frequency it is on.
//!
//! Every carrier of a cell names the main carrier in its SYSINFO. Only the main carrier has the common control channel
//! in timeslot 1.

use tetrascope_dissect::{Block, Channel, Direction, Layer, dissect};

/// The frame in which every timeslot is for control.
const CONTROL_FRAME: u8 = 18;
/// The MAC PDU type and broadcast type of SYSINFO (TS 100 392-2 clause 21.4.4.1).
const SYSINFO: u64 = 0b1000;

#[derive(Default)]
pub(crate) struct MainCarrier {
    /// The frequency that the cell names; zero if that is in no defined band.
    pub(super) named_hz: Option<u64>,
    /// By how many more often timeslot 1 was for common control than not.
    votes: i64,
}

impl MainCarrier {
    pub(super) fn hear(&mut self, block: &Block) {
        match block.channel {
            _ if !block.crc_ok => {}
            Channel::Aach if block.tdma.is_some_and(|tdma| tdma.timeslot == 1 && tdma.frame != CONTROL_FRAME) => {
                // ACCESS-ASSIGN (table 21.81): header 0, or the usage marker of common control.
                let is_common = block.bits.uint(0, 2) == Some(0) || block.bits.uint(2, 6) == Some(2);
                self.votes += if is_common { 1 } else { -1 };
            }
            Channel::Aach | Channel::Bsch | Channel::Tch => {}
            _ if self.named_hz.is_none() && block.bits.uint(0, 4) == Some(SYSINFO) => {
                let tree = dissect(Layer::Mac, Direction::Downlink, block.bits.clone());
                self.named_hz = Some(tree.layer(Layer::Mac).and_then(|mac| mac.uint("downlink_hz")).unwrap_or(0));
            }
            _ => {}
        }
    }

    /// The carrier's own frequency, if it is the main carrier.
    pub(super) fn own_hz(&self) -> Option<u64> {
        self.named_hz.filter(|_| self.votes > 0)
    }
}

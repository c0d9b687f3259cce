//! Tells a block that says something new from routine, without dissecting it.

use std::collections::BTreeMap;

use super::block::{FCS_OCTETS, HEADER_OCTETS, address};
use super::hdlc::{NO_TERMINAL, NOISE, RR, UI_CD, UI_VCH};
use crate::{Bits, Block, Channel, FrameCoding};

/// More composed groups and pages of the group list than a cell has.
const MOST_BROADCASTS: usize = 256;

const SYSTEM_INFO: u8 = 0x90;
const GROUP_LIST: u8 = 0x92;
const GROUP_COMPOSITION: u8 = 0x93;
const ADDITIONAL_PARTICIPANTS: u8 = 0x96;

#[derive(Debug, Default)]
pub(super) struct News {
    /// The last content of each broadcast, by its code and what tells its instances apart.
    broadcasts: BTreeMap<(u8, u16), Vec<u8>>,
    bitmap: [u8; 8],
    /// The code of the last voice channel message, and the last word on who talks.
    voice_state: Option<u8>,
    talker: Vec<u8>,
    /// The time and content of the last frame that holds a signal rather than traffic.
    signal: Option<(f64, Bits)>,
}

impl News {
    pub(super) fn in_paging(&mut self, block: &[u8]) -> bool {
        let Some((&bitmap, places)) = block.split_first_chunk() else { return false };
        (std::mem::replace(&mut self.bitmap, bitmap) != bitmap) | places.chunks(2).any(|at| address(at) != NO_TERMINAL)
    }

    /// Whether a frame that is no part of a block begins an emergency or SCH/TI signal.
    pub(super) fn in_lone_frame(&mut self, frame: &Block) -> bool {
        const MOST_GAP_SECONDS: f64 = 10.0 * FrameCoding::FRAME_SECONDS;
        let goes_on = |(time, bits): (f64, Bits)| bits == frame.bits && frame.time - time < MOST_GAP_SECONDS;
        matches!(frame.channel, Channel::EmergencyFrame | Channel::SchTiFrame)
            && !self.signal.replace((frame.time, frame.bits.clone())).is_some_and(goes_on)
    }

    pub(super) fn in_answers(block: &[u8]) -> bool {
        block[..6].chunks(2).map(address).any(|place| place != NO_TERMINAL && place < NOISE)
    }

    /// Whether an HDLC frame is more than a bare acknowledgement or a traffic channel's state told again.
    pub(super) fn in_frame(&mut self, block: &[u8]) -> bool {
        let (command, information) = (block[2], &block[HEADER_OCTETS..block.len() - FCS_OCTETS]);
        if UI_VCH.is(command) {
            let is_new = self.voice_state.replace(information[0]) != Some(information[0]);
            if is_new {
                self.talker.clear();
            }
            return is_new;
        }
        if UI_CD.is(command) {
            return std::mem::replace(&mut self.talker, information.to_vec()) != information;
        }
        !RR.is(command)
    }

    /// Whether a datagram is anything but a broadcast that was last heard with the same content.
    pub(super) fn in_datagram(&mut self, tsdu: &[u8]) -> bool {
        let Some(&code @ SYSTEM_INFO..=0x99) = tsdu.first() else { return true };
        let octet = |index: usize| u16::from(tsdu.get(index).copied().unwrap_or(0));
        let instance = match code {
            GROUP_LIST => octet(2) & 0x3f,
            GROUP_COMPOSITION => octet(1) << 4 | octet(2) >> 4,
            ADDITIONAL_PARTICIPANTS => octet(1),
            _ => 0,
        };
        let mut content = tsdu.to_vec();
        if code == SYSTEM_INFO {
            // The half of the superframe, the time and the superframe counter.
            for (index, counter) in [(1, 0x10), (13, 0xff), (15, 0xff), (16, 0xff)] {
                content.get_mut(index).into_iter().for_each(|octet| *octet &= !counter);
            }
        }
        if self.broadcasts.len() == MOST_BROADCASTS {
            self.broadcasts.pop_last();
        }
        self.broadcasts.insert((code, instance), content.clone()) != Some(content)
    }
}

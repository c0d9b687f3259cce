//! Which frames of a control channel belong to which logical channel.

use super::block::{HEADER_OCTETS, address, is_fill};
use super::hdlc::{ALL_TERMINALS, UI};
use super::joiner::Frame;
use crate::{Block, Channel, FrameCoding};

/// The two halves of a superframe are alike.
pub(super) const CYCLE: usize = 100;
/// Over a longer gap the frames cannot be counted.
pub(super) const MOST_MISSED: usize = 500;
const SYSTEM_INFO: u8 = 0x90;

pub(super) fn frames_between(earlier: f64, later: f64) -> usize {
    ((later - earlier) / FrameCoding::FRAME_SECONDS).round() as usize
}

/// Whether the octets of a block, or of its first frame, start the cell's broadcast.
pub(super) fn starts_system_info(octets: &[u8]) -> bool {
    address(octets) == ALL_TERMINALS && UI.is(octets[2]) && octets[5] == SYSTEM_INFO
}

/// Whether those octets announce a second paging block in each cycle.
pub(super) fn pages_twice(octets: &[u8]) -> bool {
    let info = &octets[HEADER_OCTETS + 1..];
    let is_short_form = info[0] < 17;
    !is_short_form && info[3] >> 2 & 7 == 1
}

/// The channel of the frame at `position` in the cycle.
pub(super) fn channel_at(position: usize, pages_twice: bool) -> Channel {
    match (position, pages_twice) {
        (0..=3, _) => Channel::Bch,
        (14 | 39 | 64 | 89, _) => Channel::Rch,
        (98 | 99, _) | (48 | 49, true) => Channel::Pch,
        _ => Channel::Sdch,
    }
}

/// Counts a downlink's frames from its broadcasts, without joining any.
#[derive(Debug, Default)]
pub(crate) struct Superframe {
    /// The time and position of the latest good frame, and whether the cell pages twice.
    latest: Option<(f64, usize, bool)>,
}

impl Superframe {
    /// If `block` is a good frame of the signalling channel, whether it holds more than fill.
    pub(crate) fn is_in_use(&mut self, block: &Block) -> Option<bool> {
        let frame = Frame::of(block)?;
        self.latest = if frame.number == 1 && starts_system_info(&frame.payload) {
            Some((block.time, 0, pages_twice(&frame.payload)))
        } else {
            let (time, position, pages_twice) = self.latest?;
            let step = Some(frames_between(time, block.time)).filter(|step| (1..=MOST_MISSED).contains(step));
            step.map(|step| (block.time, (position + step) % CYCLE, pages_twice))
        };
        let (_, position, pages_twice) = self.latest?;
        (channel_at(position, pages_twice) == Channel::Sdch).then(|| !is_fill(&frame.payload))
    }
}

//! Notices the pages that an Ogg stream has lost (RFC 3533 section 6).
//!
//! The decoding library passes over them, and dates the next page as if it followed at once.

use std::collections::VecDeque;
use std::ops::Range;

use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use crate::header::{at, le_i64, le_u32};

const MAGIC: &[u8] = b"OggS";
const HEADER_BYTES: usize = 27;
const CHECKSUM: Range<usize> = 22..26;

#[derive(Default)]
pub(super) struct OggHoles {
    unparsed: Vec<u8>,
    /// Of the first logical stream: its serial number, the number of its last page, and its last known timestamp.
    last: Option<(u32, u32, i64)>,
    is_in_hole: bool,
    /// From the last timestamp before each hole to the first behind it.
    holes: VecDeque<Range<i64>>,
}

impl OggHoles {
    /// Takes the next bytes of the file.
    pub(super) fn watch(&mut self, bytes: &[u8]) {
        let mut unparsed = std::mem::take(&mut self.unparsed);
        unparsed.extend_from_slice(bytes);
        let mut rest = &unparsed[..];
        while let Some(header) = rest.get(..HEADER_BYTES) {
            let mut step = 1;
            if header.starts_with(MAGIC) {
                let Some(page) = whole_page(rest) else { break };
                step = self.take(page).map_or(1, |()| page.len());
            }
            rest = &rest[step..];
        }
        unparsed.drain(..unparsed.len() - rest.len());
        self.unparsed = unparsed;
    }

    /// The end of the hole that `timestamp` of the stream `serial` lies in. Earlier holes are forgotten.
    pub(super) fn end_around(&mut self, serial: u32, timestamp: i64) -> Option<i64> {
        while self.holes.pop_front_if(|hole| hole.end <= timestamp).is_some() {}
        self.holes
            .front()
            .filter(|hole| hole.start <= timestamp && self.last.is_some_and(|last| last.0 == serial))
            .map(|hole| hole.end)
    }

    /// Gives nothing for a damaged page.
    fn take(&mut self, page: &[u8]) -> Option<()> {
        let (granule, serial, number, checksum) = at(page, 6, (le_i64, le_u32, le_u32, le_u32))?;
        let mut sum = Crc32::new(0);
        [&page[..CHECKSUM.start], &[0; 4], &page[CHECKSUM.end..]].iter().for_each(|part| sum.process_buf_bytes(part));
        if sum.crc() != checksum {
            return None;
        }
        let (own, previous, reached) = self.last.get_or_insert((serial, number.wrapping_sub(1), 0));
        if *own == serial {
            self.is_in_hole |= std::mem::replace(previous, number).wrapping_add(1) != number;
            // A page in which no packet ends has the timestamp -1.
            if granule > *reached {
                self.holes.extend(std::mem::take(&mut self.is_in_hole).then_some(*reached..granule));
                *reached = granule;
            }
        }
        Some(())
    }
}

/// The page that `bytes` start with, if it has all come.
fn whole_page(bytes: &[u8]) -> Option<&[u8]> {
    let sizes = bytes.get(HEADER_BYTES..HEADER_BYTES + usize::from(bytes[HEADER_BYTES - 1]))?;
    bytes.get(..HEADER_BYTES + sizes.len() + sizes.iter().copied().map(usize::from).sum::<usize>())
}

//! Tells of TETRA packets that the capturing program cut short.

use pcap_file::DataLink;

use super::{Framing, packet};
use crate::Note;
use crate::error::{Error, Result};

/// A snap length under this leaves too little to say whose packet it is.
const UDP_HEADERS_BYTES: usize = 68;

/// The packets that were cut at the capture's snap length.
#[derive(Default)]
pub(super) struct Snapped {
    length: usize,
    /// Those that still gave their block, and those that did not.
    read: u64,
    lost: u64,
}

impl Snapped {
    pub(super) fn add(&mut self, link: DataLink, frame: &[u8], sent_bytes: u32, is_read: bool) {
        if frame.len() >= sent_bytes as usize {
            return;
        }
        let is_ours = |port| [Framing::Gsmtap.port(), Framing::Native.port()].contains(port);
        let is_tetra = match packet::find_udp(link, frame) {
            Some(udp) => is_read || [udp.route.source.port(), udp.route.port].iter().any(is_ours),
            None => frame.len() < UDP_HEADERS_BYTES && self.read == 0,
        };
        if is_tetra {
            self.length = frame.len();
            *(if is_read { &mut self.read } else { &mut self.lost }) += 1;
        }
    }

    /// It is an error if blocks were lost, and worth a warning if only what follows them was.
    pub(super) fn verdict(&self) -> Result<Option<Note>> {
        let Self { length, read, lost } = self;
        let text = |count| {
            format!("{count} of its packets were cut at a snap length of {length} bytes; capture again with -s 0")
        };
        if *lost > 0 {
            return Err(Error::invalid(text(lost + read)));
        }
        Ok((*read > 0).then(|| Note::Warning(text(*read))))
    }
}

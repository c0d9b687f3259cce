//! Tells FLAC, MP3 and Ogg by their first bytes.

use crate::Format;
use crate::file::Stream;

const TAG_HEADER_BYTES: usize = 10;
/// Tags hold pictures. Behind a longer one, the file is taken to be MP3.
const MAX_PEEKED_TAG_BYTES: usize = 16 << 20;
/// One MP3 header turns up in raw samples by chance; so many in step do not.
const MP3_FRAMES: usize = 4;

pub(in crate::file) fn signature(stream: &mut Stream) -> Option<Format> {
    let tag = tag_bytes(stream);
    let at = tag.min(MAX_PEEKED_TAG_BYTES);
    match stream.peek(at + 5).get(at..) {
        Some([b'f', b'L', b'a', b'C', 0 | 0x80]) => Some(Format::Flac),
        Some(b"OggS\0") => Some(Format::Ogg),
        _ if tag > 0 => Some(Format::Mp3),
        _ => {
            let next = |at: usize, _| Some(at + mp3_frame_bytes(stream.peek(at + 3).get(at..)?)?);
            (0..MP3_FRAMES).try_fold(0, next).map(|_| Format::Mp3)
        }
    }
}

/// The size of the ID3v2 tag that starts here, or zero.
pub(super) fn tag_bytes(stream: &mut Stream) -> usize {
    const HAS_FOOTER: u8 = 0x10;
    match *stream.peek(TAG_HEADER_BYTES) {
        [b'I', b'D', b'3', 2..=4, 0, flags, ref size @ ..] if size.len() == 4 && size.is_ascii() => {
            let body = size.iter().fold(0, |sum, &byte| sum << 7 | usize::from(byte));
            body + TAG_HEADER_BYTES * if flags & HAS_FOOTER == 0 { 1 } else { 2 }
        }
        _ => 0,
    }
}

/// The size of the layer III frame with this header (ISO/IEC 11172-3 and 13818-3, clause 2.4.2.3).
fn mp3_frame_bytes(header: &[u8]) -> Option<usize> {
    const MPEG_1_KILOBITS: [usize; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
    const MPEG_2_KILOBITS: [usize; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
    let &[0xFF, kind, rates] = header else { return None };
    // The lower rates have half as many samples in a frame.
    let (kilobits, scale) = match kind & 0xFE {
        0xFA => (MPEG_1_KILOBITS, 1),
        0xF2 => (MPEG_2_KILOBITS, 1),
        0xE2 => (MPEG_2_KILOBITS, 2),
        _ => return None,
    };
    let kilobits = kilobits.get(usize::from(rates >> 4).checked_sub(1)?)?;
    let rate = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))?;
    Some(144_000 * scale * kilobits / rate + usize::from(rates >> 1 & 1))
}

//! Bytes in and out: IQ recordings, bit streams, pcap files and live sources.
//!
//! ```
//! use tetrascope_capture::{Chunk, Format, Input, Options};
//!
//! let mut options = Options::default();
//! options.format = Some(Format::Cs8);
//! options.rate = Some(72_000.0);
//! let mut input = Input::from_reader("example", &[64_u8, 0, 0, 64][..], &options)?;
//! while let Some(chunk) = input.next_chunk()? {
//!     if let Chunk::Iq(samples) = chunk {
//!         assert_eq!(samples[0].re, 0.5);
//!     }
//! }
//! # Ok::<(), tetrascope_capture::Error>(())
//! ```

mod encoding;
mod error;
mod file;
mod format;
mod header;
mod input;
mod live;
mod pcap;
#[cfg(test)]
mod testing;
mod text;
mod units;
mod write;

pub use error::{Error, ErrorKind};
pub use format::{Format, Kind};
pub use input::{Chunk, Description, Input, Note, Options};
pub use live::{Device, Gain, SourceKind, Watch, usable_bandwidth};
pub use pcap::{DatagramDecoder, Framing, MAX_DISSECTION_BYTES, PcapFormat, PcapWriter};
#[doc(hidden)]
pub use pcap::{Extras, lua_codes};
pub use text::{decode_text, parse_toml};
pub use units::{Tuning, parse_duration, parse_frequency, parse_rate};
pub use write::{BitWriter, IqWriter, Recording, output_paths};

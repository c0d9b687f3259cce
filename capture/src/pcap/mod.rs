//! Blocks in UDP datagrams, and those in pcap files. `docs/capture-format.md` gives the layouts.

mod carriers;
mod collector;
mod decoder;
mod extras;
mod framing;
mod lua;
mod packet;
mod reader;
mod snapped;
#[cfg(test)]
mod tests;
mod trailer;
mod writer;

pub(crate) use carriers::Carriers;
pub use decoder::DatagramDecoder;
pub use extras::Extras;
pub use framing::Framing;
pub use lua::lua_codes;
pub(crate) use packet::Route;
#[cfg(feature = "pcap")]
pub(crate) use packet::find_udp;
pub(crate) use reader::{PcapReader, has_magic};
pub use trailer::MAX_DISSECTION_BYTES;
pub use writer::{PcapFormat, PcapWriter};

/// The value that stands beside `code` in a table of codes.
fn from_code<T: Copy>(table: &[(u8, T)], code: u8) -> Option<T> {
    table.iter().find(|(listed, _)| *listed == code).map(|&(_, value)| value)
}

/// The first code that stands beside `value` in a table of codes.
fn to_code<T: PartialEq>(table: &[(u8, T)], value: T) -> Option<u8> {
    table.iter().find(|(_, listed)| *listed == value).map(|&(code, _)| code)
}

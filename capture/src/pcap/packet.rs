//! The link, IP and UDP headers around a datagram.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use pcap_file::DataLink;

use super::{Framing, trailer};
use crate::header::{at, be_f64, be_u16, byte, parse};

const ETHERTYPE_IPV4: u16 = 0x0800;
const ETHERTYPE_IPV6: u16 = 0x86DD;
/// IEEE's type for local experiments, under which Wireshark shows plain data.
const ETHERTYPE_OTHER: u16 = 0x88B5;
/// The other such type, and what starts the frames that we send under it; the digit is the version.
const ETHERTYPE_DISSECTION: u16 = 0x88B6;
const DISSECTION_MAGIC: &[u8] = b"TSD1";
const EXTRAS_MAGIC: &[u8] = b"TSX1";
const ETHERTYPES_VLAN: [u16; 3] = [0x8100, 0x88A8, 0x9100];
const PROTOCOL_UDP: u8 = 17;
/// Hop-by-hop options, routing and destination options.
const IPV6_EXTENSIONS: [u8; 3] = [0, 43, 60];
const ETHERNET_BYTES: usize = 14;
const IPV4_BYTES: usize = 20;
const IPV6_BYTES: usize = 40;
const UDP_BYTES: usize = 8;
/// The source address of IP packets that came over the air. It keeps them from ever being read back as blocks.
const USER_DATA_ADDRESS: [u8; 6] = *b"\x02SNDCP";

/// Where a datagram came from, and the port that it went to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Route {
    pub(crate) source: SocketAddr,
    pub(crate) port: u16,
}

impl Route {
    /// That of the packets in our files.
    pub(crate) const OWN: Self = Self { source: SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 0), port: 0 };

    /// Whether its ports stand for Wireshark's own framing.
    pub(super) fn is_native(self) -> bool {
        [self.source.port(), self.port].contains(&Framing::Native.port())
    }

    /// Who sent it. One program may send each framing from that framing's own port.
    pub(crate) fn sender(self) -> SocketAddr {
        let is_of_framing = [Framing::Gsmtap, Framing::Native].map(Framing::port).contains(&self.source.port());
        SocketAddr::new(self.source.ip(), if is_of_framing { 0 } else { self.source.port() })
    }
}

pub(crate) struct Udp<'a> {
    pub(crate) route: Route,
    /// With our trailer, if one follows.
    pub(crate) payload: &'a [u8],
}

pub(super) fn is_user_data(link: DataLink, frame: &[u8]) -> bool {
    link == DataLink::ETHERNET && frame.get(6..12) == Some(&USER_DATA_ADDRESS)
}

/// The time and the items of a frame of user data that holds extras.
pub(super) fn find_extras(frame: &[u8]) -> Option<(f64, &[u8])> {
    let payload = frame.get(ETHERNET_BYTES..).filter(|_| at(frame, 12, be_u16) == Some(ETHERTYPE_DISSECTION))?;
    let (items, time) = parse(payload.strip_prefix(EXTRAS_MAGIC)?, be_f64)?;
    Some((trailer::seconds(time)?, items))
}

/// The UDP datagram in `frame`, if it holds one that is not a fragment.
pub(crate) fn find_udp(link: DataLink, frame: &[u8]) -> Option<Udp<'_>> {
    let (host, datagram) = behind_ip(without_check_sequence(behind_link(link, frame)?))?;
    let (captured, (source, destination, length, _checksum)) = parse(datagram, (be_u16, be_u16, be_u16, be_u16))?;
    // Some builds of osmo-tetra write one made-up header, with a length too large, before every datagram.
    let declared = datagram.get(UDP_BYTES..length.into()).filter(|_| !trailer::is_present(captured));
    let route = Route { source: SocketAddr::new(host, source), port: destination };
    Some(Udp { route, payload: declared.unwrap_or(captured) })
}

fn behind_link(link: DataLink, frame: &[u8]) -> Option<&[u8]> {
    let (type_at, header_bytes) = match link {
        DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => return Some(frame),
        // The address family has no fixed number or byte order; the IP version says as much.
        DataLink::NULL | DataLink::LOOP => return frame.get(4..),
        DataLink::ETHERNET => (12, ETHERNET_BYTES),
        DataLink::LINUX_SLL => (14, 16),
        DataLink::LINUX_SLL2 => (0, 20),
        _ => return None,
    };
    let (mut ethertype, mut rest) = (at(frame, type_at, be_u16)?, frame.get(header_bytes..)?);
    while ETHERTYPES_VLAN.contains(&ethertype) {
        (rest, (_, ethertype)) = parse(rest, (be_u16, be_u16))?;
    }
    matches!(ethertype, ETHERTYPE_IPV4 | ETHERTYPE_IPV6).then_some(rest)
}

/// A frame check sequence, which the capture may or may not announce, would hide our trailer.
fn without_check_sequence(packet: &[u8]) -> &[u8] {
    let length = match packet.first().map(|byte| byte >> 4) {
        Some(6) => at(packet, 4, be_u16).map(|payload| IPV6_BYTES + usize::from(payload)),
        _ => at(packet, 2, be_u16).map(usize::from),
    };
    length.filter(|length| [length + 2, length + 4].contains(&packet.len())).map_or(packet, |length| &packet[..length])
}

/// The source address, and the UDP datagram.
fn behind_ip(packet: &[u8]) -> Option<(IpAddr, &[u8])> {
    const MORE_FRAGMENTS_AND_OFFSET: u16 = 0x3FFF;
    let (mut protocol, mut rest) = match packet.first()? >> 4 {
        4 if at(packet, 6, be_u16)? & MORE_FRAGMENTS_AND_OFFSET == 0 => {
            (at(packet, 9, byte)?, packet.get(usize::from(packet[0] & 0xF) * 4..)?)
        }
        6 => (at(packet, 6, byte)?, packet.get(IPV6_BYTES..)?),
        _ => return None,
    };
    while IPV6_EXTENSIONS.contains(&protocol) {
        let (next_header, further_words) = at(rest, 0, (byte, byte))?;
        (protocol, rest) = (next_header, rest.get((usize::from(further_words) + 1) * 8..)?);
    }
    let source = match packet[0] >> 4 {
        4 => IpAddr::from(*packet.get(12..)?.first_chunk::<4>()?),
        _ => IpAddr::from(*packet.get(8..)?.first_chunk::<16>()?),
    };
    (protocol == PROTOCOL_UDP).then_some((source, rest))
}

/// Replaces `frame` with an Ethernet frame that takes a short `datagram` to `port` on the loopback address.
///
/// The UDP length covers `plain_bytes` only, which hides the trailer from other programs.
pub(super) fn wrap_datagram(port: u16, datagram: &[u8], plain_bytes: usize, frame: &mut Vec<u8>) {
    const VERSION_AND_LENGTH: u16 = 0x4500;
    const DO_NOT_FRAGMENT: u16 = 0x4000;
    const TIME_TO_LIVE: u8 = 64;
    const CHECKSUM_WORD: usize = 5;
    let (udp_bytes, ip_bytes) = ((UDP_BYTES + plain_bytes) as u16, (IPV4_BYTES + UDP_BYTES + datagram.len()) as u16);
    let address = Ipv4Addr::LOCALHOST.to_bits();
    let (high, low) = ((address >> 16) as u16, address as u16);
    let protocol = u16::from_be_bytes([TIME_TO_LIVE, PROTOCOL_UDP]);
    let mut ip = [VERSION_AND_LENGTH, ip_bytes, 0, DO_NOT_FRAGMENT, protocol, 0, high, low, high, low];
    ip[CHECKSUM_WORD] = !ip.iter().fold(0_u16, |sum, &word| {
        let (sum, carry) = sum.overflowing_add(word);
        sum + u16::from(carry)
    });
    start_frame([0; 6], ETHERTYPE_IPV4, frame);
    frame.extend(ip.into_iter().chain([port, port, udp_bytes, 0]).flat_map(u16::to_be_bytes));
    frame.extend(datagram);
}

/// Replaces `frame` with an Ethernet frame around an IP packet from the air.
pub(super) fn wrap_user_data(packet: &[u8], frame: &mut Vec<u8>) {
    let ethertype = match packet.first().map(|byte| byte >> 4) {
        Some(4) => ETHERTYPE_IPV4,
        Some(6) => ETHERTYPE_IPV6,
        _ => ETHERTYPE_OTHER,
    };
    start_frame(USER_DATA_ADDRESS, ethertype, frame);
    frame.extend(packet);
}

/// Replaces `frame` with an Ethernet frame around a dissection that has no block.
pub(super) fn wrap_dissection(dissection: &[u8], frame: &mut Vec<u8>) {
    start_frame(USER_DATA_ADDRESS, ETHERTYPE_DISSECTION, frame);
    frame.extend(DISSECTION_MAGIC.iter().chain(dissection));
}

/// Replaces `frame` with the start of one for extras that have no block. Their items follow.
pub(super) fn wrap_extras(time: f64, frame: &mut Vec<u8>) {
    start_frame(USER_DATA_ADDRESS, ETHERTYPE_DISSECTION, frame);
    frame.extend(EXTRAS_MAGIC.iter().chain(&time.to_be_bytes()));
}

fn start_frame(source: [u8; 6], ethertype: u16, frame: &mut Vec<u8>) {
    frame.clear();
    frame.extend([0; 6].into_iter().chain(source).chain(ethertype.to_be_bytes()));
}

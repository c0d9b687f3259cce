//! `--gsmtap`: good signalling blocks as UDP datagrams, with the extras of a capture.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::time::Duration;

use anyhow::{Context, Result};
use tetrascope_capture::{Description, Extras, Framing};
use tetrascope_dissect::{Block, Channel};

use super::spool;
use crate::terminal;

/// A file is decoded faster than any receiver reads, so its datagrams go out in bursts of this many, with a rest.
const BURST: u64 = 8;
const REST: Duration = Duration::from_millis(1);
/// A longer datagram may be fragmented on its way, and a capture of it would then not give the block.
const MOST_BYTES_ON_A_NETWORK: usize = 1400;
/// What is held for the next datagram leaves room in it for the block.
const MOST_HELD_BYTES: usize = 1000;

pub(super) struct GsmtapOutput {
    socket: UdpSocket,
    to: SocketAddr,
    extras: Extras,
    datagram: Vec<u8>,
    sent: u64,
    has_warned: bool,
}

impl GsmtapOutput {
    pub(super) fn new(target: &str) -> Result<Self> {
        let plain = target.trim_start_matches("udp://");
        let plain =
            if plain.starts_with(':') && !plain.starts_with("::") { &format!("127.0.0.1{plain}") } else { plain };
        let to = match plain.parse::<u16>() {
            Ok(port) => Some((Ipv4Addr::LOCALHOST, port).into()),
            Err(_) => {
                let without_port = |_| (plain.trim_matches(['[', ']']), Framing::Gsmtap.port()).to_socket_addrs();
                plain.to_socket_addrs().or_else(without_port).into_iter().flatten().min_by_key(SocketAddr::is_ipv6)
            }
        };
        let unknown = || format!("--gsmtap {target}: no such host and port; write it like 127.0.0.1:4729");
        let to = to.filter(|to| to.port() != 0).with_context(unknown)?;
        let socket = open(to).with_context(|| format!("--gsmtap {target}: no socket can be opened"))?;
        Ok(Self { socket, to, extras: Extras::default(), datagram: Vec::new(), sent: 0, has_warned: false })
    }

    pub(super) fn begin(&mut self, input: &Description) {
        self.extras = Extras::new(input, false);
    }

    pub(super) fn gap(&mut self, samples: u64) {
        if self.extras.held_bytes() < MOST_HELD_BYTES {
            self.extras.hold_gap(samples);
        }
    }

    /// Sends `block`, or holds it for the next datagram. If that is full, an AACH goes by itself and others are left out.
    pub(super) fn take(&mut self, block: &Block, dissection: &[u8]) -> Result<()> {
        let is_full = self.extras.held_bytes() >= MOST_HELD_BYTES;
        if self.extras.is_packet(block) || (is_full && block.crc_ok && block.channel == Channel::Aach) {
            return self.send(block, dissection);
        }
        if !is_full {
            self.extras.hold(block);
        }
        Ok(())
    }

    fn send(&mut self, block: &Block, dissection: &[u8]) -> Result<()> {
        self.datagram.clear();
        Framing::Gsmtap.encode_with(block, dissection, &mut self.extras, &mut self.datagram)?;
        if self.datagram.len() > MOST_BYTES_ON_A_NETWORK && !self.to.ip().is_loopback() && !dissection.is_empty() {
            return self.send(block, &[]);
        }
        self.extras.release();
        if let Err(error) = self.socket.send_to(&self.datagram, self.to) {
            spool::count_dropped(1);
            if !std::mem::replace(&mut self.has_warned, true) {
                terminal::warning(format_args!("GSMTAP cannot be sent to {}: {error}; check the network", self.to));
            }
        }
        self.sent += 1;
        if self.sent.is_multiple_of(BURST) && !spool::is_live() {
            std::thread::sleep(REST);
        }
        Ok(())
    }
}

/// Unconnected, since Wireshark listens on no port and the system's refusals would fail every other send.
fn open(to: SocketAddr) -> io::Result<UdpSocket> {
    let local = match to {
        _ if to.ip().is_loopback() => to.ip(),
        SocketAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
        SocketAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
    };
    let socket = UdpSocket::bind((local, 0))?;
    socket.set_nonblocking(true).map(|()| socket)
}

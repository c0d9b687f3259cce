//! `udp://`: bits, IQ or GSMTAP that another program sends.

use std::io;
use std::net::{SocketAddr, UdpSocket};
use std::time::Instant;

use socket2::SockRef;

use super::queue::{self, Feeder, TICK};
use super::waiting::Waiting;
use super::{address, samples};
use crate::error::{Error, ErrorKind, Result};
use crate::pcap::Route;
use crate::{Format, Kind, Options};

/// Where tetra-kit's demodulator sends its bits.
const DEFAULT_PORT: u16 = 42_000;
/// The system may grant less.
const SOCKET_BYTES: usize = 16 << 20;
const LARGEST_DATAGRAM: usize = 64 << 10;

pub(super) fn listen(local: &str, options: &Options) -> Result<Waiting> {
    if let Some(format) = options.format.filter(|&format| format != Format::Pcap && !samples::is_raw(format)) {
        return Err(Error::invalid(format!("{format} is a format of files; name the samples' own, such as cs16")));
    }
    if options.rate.is_none() && options.format.is_some_and(|format| format.kind() == Kind::Iq) {
        return Err(Error::new(ErrorKind::MissingRate, "datagrams do not tell their rate; give it, as in --rate 250k"));
    }
    let (socket, local) = bind(address::resolve(local, DEFAULT_PORT)?[0]).map_err(|error| {
        let remedy = match error.kind() {
            io::ErrorKind::AddrInUse => "close the program that has the port, or capture with iface:",
            io::ErrorKind::AddrNotAvailable => "give an address of this machine, not the sender's",
            _ => "choose another port",
        };
        Error::system(&error, "cannot listen", remedy)
    })?;
    let [reader] = queue::spawn(None, move |[feeder]| receive(&socket, local.port(), feeder))?;
    let remedy = match local.ip().is_loopback() {
        true => "start the sender; for one on another machine, listen on udp://0.0.0.0:PORT",
        false => "start the sender, and check the port and the firewall",
    };
    Ok(Waiting::feed(&format!("udp://{local}"), reader, options.clone(), remedy))
}

fn bind(local: SocketAddr) -> io::Result<(UdpSocket, SocketAddr)> {
    let socket = UdpSocket::bind(local)?;
    SockRef::from(&socket).set_recv_buffer_size(SOCKET_BYTES).ok();
    socket.set_read_timeout(Some(TICK))?;
    socket.local_addr().map(|bound| (socket, bound))
}

/// Whether a read failed only because nothing came in time.
pub(super) fn is_pause(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut | io::ErrorKind::Interrupted)
}

fn receive(socket: &UdpSocket, port: u16, feeder: &mut Feeder) -> Result<()> {
    let mut buffer = vec![0; LARGEST_DATAGRAM];
    let (mut length, mut dropped, mut counted) = (0, 0, Instant::now());
    let mut stopped = None;
    loop {
        let has_paused = match socket.recv_from(&mut buffer) {
            Ok((count, sender)) => {
                length = count;
                feeder.push(&buffer[..count], Some(Route { source: sender, port }));
                false
            }
            Err(error) if is_pause(&error) => true,
            Err(error) => return Err(Error::system(&error, "cannot receive", "check the network")),
        };
        // What the system holds had arrived before the stop, so it is read too.
        stopped = stopped.or_else(|| feeder.is_stopped().then(Instant::now));
        let is_over = stopped.is_some_and(|since| has_paused || since.elapsed() > TICK);
        // What was dropped is taken to be as long as what came.
        if length > 0 && (is_over || counted.elapsed() > TICK) {
            let more = dropped_by_system(socket).unwrap_or(dropped).saturating_sub(dropped);
            feeder.lose(more * length as u64, more);
            (dropped, counted) = (dropped + more, Instant::now());
        }
        if is_over {
            return Ok(());
        }
    }
}

/// The datagrams that found the socket's buffer full.
#[cfg(target_os = "linux")]
fn dropped_by_system(socket: &UdpSocket) -> Option<u64> {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::MetadataExt;
    const INODE_COLUMN: usize = 9;
    let inode = std::fs::metadata(format!("/proc/self/fd/{}", socket.as_raw_fd())).ok()?.ino().to_string();
    let table = if socket.local_addr().ok()?.is_ipv4() { "/proc/self/net/udp" } else { "/proc/self/net/udp6" };
    let table = std::fs::read_to_string(table).ok()?;
    let row = table.lines().find(|row| row.split_whitespace().nth(INODE_COLUMN) == Some(&inode))?;
    row.split_whitespace().last()?.parse().ok()
}

#[cfg(not(target_os = "linux"))]
fn dropped_by_system(_: &UdpSocket) -> Option<u64> {
    None
}

//! `iface:`: GSMTAP and port 7074 datagrams as they pass a network interface, through libpcap.

use std::time::{Duration, Instant};

use pcap::{Active, Capture};
use pcap_file::DataLink;

use super::Device;
use super::queue::{self, Feeder, TICK};
use super::waiting::Waiting;
use crate::error::{Error, Result};
use crate::pcap::find_udp;
use crate::{Format, Framing, Options};

const SNAP_BYTES: i32 = 64 << 10;
/// The system hands packets over in batches, at least this often. It must be well under a tick.
const BATCH_MILLISECONDS: i32 = 20;
const BUFFER_BYTES: i32 = 32 << 20;
/// libpcap's own timeout may never pass on a quiet interface, so it is polled.
const POLL: Duration = Duration::from_millis(10);
/// What libpcap calls raw IP on most systems, which differs from its number in files.
const DLT_RAW: i32 = 12;

pub(super) fn list() -> Result<Vec<Device>> {
    let found = pcap::Device::list().map_err(|error| failure(&error))?;
    // The rest are Bluetooth, D-Bus and the like.
    let networks = found.into_iter().filter(|device| !device.addresses.is_empty() || device.flags.is_up());
    let describe = |device: pcap::Device| {
        let addresses = || device.addresses.iter().map(|one| one.addr.to_string()).collect::<Vec<_>>().join(", ");
        Device { address: format!("iface:{}", device.name), label: device.desc.clone().unwrap_or_else(addresses) }
    };
    Ok(networks.map(describe).collect())
}

/// `text` is `NAME` or `NAME,port=PORT`.
pub(super) fn capture(name: &str, text: &str, options: &Options) -> Result<Waiting> {
    let malformed = || Error::invalid("write it like iface:eth0, or iface:eth0,port=4730 for another UDP port");
    let (interface, filter) = match text.split_once(',') {
        None => (text, format!("udp port {} or udp port {}", Framing::Gsmtap.port(), Framing::Native.port())),
        Some((interface, setting)) => {
            let port = setting.strip_prefix("port=").and_then(|port| port.parse::<u16>().ok());
            (interface, format!("udp port {}", port.ok_or_else(malformed)?))
        }
    };
    if interface.is_empty() {
        return Err(malformed());
    }
    if let Some(format) = options.format.filter(|&format| format != Format::Pcap) {
        return Err(Error::invalid(format!("an interface gives GSMTAP, not {format}; receive samples with udp://")));
    }
    let capture = activate(interface, &filter).map_err(|error| failure(&error))?;
    let [reader] = queue::spawn(None, move |[feeder]| receive(capture, feeder))?;
    let options = Options { format: Some(Format::Pcap), ..options.clone() };
    Ok(Waiting::feed(name, reader, options, "start the sender, and check the interface and the port"))
}

fn activate(interface: &str, filter: &str) -> std::result::Result<Capture<Active>, pcap::Error> {
    // A mirror port carries frames for other machines. The two pseudo-interfaces have no such mode.
    let is_promiscuous = !matches!(interface, "any" | "lo" | "lo0");
    let settings = Capture::from_device(interface)?.promisc(is_promiscuous).snaplen(SNAP_BYTES);
    let mut capture = settings.buffer_size(BUFFER_BYTES).timeout(BATCH_MILLISECONDS).open()?.setnonblock()?;
    if capture.get_datalink() == pcap::Linktype::ETHERNET {
        capture.filter(&format!("{filter} or (vlan and ({filter}))"), true)?;
    } else {
        capture.filter(filter, true)?;
    }
    Ok(capture)
}

fn failure(error: &pcap::Error) -> Error {
    let remedy = match error.to_string().to_lowercase().contains("permi") {
        true => "allow it with: sudo setcap cap_net_raw+ep $(which tetrascope)",
        false => "tetrascope devices lists the interfaces",
    };
    Error::invalid(format!("cannot capture: {error}; {remedy}"))
}

fn receive(mut capture: Capture<Active>, feeder: &mut Feeder) -> Result<()> {
    let link = match capture.get_datalink().0 {
        DLT_RAW => DataLink::RAW,
        number => DataLink::from(number.cast_unsigned()),
    };
    let (mut dropped, mut counted, mut stopped) = (0, Instant::now(), None);
    loop {
        stopped = stopped.or_else(|| feeder.is_stopped().then(Instant::now));
        let has_paused = match capture.next_packet() {
            Ok(packet) => {
                find_udp(link, packet.data).into_iter().for_each(|udp| feeder.push(udp.payload, Some(udp.route)));
                false
            }
            Err(pcap::Error::TimeoutExpired) => true,
            Err(error) => return Err(failure(&error)),
        };
        let is_over = stopped.is_some_and(|since| since.elapsed() > if has_paused { TICK } else { 10 * TICK });
        if is_over || counted.elapsed() > TICK {
            let total = capture.stats().map_or(dropped, |stats| stats.dropped);
            feeder.lose(0, total.wrapping_sub(dropped).into());
            (dropped, counted) = (total, Instant::now());
        }
        if is_over {
            return Ok(());
        }
        if has_paused {
            std::thread::sleep(POLL);
        }
    }
}

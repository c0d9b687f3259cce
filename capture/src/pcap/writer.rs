//! Writes blocks and IP packets as pcap or pcapng.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use jiff::{SignedDuration, Timestamp};
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapTsResolution};
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption, InterfaceTsResolution,
};
use pcap_file::pcapng::blocks::opt_common::CommonOption;
use pcap_file::pcapng::blocks::section_header::{SectionHeaderBlock, SectionHeaderOption};
use pcap_file::{DataLink, Endianness};
use tetrascope_dissect::Block;

use super::{Extras, Framing, packet};

const APPLICATION: &str = "tetrascope";
/// Wireshark's limit for an Ethernet frame.
const SNAP_BYTES: u32 = 256 << 10;
/// A pcapng option has a 16-bit length.
const MAX_COMMENT_BYTES: usize = 65_532;
/// Records are gathered up to this size and then written in one call.
const BATCH_BYTES: usize = 64 << 10;
/// The last second that classic pcap can hold, in 2106.
const LATEST: Duration = Duration::from_secs(u32::MAX as u64);

/// The two kinds of capture file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PcapFormat {
    /// Classic pcap, which has no room for comments.
    Pcap,
    /// pcapng.
    Pcapng,
}

impl PcapFormat {
    /// Classic pcap for a name that ends in `.pcap`, and pcapng for any other.
    pub fn for_path(path: impl AsRef<Path>) -> Self {
        let is_classic = path.as_ref().extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pcap"));
        if is_classic { Self::Pcap } else { Self::Pcapng }
    }
}

/// Writes a capture file that Wireshark dissects and that reads back as the same blocks.
///
/// It buffers, and hands only whole records to `W`; so give it an unbuffered file, and a killed run leaves one that
/// opens. Call [`flush`](Self::flush) at the end to learn of a failure.
pub struct PcapWriter<W: Write> {
    out: W,
    /// Encodes records into memory. Absent for classic pcap, whose records need no state.
    pcapng: Option<PcapNgWriter<Vec<u8>>>,
    batch: Vec<u8>,
    origin: SignedDuration,
    /// That of the latest packet.
    time: f64,
    datagram: Vec<u8>,
    frame: Vec<u8>,
}

impl<W: Write> PcapWriter<W> {
    /// Writes the file's header. A packet's timestamp is `start`, or else the start of 1970, plus its time.
    pub fn new(out: W, format: PcapFormat, start: Option<Timestamp>) -> io::Result<Self> {
        let origin = origin(start);
        let mut writer =
            Self { out, pcapng: None, batch: Vec::new(), origin, time: 0.0, datagram: Vec::new(), frame: Vec::new() };
        match format {
            PcapFormat::Pcap => drop(pcap_header().write_to(&mut writer.batch).map_err(io::Error::other)?),
            PcapFormat::Pcapng => writer.batch.append(writer.pcapng.insert(pcapng_encoder()?).get_mut()),
        }
        writer.flush()?;
        Ok(writer)
    }

    /// Goes on with the blocks of another input, whose times count from `start`.
    pub fn set_start(&mut self, start: Option<Timestamp>) {
        self.origin = origin(start);
    }

    /// Writes `block` in the framing that suits it. `comment` becomes the packet's comment in pcapng.
    pub fn write_block(&mut self, block: &Block, comment: Option<&str>) -> io::Result<()> {
        self.write_dissected_block(block, &[], comment)
    }

    /// As [`write_block`](Self::write_block), with a `dissection` as in [`Framing::encode_dissected`].
    pub fn write_dissected_block(&mut self, block: &Block, dissection: &[u8], comment: Option<&str>) -> io::Result<()> {
        self.write_packet(block, dissection, &Extras::default(), comment)
    }

    /// As [`write_dissected_block`](Self::write_dissected_block), with the `extras`, which it releases.
    #[doc(hidden)]
    pub fn write_with(
        &mut self,
        block: &Block,
        dissection: &[u8],
        extras: &mut Extras,
        comment: Option<&str>,
    ) -> io::Result<()> {
        extras.identify(block);
        self.write_packet(block, dissection, extras, comment).map(|()| extras.release())
    }

    /// Writes whatever `extras` hold, where no block comes to carry it, and releases it.
    #[doc(hidden)]
    pub fn write_held(&mut self, extras: &mut Extras, comment: Option<&str>) -> io::Result<()> {
        if extras.held_bytes() == 0 {
            return Ok(());
        }
        let time = extras.held_span().map_or(self.time, |[_, last]| last);
        packet::wrap_extras(time, &mut self.frame);
        extras.append_items(&mut self.frame);
        extras.release();
        self.write_frame(time, comment)
    }

    fn write_packet(
        &mut self,
        block: &Block,
        dissection: &[u8],
        extras: &Extras,
        comment: Option<&str>,
    ) -> io::Result<()> {
        let framing = Framing::for_block(block);
        self.datagram.clear();
        let plain_bytes = framing.frame(block, dissection, extras, &mut self.datagram).map_err(io::Error::other)?;
        packet::wrap_datagram(framing.port(), &self.datagram, plain_bytes, &mut self.frame);
        self.write_frame(block.time, comment)
    }

    /// Writes the dissection of PDUs that no block's packet carries, such as a message that is given up.
    pub fn write_dissection(&mut self, time: f64, dissection: &[u8], comment: Option<&str>) -> io::Result<()> {
        packet::wrap_dissection(dissection, &mut self.frame);
        self.write_frame(time, comment)
    }

    /// Writes an IPv4 or IPv6 packet that the air interface carried, `time` seconds from the start.
    pub fn write_ip_packet(&mut self, time: f64, packet: &[u8], comment: Option<&str>) -> io::Result<()> {
        packet::wrap_user_data(packet, &mut self.frame);
        self.write_frame(time, comment)
    }

    /// Hands every record so far to the file or pipe.
    pub fn flush(&mut self) -> io::Result<()> {
        let outcome = self.out.write_all(&self.batch);
        self.batch.clear();
        outcome.and_then(|()| self.out.flush())
    }

    fn write_frame(&mut self, time: f64, comment: Option<&str>) -> io::Result<()> {
        self.time = time;
        let since_1970 = self.origin.saturating_add(SignedDuration::try_from_secs_f64(time).unwrap_or_default());
        let timestamp = Duration::try_from(since_1970).unwrap_or_default().min(LATEST);
        let original_len = u32::try_from(self.frame.len()).unwrap_or(u32::MAX);
        let data = &self.frame[..original_len.min(SNAP_BYTES) as usize];
        if let Some(pcapng) = &mut self.pcapng {
            let comment = comment.filter(|text| !text.is_empty());
            let comment = comment.map(|text| &text[..text.floor_char_boundary(MAX_COMMENT_BYTES)]);
            let options = comment.map(|text| EnhancedPacketOption::Common(CommonOption::Comment(text.into())));
            let options = Vec::from_iter(options);
            let record = EnhancedPacketBlock { interface_id: 0, timestamp, original_len, data: data.into(), options };
            pcapng.write_pcapng_block(record).map_err(io::Error::other)?;
            self.batch.append(pcapng.get_mut());
        } else {
            let record = PcapPacket::new(timestamp, original_len, data).map_err(io::Error::other)?;
            let record = record.into_raw_packet(PcapTsResolution::NanoSecond);
            for word in [record.ts_sec, record.ts_frac, record.incl_len, record.orig_len] {
                self.batch.extend(word.to_le_bytes());
            }
            self.batch.extend(data);
        }
        if self.batch.len() >= BATCH_BYTES { self.flush() } else { Ok(()) }
    }
}

impl<W: Write> Drop for PcapWriter<W> {
    fn drop(&mut self) {
        self.flush().ok();
    }
}

fn origin(start: Option<Timestamp>) -> SignedDuration {
    start.unwrap_or(Timestamp::UNIX_EPOCH).as_duration()
}

fn pcap_header() -> PcapHeader {
    PcapHeader {
        snaplen: SNAP_BYTES,
        datalink: DataLink::ETHERNET,
        ts_resolution: PcapTsResolution::NanoSecond,
        endianness: Endianness::Little,
        ..PcapHeader::default()
    }
}

fn pcapng_encoder() -> io::Result<PcapNgWriter<Vec<u8>>> {
    let options = vec![SectionHeaderOption::UserApplication(APPLICATION.into())];
    let section = SectionHeaderBlock { endianness: Endianness::Little, options, ..SectionHeaderBlock::default() };
    let mut encoder = PcapNgWriter::with_section_header(Vec::new(), section).map_err(io::Error::other)?;
    let options = vec![
        InterfaceDescriptionOption::IfName(APPLICATION.into()),
        InterfaceDescriptionOption::IfTsResol(InterfaceTsResolution::NANO),
    ];
    let interface = InterfaceDescriptionBlock { linktype: DataLink::ETHERNET, snaplen: SNAP_BYTES, options };
    encoder.write_pcapng_block(interface).map_err(io::Error::other)?;
    Ok(encoder)
}

use std::io;

use jiff::{SignedDuration, Timestamp};
use tetrascope_dissect::{
    Band, Bits, Block, Carrier, CellCode, Channel, Direction, FrameCoding, SlotPart, SoftTraffic, TdmaTime,
};

use crate::pcap::packet;
use crate::testing::*;
use crate::{Chunk, DatagramDecoder, ErrorKind, Extras, Framing, Input, Options, PcapFormat, PcapWriter};

const SYSINFO: u8 = 0x85;
const RESOURCE: u8 = 0x25;

fn block(time: f64, direction: Direction, channel: Channel, fill: u8) -> Block {
    Block::new(time, direction, channel, Bits::from_bytes(&[fill; 54], channel.block_bits()))
}

fn full_block() -> Block {
    let mut block = block(1.5, Direction::Downlink, Channel::Bsch, RESOURCE);
    block.carrier = Carrier::new(70_000, Some(-25_000), Some(CENTER_HZ));
    block.tdma = Some(TdmaTime { multiframe: 60, frame: 18, timeslot: 4 });
    block.part = SlotPart::First;
    block.cell = Some(CellCode { mcc: 262, mnc: 1001, colour_code: 7 });
    block.quality.level_dbfs = Some(-20.0);
    block.quality.snr_db = Some(12.0);
    block.quality.frequency_error_hz = Some(2.0);
    block.quality.vector_error_rms = Some(0.25);
    block.quality.vector_error_peak = Some(0.5);
    block.quality.corrected_bits = Some(3);
    block
}

fn blocks() -> Vec<Block> {
    use Channel::*;
    let mut blocks = vec![full_block()];
    for (index, channel) in [Aach, Bnch, SchF, SchHd, SchHu, Stch, Tch].into_iter().enumerate() {
        let time = 86_400.0 + index as f64 * TdmaTime::SLOT_SECONDS;
        blocks.push(block(time, Direction::Downlink, channel, SYSINFO));
        blocks.push(block(time, Direction::Uplink, channel, RESOURCE));
    }
    for (id, channel, band) in [(1, DataFrame, Band::Uhf), (2, VoiceFrame, Band::Vhf)] {
        let bits = Bits::from_bytes(&[RESOURCE; 16], channel.block_bits());
        let coding = FrameCoding::new(band, 67, band == Band::Vhf);
        let mut frame = Block::frame(86_401.0, Direction::Downlink, channel, bits, coding);
        frame.carrier.id = id;
        blocks.push(frame);
    }
    blocks[5].crc_ok = false;
    blocks
}

fn file(format: PcapFormat, start: Option<Timestamp>, blocks: &[Block]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = PcapWriter::new(&mut bytes, format, start).unwrap();
    blocks.iter().for_each(|block| writer.write_block(block, Some("D-SETUP 1001 → 5001")).unwrap());
    drop(writer);
    bytes
}

#[test]
fn blocks_read_back_exactly() {
    for format in [PcapFormat::Pcap, PcapFormat::Pcapng] {
        for start in [Some(start()), None] {
            let outcome = read("a", &file(format, start, &blocks()));
            assert_eq!(outcome.facts(), (None, None, start));
            assert_eq!((outcome.blocks, outcome.notes, outcome.error), (blocks(), String::new(), None));
        }
    }
}

/// Written out from the tables in `docs/capture-format.md`. Every release must read these bytes.
const STORED: &str = "0x 02 04 05 03 1170 ec 0c 0000044a 01 00 00 00  2525252525252520
    01 01 01 01 01 003c 00011170 3ff8000000000000
    0103 3c1204  0205 010603e907  0308 ffffffffffff9e58  0408 000000001a1bbb28
    0504 c1a00000  0604 41400000  0704 40000000  0804 3e800000  0904 3f000000  0a02 0003
    005b 54534331";

#[test]
fn the_stored_form_stays_as_documented() {
    let mut datagram = Vec::new();
    Framing::Gsmtap.encode(&full_block(), &mut datagram).unwrap();
    assert_eq!(datagram, STORED.parse::<Bits>().unwrap().as_bytes());

    let with_later_item = STORED.replace("005b", "7f01 00 005e").parse::<Bits>().unwrap();
    let mut blocks = Vec::new();
    assert!(DatagramDecoder::new().decode(with_later_item.as_bytes(), 1, 0.0, &mut blocks));
    assert_eq!(blocks, [full_block()]);
}

/// A frame with no block: 2.5 s, the source 7, traffic, then an AACH, a gap of 9, a later kind and the end at 2.5 s.
const STORED_EXTRAS: &str = "0x 000000000000 02534e444350 88b6  54535831 4004000000000000  0c08 0000000000000007  0d00
    8138  01 001b 2524  01 01 02 00 01 000e 00000000 3ff8000000000000 0019 54534331
    02 0008 0000000000000009  7f 0001 00  03 0008 4004000000000000";

#[test]
fn the_stored_extras_stay_as_documented() {
    let frame = STORED_EXTRAS.parse::<Bits>().unwrap();
    let record = [2, 500_000_000, frame.len() as u32 / 8, frame.len() as u32 / 8].map(u32::to_le_bytes).concat();
    let bytes = [&file(PcapFormat::Pcap, None, &[]), &record, frame.as_bytes()].concat();
    let mut input = Input::from_reader("a", io::Cursor::new(bytes), &Options::default()).unwrap();
    assert!(input.description().has_traffic);
    assert_eq!(
        input.next_chunk(),
        Ok(Some(Chunk::Blocks(&[block(1.5, Direction::Downlink, Channel::Aach, RESOURCE)])))
    );
    assert_eq!(input.next_chunk(), Ok(Some(Chunk::Gap(9))));
    assert_eq!(input.next_chunk(), Ok(None));
    assert_eq!(input.stated_end(), Some(2.5));
}

#[test]
fn held_blocks_and_soft_bits_read_back_exactly_and_their_mutations_do_no_harm() {
    let (mut blocks, mut bytes, mut extras) = (blocks()[..6].to_vec(), Vec::new(), Extras::default());
    let mut traffic = block(86_402.0, Direction::Downlink, Channel::Tch, RESOURCE);
    traffic.soft = Some(Box::new(SoftTraffic::new(vec![-127; 432], vec![5; 432])));
    blocks.push(traffic);
    let mut writer = PcapWriter::new(&mut bytes, PcapFormat::Pcapng, None).unwrap();
    blocks[..6].iter().for_each(|block| extras.hold(block));
    writer.write_with(&blocks[6], &[], &mut extras, None).unwrap();
    extras.hold_end(86_403.0);
    writer.write_held(&mut extras, None).unwrap();
    drop(writer);
    assert_eq!(read("a", &bytes).blocks, blocks);
    read_mutations("a", &bytes);
}

#[test]
fn each_block_goes_where_wireshark_reads_it_rightly() {
    use Channel::*;
    use Direction::*;
    let header = |block: &Block| {
        let (framing, mut datagram) = (Framing::for_block(block), Vec::new());
        framing.encode(block, &mut datagram).unwrap();
        let channel_at = match (framing, block.direction) {
            (Framing::Gsmtap, _) => 12,
            (_, Downlink) => 6,
            _ => 10,
        };
        (framing.port(), datagram[channel_at])
    };
    for (direction, channel, fill, expected) in [
        (Downlink, SchF, RESOURCE, (4729, 5)),
        (Downlink, SchF, SYSINFO, (4729, 6)),
        (Downlink, Stch, SYSINFO, (4729, 6)),
        (Downlink, Bsch, SYSINFO, (4729, 1)),
        (Downlink, SchHd, RESOURCE, (7074, 3 << 2)),
        (Downlink, Bnch, RESOURCE, (7074, 3 << 2)),
        (Uplink, SchF, SYSINFO, (7074, 0x21)),
        (Uplink, SchHu, RESOURCE, (7074, 0xF1)),
    ] {
        let mut block = block(0.0, direction, channel, fill);
        assert_eq!(header(&block), expected, "{direction:?} {channel:?}");
        block.crc_ok = false;
        assert_eq!(header(&block), (4729, 0));
    }
}

#[test]
fn the_trailer_lies_inside_the_ip_packet_but_outside_the_udp_datagram() {
    let bytes = file(PcapFormat::Pcap, None, &[full_block()]);
    let headers = "0x 4500 008f 0000 4000 4011 3c5c 7f000001 7f000001  1279 1279 0020 0000";
    assert_eq!(&bytes[24 + 16 + 14..][..28], headers.parse::<Bits>().unwrap().as_bytes());
}

#[test]
fn user_data_cannot_pass_for_a_block() {
    let (mut frame, mut bytes) = (Vec::new(), Vec::new());
    packet::wrap_datagram(4729, STORED.parse::<Bits>().unwrap().as_bytes(), 24, &mut frame);
    let mut writer = PcapWriter::new(&mut bytes, PcapFormat::Pcapng, None).unwrap();
    writer.write_ip_packet(f64::NAN, &frame[14..], Some(&"é".repeat(40_000))).unwrap();
    writer.write_block(&blocks()[1], None).unwrap();
    drop(writer);
    assert!(bytes.windows(frame.len() - 12).any(|window| *window == frame[12..]));
    assert_eq!(read("a", &bytes).blocks, blocks()[1..2]);
}

#[test]
fn joined_recordings_share_the_timeline_of_the_first() {
    let later = start() + SignedDuration::from_secs(60);
    let joined = [start(), later].map(|start| file(PcapFormat::Pcapng, Some(start), &[full_block()])).concat();
    assert_eq!(Vec::from_iter(read("a", &joined).blocks.iter().map(|block| block.time)), [1.5, 61.5]);
}

#[test]
fn a_cut_file_gives_its_whole_records() {
    for format in [PcapFormat::Pcap, PcapFormat::Pcapng] {
        let bytes = file(format, None, &blocks());
        let outcome = read("a", &bytes[..bytes.len() - 5]);
        assert_eq!(outcome.blocks, blocks()[..blocks().len() - 1]);
        outcome.assert_fails(ErrorKind::CutOff, "pcap record");
        read("a", &bytes[..10]).assert_fails(ErrorKind::CutOff, "pcap record");
    }
}

#[test]
fn every_write_ends_on_a_record_and_failures_come_back() {
    struct Disk(Vec<u8>);
    impl io::Write for Disk {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            if self.0.len() > 100_000 {
                return Err(io::ErrorKind::StorageFull.into());
            }
            self.0.extend(bytes);
            assert_eq!(
                Outcome::of(Input::from_reader("a", io::Cursor::new(self.0.clone()), &Options::default())).error,
                None
            );
            Ok(bytes.len())
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut writer = PcapWriter::new(Disk(Vec::new()), PcapFormat::Pcapng, None).unwrap();
    let failure = (0..2000).try_for_each(|_| writer.write_block(&full_block(), None)).unwrap_err();
    assert_eq!(failure.kind(), io::ErrorKind::StorageFull);
}

#[test]
fn a_live_pipe_gives_each_block_at_once() {
    let pipe = paused_pipe(file(PcapFormat::Pcap, None, &[full_block()]));
    let mut input = Input::from_reader("-", pipe, &Options::default()).unwrap();
    assert_eq!(input.next_chunk(), Ok(Some(Chunk::Blocks(&[full_block()]))));
}

#[test]
fn mutated_files_do_no_harm() {
    for format in [PcapFormat::Pcap, PcapFormat::Pcapng] {
        read_mutations("a", &file(format, Some(start()), &blocks()[..3]));
    }
}

/// A pcap file with each frame changed, and with these bits added to its link type.
fn rewritten(link_bits: u32, change: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let whole = file(PcapFormat::Pcap, Some(start()), &blocks());
    let word = |bytes: &[u8]| u32::from_ne_bytes(bytes.try_into().unwrap());
    let (mut bytes, mut rest) =
        ([&whole[..20], &(word(&whole[20..24]) | link_bits).to_ne_bytes()].concat(), &whole[24..]);
    while !rest.is_empty() {
        let (record, later) = rest.split_at(16 + word(&rest[8..12]) as usize);
        let frame = change(&record[16..]);
        let lengths = [frame.len(), frame.len().max(record.len() - 16)].map(|length| (length as u32).to_ne_bytes());
        bytes.extend([&record[..8], lengths.as_flattened(), &frame].concat());
        rest = later;
    }
    bytes
}

#[test]
fn a_frame_check_sequence_is_passed_over_whether_or_not_it_is_announced() {
    const FOUR_BYTES: u32 = 0x2400_0000;
    for (link_bits, sequence) in [(FOUR_BYTES, &b"abcd"[..]), (FOUR_BYTES, b""), (0, b"abcd")] {
        let outcome = read("a", &rewritten(link_bits, |frame| [frame, sequence].concat()));
        assert_eq!((outcome.blocks, outcome.notes, outcome.error), (blocks(), String::new(), None));
    }
}

#[test]
fn a_snap_length_is_named_as_the_cause() {
    for length in [40, 64] {
        let outcome = read("a", &rewritten(0, |frame| frame[..length].to_vec()));
        outcome.assert_fails(ErrorKind::Invalid, &format!("snap length of {length} bytes"));
    }
}

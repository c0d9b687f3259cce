//! The Wireshark plug-in on the captures of other programs, where it has only the block and the declarations.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tetrascope_capture::Framing;
use tetrascope_dissect::{Bits, Block, Channel, Direction, Layer};

use crate::support::{Shared, tetrascope};
use crate::tshark::{Fields, Tshark, differences, foreign_capture};

/// A PDU with one of these depends on other blocks.
const SIGNS_OF_MEMORY: [&str; 6] =
    ["mac.fragments", "mac.event_label", "llc.segments", "llc.missing_segments", "llc.retransmission", "sds.part_data"];
const NOTES_OF_MEMORY: [&str; 3] = ["reassembly_no_start", "reassembly_failed", "missing_parts"];
/// The ends of the paths that the documentation says are missing.
const WORKED_OUT: [&str; 9] = [
    "utc",
    "_fssn",
    "external_numbering_plan",
    "external_numbering_plan_name",
    ".digits",
    "_text",
    "mac.channel_allocation.downlink_hz",
    "mac.channel_allocation.uplink_hz",
    "mac.reservation_requirement",
];

/// Asserts that the two ways of dissecting `pcap` agree, and gives the names of the PDUs that were compared.
#[track_caller]
fn assert_agree(tshark: &Tshark, pcap: &str) -> BTreeSet<String> {
    let carried = tshark.packets(&["-r", pcap, "-Y", "udp"]);
    let alone = tshark.packets(&["-r", pcap, "-Y", "udp", "-o", "tetrascope.carried:FALSE"]);
    let (mut names, mut faults) = (BTreeSet::new(), Vec::new());
    let mut home = None;
    for (mut carried, mut alone) in carried.into_iter().zip(alone).flat_map(|(a, b)| a.into_iter().zip(b)) {
        let has_note =
            |code: &&str| carried.get("expert.code").is_some_and(|codes| codes.contains(&(*code).to_owned()));
        if SIGNS_OF_MEMORY.iter().any(|path| carried.contains_key(*path)) || NOTES_OF_MEMORY.iter().any(has_note) {
            continue;
        }
        forget_the_tracker(&mut carried, &alone);
        // By itself a block does not tell which network is the cell's, and needs no mention.
        if carried["name"] == ["SYNC"] {
            home =
                carried.get("mle.mcc").zip(carried.get("mle.mnc")).map(|(mcc, mnc)| format!("{}-{}-", mcc[0], mnc[0]));
        }
        if let Some((home, line)) = home.as_ref().zip(alone.get_mut("summary")) {
            line[0] = line[0].replace(home, "");
        }
        let is_missing = |path: &String| {
            !alone.contains_key(path) && WORKED_OUT.iter().any(|end| path.trim_end_matches("_name").ends_with(end))
        };
        // Lua does not know which characters are printable beyond the controls.
        let has_rare_character = carried.get("summary").is_some_and(|line| line[0].contains("\\u{"));
        if has_rare_character || carried.keys().any(|path| path != "utc" && is_missing(path)) {
            carried.remove("summary");
        }
        carried.retain(|path, _| !is_missing(path));
        alone.retain(|path, _| path != "summary" || carried.contains_key(path));
        faults.extend(differences(&alone, &carried).iter().map(|fault| format!("{:?}: {fault}", carried["name"])));
        names.extend(pdu_names(&carried));
    }
    assert!(faults.is_empty(), "{} differences: {:#?}", faults.len(), &faults[..faults.len().min(40)]);
    names
}

/// The tracker numbers the procedure that a PDU belongs to, resolves aliases, and adds its own notes behind the others.
fn forget_the_tracker(carried: &mut Fields, alone: &Fields) {
    carried.remove("procedure");
    if carried.contains_key("owner_ssi") {
        carried.retain(|path, _| path != "summary" && !path.starts_with("owner_"));
    }
    let is_added =
        |message: &String| !Layer::ALL.iter().any(|layer| message.starts_with(&format!("{}: ", layer.name())));
    if carried.get("expert.message").is_some_and(|messages| messages.iter().any(is_added)) {
        carried.retain(|path, _| path != "summary" && !path.starts_with("expert."));
        carried.extend(alone.clone().into_iter().filter(|(path, _)| path.starts_with("expert.")));
    }
}

fn pdu_names(pdu: &Fields) -> impl Iterator<Item = String> {
    pdu.iter().filter(|(path, _)| path.ends_with(".pdu")).flat_map(|(_, names)| names.clone())
}

#[test]
fn the_blocks_of_cell_a_give_the_same_by_themselves() {
    let Some((shared, tshark)) = Shared::find().zip(Tshark::installed()) else { return };
    let (pcap, [downlink, uplink]) = (tshark.home.path("a.pcapng"), ["cell-a", "uplink-a"].map(|s| shared.bits(s)));
    tetrascope(&["decode", "-q", &downlink, "--uplink", &uplink, "-Y", "name", "-w", &pcap]).ok();
    let names = assert_agree(&tshark, &pcap);
    assert!(
        ["SYNC", "SYSINFO", "D-SETUP", "U-SETUP", "SDS-TRANSFER"].iter().all(|name| names.contains(*name)),
        "{names:?}"
    );
}

/// What may follow the header of an LLC PDU: each protocol, and the way down to short data, texts and positions.
fn leading_fields(is_uplink: bool, length: usize, rng: &mut ChaCha8Rng) -> Vec<(u64, usize)> {
    let short_data = |protocol: u64| {
        let (area, data_bits) = (if is_uplink { 4 } else { 0 }, length.saturating_sub(if is_uplink { 52 } else { 48 }));
        vec![(2, 3), (15, 5), (0, area), (1, 2), (1001, 24), (3, 2), (data_bits as u64, 11), (protocol, 8)]
    };
    match rng.random_range(0..12) {
        0..6 => vec![(*[1, 1, 2, 2, 4, 5].choose(rng).unwrap(), 3), (rng.random_range(0..16), 4)],
        6 | 7 => [short_data(2), vec![(*[0, 0, 26, 26, rng.random_range(0..32)].choose(rng).unwrap(), 8)]].concat(),
        8 | 9 => short_data(10),
        _ => short_data(*[3, 12, 130, 131, 137, 138, 140].choose(rng).unwrap()),
    }
}

/// Either noise, or a sound MAC header around a PDU that starts well and goes on at random.
fn random_block(index: u32, rng: &mut ChaCha8Rng) -> Block {
    let (is_uplink, ones) = (rng.random(), *[0.1, 0.3, 0.5].choose(rng).unwrap());
    let half_slots = if is_uplink { [Channel::SchHu, Channel::Stch] } else { [Channel::SchHd, Channel::Bsch] };
    let (mut bits, mut channel) = (Bits::new(), Channel::SchF);
    if rng.random_bool(0.75) {
        let length = rng.random_range(8..210_usize);
        let octets = (if is_uplink { 42 } else { 48 } + length as u64).div_ceil(8);
        let mac = match is_uplink {
            true => [(0b00_1000, 6), (1001, 24), (0, 1), (octets, 6), (2, 4)],
            false => [(0b001_0000, 7), (octets, 6), (1, 3), (5001, 24), (2, 7)],
        };
        mac.iter().for_each(|&(value, width)| bits.push_uint(value, width));
        let end = bits.len() + length;
        leading_fields(is_uplink, length, rng).iter().for_each(|&(value, width)| bits.push_uint(value, width));
        bits = bits.iter().chain(std::iter::repeat_with(|| rng.random_bool(ones))).take(end).collect();
        bits = bits.iter().chain([true]).chain(std::iter::repeat(false)).take(channel.block_bits()).collect();
    } else {
        channel = *[Channel::SchF, half_slots[0], half_slots[1]].choose(rng).unwrap();
        bits = (0..channel.block_bits()).map(|_| rng.random_bool(ones)).collect();
    }
    let mut block = Block::new(0.0, if is_uplink { Direction::Uplink } else { Direction::Downlink }, channel, bits);
    block.carrier.id = index;
    block
}

fn plain_datagram(framing: Framing, block: &Block) -> (u16, Vec<u8>) {
    let mut datagram = Vec::new();
    let plain_bytes = framing.encode(block, &mut datagram).unwrap();
    (framing.port(), datagram[..plain_bytes].to_vec())
}

#[test]
fn random_blocks_give_the_same_by_themselves() {
    let Some(tshark) = Tshark::installed() else { return };
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let blocks: Vec<_> =
        (0..700).map(|index| plain_datagram(Framing::Gsmtap, &random_block(index, &mut rng))).collect();
    let (plain, converted) = (tshark.home.write("a.pcap", foreign_capture(&blocks)), tshark.home.path("b.pcapng"));
    tetrascope(&["decode", "-q", "--all", &plain, "-w", &converted]).ok();
    let names = assert_agree(&tshark, &converted);
    assert!(names.len() > 90, "{} kinds: {names:?}", names.len());
}

#[test]
fn both_framings_are_read_and_what_needs_converting_says_so() {
    let Some(tshark) = Tshark::installed() else { return };
    let block = |direction, channel: Channel, start: &str| {
        let start: Bits = start.replace(' ', "").parse().unwrap();
        Block::new(0.0, direction, channel, start.iter().chain([false; 268]).take(channel.block_bits()).collect())
    };
    let status =
        "001000 000000000000001111101001 0 001101 0010 010 01000 0000 01 000000000001001110001001 1000000000000111 0 1";
    let status = block(Direction::Uplink, Channel::SchF, status);
    let fragment = plain_datagram(Framing::Gsmtap, &block(Direction::Downlink, Channel::SchF, "0100 1"));
    let with_header = |changes: &[(usize, u8)], bytes: usize| {
        let mut payload = fragment.1[..bytes].to_vec();
        changes.iter().for_each(|&(offset, value)| payload[offset] = value);
        (4729, payload)
    };
    let datagrams = [
        plain_datagram(Framing::Gsmtap, &status),
        plain_datagram(Framing::Native, &status),
        plain_datagram(Framing::Gsmtap, &block(Direction::Downlink, Channel::Aach, "00")),
        fragment.clone(),
        with_header(&[(12, 11)], 50),
        with_header(&[], 30),
        // GSM on the same port is left to Wireshark.
        with_header(&[(2, 1), (12, 3)], 17),
    ];
    let pcap = tshark.home.write("a.pcap", foreign_capture(&datagrams));
    let fields = [
        "tetrascope.name",
        "tetrascope.note.not_reassembled",
        "tetrascope.note.not_dissected",
        "gsmtap.type",
        "_ws.lua.error",
    ];
    let expected = [
        "U-STATUS\t\t\t\t",
        "U-STATUS\t\t\t\t",
        "ACCESS-ASSIGN\t\t\t\t",
        "MAC-FRAG\t1\t\t\t",
        "\t\t1\t\t",
        "\t\t\t\t",
        "\t\t\t1\t",
    ];
    assert_eq!(tshark.columns(&["-r", &pcap], &fields), expected);
    let with_stock = ["-r", &pcap, "-c", "1", "-o", "tetrascope.stock:TRUE"];
    assert_eq!(tshark.columns(&with_stock, &["gsmtap.type", "tetrascope.cmce.pre_coded_status"]), ["5\t32775"]);
}

//! The coding and the receiver of bit streams.

use std::path::Path;

use rand::Rng;
use tetrascope_dissect::{Band, Bits, Block, Carrier, Direction, FrameCoding};

use crate::tetra::coding::testing::{random_bits, seeded};
use crate::tetrapol::coding::decode;
use crate::tetrapol::stream::BitReceiver;
use crate::tetrapol::testing::{UHF, contents, good, on_air};

fn receive(parts: &[&Bits], direction: Direction, piece: usize) -> Vec<Block> {
    let bytes: Vec<u8> = parts.iter().flat_map(|bits| bits.iter()).map(u8::from).collect();
    let (mut receiver, mut blocks) = (BitReceiver::new(direction, Carrier::default(), 0), Vec::new());
    for piece in bytes.chunks(piece) {
        let (settled, before) = (receiver.settled_until(), blocks.len());
        receiver.push(piece, &mut blocks);
        assert!(blocks[before..].iter().all(|block| block.time >= settled));
    }
    receiver.finish(&mut blocks);
    assert!(blocks.is_sorted_by(|a, b| a.time < b.time));
    blocks
}

#[test]
fn real_frames_decode() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let shared = Some(root.join("../../shared")).filter(|folder| folder.join("reference").is_dir());
    let Some(shared) = shared else {
        assert!(std::env::var_os("CI").is_none(), "../shared is missing");
        return eprintln!("skipped: ../shared is missing");
    };
    let table = std::fs::read_to_string(shared.join("reference/tetrapol-real-frames.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    assert_eq!(rows.len(), 3);
    for row in rows {
        let body = std::array::from_fn(|bit| if row[2].as_bytes()[bit] == b'1' { -4.0 } else { 4.0 });
        let frame = decode(&body, Band::Uhf, row[1].parse().unwrap(), false).expect(row[0]);
        assert_eq!(frame.content.bits().to_string(), row[3]);
    }
}

#[test]
fn a_known_block_is_coded_as_worked_out_elsewhere() {
    let octets = [0x7f, 0xff, 0x03, 0x05, 0x58, 0x12, 0x89, 0xc8_u8];
    let payload = octets.iter().flat_map(|octet| (0..8).map(move |bit| octet >> bit & 1 == 1));
    let content: Bits = [true, false, false].into_iter().chain(payload).chain([false; 9]).collect();
    for (band, expected) in [
        (Band::Uhf, "53E96CE573762B7757845A19E3FFD9DECDEB35FC"),
        (Band::Vhf, "5390AFFA40830FE3CAE4106F6B043BCEC4E3A8C9"),
    ] {
        let bits = on_air(std::slice::from_ref(&content), FrameCoding::new(band, 67, false));
        assert_eq!(bits.as_bytes().iter().map(|byte| format!("{byte:02X}")).collect::<String>(), expected);
    }
}

#[test]
fn every_coding_is_found_and_no_frame_is_lost_to_the_search() {
    let mut rng = seeded(1);
    for number in 0..512 {
        let coding = FrameCoding::new([Band::Uhf, Band::Vhf][number & 1], (number >> 2) as u8, number & 2 != 0);
        let sent = contents(&mut rng, 4, [0.0, 0.5, 1.0][number % 3]);
        let blocks = receive(&[&random_bits(&mut rng, number), &on_air(&sent, coding)], Direction::Downlink, 97);
        assert_eq!(good(&blocks), sent, "{coding:?}");
        assert_eq!((blocks[0].time, blocks[0].coding), (number as f64 / 8e3, Some(coding)));
    }
}

#[test]
fn a_slip_costs_only_its_frame_however_the_input_is_cut() {
    let sent = contents(&mut seeded(2), 20, 0.0);
    let bits = on_air(&sent, UHF);
    for resumed in [1630, 1679, 1681, 1740] {
        let parts = [&bits.slice(0..1680), &bits.slice(resumed..bits.len())];
        let blocks = receive(&parts, Direction::Downlink, 1);
        assert_eq!(good(&blocks), [&sent[..10], &sent[11..]].concat());
        assert_eq!(blocks.len(), 20);
        assert_eq!(blocks, receive(&parts, Direction::Downlink, 8192));
    }
}

#[test]
fn scrambling_may_change_from_call_to_call() {
    let sent = contents(&mut seeded(3), 20, 0.9);
    let next = FrameCoding::new(Band::Uhf, 5, false);
    let blocks = receive(&[&on_air(&sent[..10], UHF), &on_air(&sent[10..], next)], Direction::Downlink, 500);
    assert_eq!(good(&blocks), sent);
    assert_eq!((blocks[9].coding, blocks[10].coding), (Some(UHF), Some(next)));
}

#[test]
fn lone_uplink_frames_are_caught() {
    let mut rng = seeded(4);
    let sent = contents(&mut rng, 10, 0.0);
    let coding = FrameCoding::new(Band::Uhf, 38, true);
    let parts: Vec<_> = sent.chunks(1).flat_map(|one| [random_bits(&mut rng, 777), on_air(one, coding)]).collect();
    assert_eq!(good(&receive(&parts.iter().collect::<Vec<_>>(), Direction::Uplink, 500)), sent);
}

#[test]
fn two_per_cent_of_wrong_bits_are_mostly_corrected() {
    let mut rng = seeded(5);
    let sent = contents(&mut rng, 500, 0.0);
    let bits = on_air(&sent, UHF).iter().map(|bit| bit ^ rng.random_bool(0.02)).collect();
    let right = good(&receive(&[&bits], Direction::Downlink, 500)).iter().filter(|bits| sent.contains(bits)).count();
    assert!(right > 450, "{right}");
}

#[test]
fn ten_minutes_of_random_bits_give_nothing_even_between_signals() {
    let mut rng = seeded(6);
    let sent = contents(&mut rng, 4, 0.5);
    let signal = on_air(&sent, UHF);
    let noises: Vec<_> = (0..100).map(|_| random_bits(&mut rng, 48_000)).collect();
    let parts: Vec<_> = noises.iter().flat_map(|noise| [&signal, noise]).collect();
    let blocks = receive(&parts, Direction::Downlink, 8192);
    assert_eq!(blocks.len(), 400);
    assert_eq!(good(&blocks), vec![sent; 100].concat());
}

#[test]
fn rare_frames_are_recognised_among_the_others() {
    use tetrascope_dissect::Channel::*;
    let spelt = |text: &str| text.replace(' ', "").parse::<Bits>().unwrap();
    let coded = |bits: &Bits| -> Bits {
        bits.iter().scan(false, |last, bit| Some(bit ^ std::mem::replace(last, bit))).collect()
    };
    let repeated = |period: &str| coded(&spelt(&period.repeat(11)).slice(0..160));
    let sequence = "0110 0000 1111 1100 0011 1110 1001 1111 0110 1101 0010 1001 0000 0110 0111 0000".replace(' ', "");
    let rotated = format!("{}{}", &sequence[6..], &sequence[..6]);
    // The generator itself is a code word, and so is any shift of it. The second word has one wrong bit.
    let generator = "11100100111000010011010111001";
    let words = [format!("{generator:0<76}"), format!("1{generator:0>75}")];
    let body: String = words[0].chars().zip(words[1].chars()).flat_map(|(even, odd)| [even, odd]).collect();
    let rare = [
        repeated("011010111100010"),
        repeated("0101101000001111"),
        spelt(&format!("{:0<160}", format!("01010011{rotated}"))),
        coded(&spelt(&format!("01100010{body}"))),
    ];
    let (mut rng, unscrambled) = (seeded(9), FrameCoding::new(Band::Vhf, 0, false));
    let data = on_air(&contents(&mut rng, 2, 0.0), unscrambled);
    let noise = random_bits(&mut rng, 160);
    let blocks = receive(&[&data, &rare[0], &rare[1], &rare[2], &rare[3], &noise, &data], Direction::Downlink, 100);
    let kinds: Vec<_> = blocks.iter().map(|block| block.crc_ok.then_some(block.channel)).collect();
    assert_eq!(kinds[2..7], [Some(TrainingFrame), Some(EmergencyFrame), Some(SchTiFrame), Some(HighRateFrame), None]);
    assert_eq!((blocks[2].bits.to_string(), blocks[4].bits.to_string()), ("011010111100010".into(), sequence));
    assert_eq!(blocks[5].bits.to_string(), format!("{generator:0<48}{:0>48}", "1"));
    assert_eq!(blocks[5].quality.corrected_bits, Some(1));
}

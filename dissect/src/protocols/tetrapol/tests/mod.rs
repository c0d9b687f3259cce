mod frames;
mod link_vectors;
mod segments;
mod tsdu_vectors;

use serde_json::{Value, json};

use crate::{Band, Bits, Block, Channel, Direction, Dissector, FrameCoding, Layer, Pdu, encode};

type Payload = [u8; 8];

/// An HDLC frame around `information`, which is given in hex.
fn block(address: u16, command: u8, information: &str) -> Vec<u8> {
    let mut octets = [&address.to_be_bytes()[..], &[command], hex(information).as_bytes()].concat();
    octets.resize((octets.len() + 2).next_multiple_of(8) - 2, 0);
    // Bit by bit, as the definition has it.
    let step = |crc: u16, bit: u8| crc >> 1 ^ if (crc as u8 ^ bit) & 1 == 1 { 0x8408 } else { 0 };
    let crc = octets.iter().fold(0xffff, |crc, octet| (0..8).map(|bit| octet >> bit).fold(crc, step));
    octets.extend((!crc).to_le_bytes());
    octets
}

fn hex(digits: &str) -> Bits {
    format!("0x{digits}").parse().unwrap()
}

fn datagram(tsdu: Value) -> Vec<u8> {
    let record = json!({"hdlc": {"pdu": "UI", "address": 0x7fff, "command": 3}, "tpdu": {"pdu": "DU"}, "tsdu": tsdu});
    encode(Layer::Hdlc, Direction::Downlink, &record).unwrap().as_bytes().to_vec()
}

fn system_info(counter: u64) -> Vec<u8> {
    datagram(json!({"pdu": "D_SYSTEM_INFO", "cell_bn": 0x731, "bs_id": 21, "rsw_id": 3, "superframe_cpt": counter}))
}

/// The numbered frames of a block, with its parity frame.
fn frames(block: &[u8]) -> Vec<(u8, Payload)> {
    let mut payloads = block.as_chunks::<8>().0.to_vec();
    let numbers = match payloads.len() {
        1 => vec![0],
        2 => vec![1, 3],
        count => [&[1, 2][..], &vec![3; count - 3], &[2, 1]].concat(),
    };
    payloads.push(std::array::from_fn(|index| block.iter().skip(index).step_by(8).fold(0, |sum, octet| sum ^ octet)));
    numbers.into_iter().zip(payloads).collect()
}

const FILL: (u8, Payload) = (0, [0x70, 0x00, 0x03, 0x48, 0x57, 0x63, 0xe6, 0x90]);

fn on_air(index: usize, direction: Direction, (number, payload): (u8, Payload)) -> Block {
    let octet_bits = payload.into_iter().flat_map(|octet| (0..8).map(move |bit| octet >> bit & 1 == 1));
    let bits = [true, number & 1 == 1, number & 2 == 2].into_iter().chain(octet_bits).chain([false; 9]).collect();
    Block::frame(index as f64 * 0.02, direction, Channel::DataFrame, bits, FrameCoding::new(Band::Uhf, 67, false))
}

/// The first `count` frames of a control channel, on whose SDCH `blocks` follow one another from frame `start`.
fn control_channel(count: usize, start: usize, blocks: &[Vec<u8>]) -> Vec<Block> {
    let mut waiting = blocks.iter().flat_map(|block| frames(block));
    let paging = frames(hex("8000000000000000 0aa2 7000 7000 7000").as_bytes());
    let content = |index: usize| match index % 100 {
        place @ 0..=3 => frames(&system_info(index as u64 / 200))[place],
        14 | 39 | 64 | 89 => frames(&block(0x6831, 0xc0, "00c000"))[0],
        place @ 98.. => paging[place - 98],
        _ if index < start => FILL,
        _ => waiting.next().unwrap_or(FILL),
    };
    (0..count).map(content).enumerate().map(|(index, frame)| on_air(index, Direction::Downlink, frame)).collect()
}

fn dissected<'a>(blocks: impl IntoIterator<Item = &'a Block>, all: bool) -> Vec<Pdu> {
    let (mut dissector, mut pdus) = (Dissector::new().all(all), Vec::new());
    blocks.into_iter().for_each(|block| dissector.push(block, &mut pdus));
    dissector.finish(&mut pdus);
    pdus
}

/// `frame channel name [notes]` for each PDU of the signalling channels.
fn outline(pdus: &[Pdu]) -> Vec<String> {
    let is_signalling = |pdu: &&Pdu| !matches!(pdu.channel, Channel::Bch | Channel::Pch | Channel::Rch);
    pdus.iter().filter(is_signalling).map(line).collect()
}

fn line(pdu: &Pdu) -> String {
    let notes: String = pdu.tree.notes().iter().map(|note| format!(" [{}]", note.code.name())).collect();
    format!("{:.0} {} {}{notes}", pdu.time / 0.02, pdu.channel.name(), pdu.name)
}

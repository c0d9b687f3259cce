//! No stream of blocks may cause a panic or an unsound tree.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{Carrier, CellCode, MacChannel, Tree, field};

const BLOCKS: usize = 12_000;

fn seeds() -> Vec<Block> {
    let allocation = "2:0 4:6 2:3 0 0 12:2795 0 2:3";
    vec![
        down(0, &first_fragment(7, HEAD)),
        down(0, "01 0 1 14:77"),
        down(0, &last_fragment(TAIL)),
        down(0, &sized(&format!("00 {{fill}} 0 00 0 6:{{octets}} 101 24:7 10:3 0 1 4:2 4:0 1 {allocation}"), HEAD)),
        down(0, &(resource(7, "4:9 0 0 3:0 8:0 20:5") + &resource(7, "4:9 1 0 3:0 8:1 40:5"))),
        down(0, "11 0 1 00 10:3 0 0 4:13 2:0 1 0 2:0 5:0 8:1 0 9:5"),
        half(0, Channel::Stch, SlotPart::First, &first_fragment(7, HEAD)),
        half(0, Channel::Stch, SlotPart::Second, &last_fragment(TAIL)),
        half(0, Channel::Aach, SlotPart::Whole, "2:2 6:1 6:0"),
        bnch(0, CLEAR_CELL),
        block(Direction::Uplink, 0, Channel::SchHu, SlotPart::First, &format!("0 1 0 00 24:7 1 1 1 4:2 {HEAD}")),
        up(0, "01 0 1 14:77"),
        up(0, &sized("01 1 {fill} 6:{octets}", TAIL)),
        up(0, &sized("00 {fill} 0 00 24:7 0 6:{octets}", "4:11 1 3:0 6:2 8:1 1")),
    ]
}

fn random_bits(rng: &mut ChaCha8Rng, length: usize) -> Bits {
    (0..length).map(|_| rng.random::<bool>()).collect()
}

fn mutated(seed: &Block, slot: i64, rng: &mut ChaCha8Rng) -> Block {
    use Channel::*;
    let mut block = Block { time: slot as f64 * TdmaTime::SLOT_SECONDS, ..seed.clone() };
    block.tdma = Some(TdmaTime::from_slot_index(slot));
    block.carrier = Carrier::new(rng.random_bool(0.1).into(), None, rng.random_bool(0.5).then_some(469_881_250));
    let length = rng.random_range(0..600);
    match rng.random_range(0..40) {
        0..8 => block.bits = block.bits.iter().map(|bit| bit ^ rng.random_bool(0.03)).collect(),
        8..14 => block.bits = random_bits(rng, block.bits.len()),
        14 => block.bits = random_bits(rng, length),
        15 => block.bits = block.bits.slice(0..length / 8),
        16 | 17 => block.channel = *[Aach, Bsch, Bnch, SchF, SchHd, SchHu, Stch, Tch].choose(rng).unwrap(),
        18 => block.direction = if rng.random() { Direction::Uplink } else { Direction::Downlink },
        19 => block.time = *[f64::NAN, f64::INFINITY, -f64::INFINITY, f64::MAX, -1.0, 0.0].choose(rng).unwrap(),
        20 => block.tdma = Some(TdmaTime { multiframe: rng.random(), frame: rng.random(), timeslot: rng.random() }),
        21 => block.tdma = None,
        22 => block.crc_ok = false,
        23 => block.cell = Some(CellCode { mcc: 1, mnc: 1, colour_code: rng.random_bool(0.1).into() }),
        _ => {}
    }
    block
}

fn assert_sound(tree: &Tree) {
    for layer in tree.layers() {
        assert!(layer.range().end <= layer.bits().len());
        for node in layer.all_fields() {
            assert!(
                node.range().start <= node.range().end && node.range().end <= layer.bits().len(),
                "{}",
                node.name()
            );
        }
        let mut names: Vec<_> =
            layer.fields().filter(|node| !node.is_reserved() && !node.is_repeated()).map(|node| node.name()).collect();
        assert!(names.iter().all(|name| field(&format!("{}.{name}", layer.layer().name())).is_some()), "{names:?}");
        names.sort_unstable();
        assert!(names.is_sorted_by(|a, b| a < b), "a key stands twice in {names:?}");
    }
}

#[test]
fn random_and_mutated_blocks_give_sound_trees() {
    let (mut rng, seeds, mut slot) = (ChaCha8Rng::seed_from_u64(1), seeds(), 0);
    let mut next = |_| {
        slot += [0, 1, 4, 4, 4, 4, 4].choose(&mut rng).unwrap();
        mutated(seeds.choose(&mut rng).unwrap(), slot, &mut rng)
    };
    for all in [false, true] {
        let pdus = dissect_with(Dissector::new().all(all), &(0..BLOCKS / 2).map(&mut next).collect::<Vec<_>>());
        pdus.iter().for_each(|pdu| assert_sound(&pdu.tree));
        assert!(pdus.iter().any(|pdu| pdu.tree.get("mac.fragments").is_some()));
    }
}

#[test]
fn random_bits_give_sound_trees_on_the_other_modulations() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    for name in ["SCH-P8/F", "SCH-P8/HU", "SCH-Q/D50-16U", "SCH-Q/U150-4H", "SCH-Q/HU100-64U", "BSCH-Q", "AACH-Q"] {
        for length in 0..300 {
            let direction = if rng.random() { Direction::Uplink } else { Direction::Downlink };
            assert_sound(&name.parse::<MacChannel>().unwrap().dissect(direction, random_bits(&mut rng, length)));
        }
    }
}

#[test]
fn the_number_of_carriers_is_limited() {
    let on = |id: u32| Block { carrier: Carrier::new(id, None, None), ..down(id.into(), &first_fragment(id, HEAD)) };
    let (mut dissector, mut pdus) = (Dissector::new(), Vec::new());
    (0..=1024).for_each(|id| dissector.push(&on(id), &mut pdus));
    assert_eq!(outline(&pdus), ["MAC-RESOURCE 0 reassembly_limit"]);
}

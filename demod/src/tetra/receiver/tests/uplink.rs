//! Uplink bursts, each from a radio of its own.

use rand::Rng;
use tetrascope_dissect::SlotPart;

use super::air::{Air, EQ200, HT200, swapped};
use super::*;
use crate::tetra::coding::testing::{random_bits, seeded};
use crate::tetra::transmit::Uplink;

/// A signalling block, and where it was sent.
pub(super) type Sent = (usize, Channel, SlotPart, Bits);

/// Every kind of burst in turn, with and without silence between them.
pub(super) fn traffic(slots: usize) -> (Vec<Slot>, Vec<Sent>) {
    let (encoder, mut sent) = (Encoder::new(CELL), Vec::new());
    let slot = |index: usize| {
        let block = |len: usize, salt: usize| payload("01", len, (2 * index + salt) as i64);
        let (first, second, full) = (block(92, 0), block(92, 1), block(268, 0));
        let (stolen, speech) = (block(124, 0), random_bits(&mut seeded(index as u64), 432));
        let (content, blocks) = match index % 8 {
            0 => (Uplink::Full(&full), vec![(Channel::SchF, SlotPart::Whole, &full)]),
            1 => (
                Uplink::Subslots(Some(&first), Some(&second)),
                vec![(Channel::SchHu, SlotPart::First, &first), (Channel::SchHu, SlotPart::Second, &second)],
            ),
            2 => (Uplink::Traffic(&speech), vec![]),
            3 => (
                Uplink::Halves(&stolen, &stolen),
                vec![(Channel::Stch, SlotPart::First, &stolen), (Channel::Stch, SlotPart::Second, &stolen)],
            ),
            5 => (Uplink::Subslots(None, Some(&second)), vec![(Channel::SchHu, SlotPart::Second, &second)]),
            6 => (Uplink::Subslots(Some(&first), None), vec![(Channel::SchHu, SlotPart::First, &first)]),
            _ => (Uplink::Subslots(None, None), vec![]),
        };
        sent.extend(blocks.into_iter().map(|(channel, part, bits)| (index, channel, part, bits.clone())));
        encoder.uplink(content).unwrap()
    };
    ((0..slots).map(slot).collect(), sent)
}

pub(super) fn heard(blocks: &[Block]) -> Vec<Sent> {
    let slot = |block: &Block| (block.time / TdmaTime::SLOT_SECONDS).round() as usize;
    blocks.iter().filter(|b| b.crc_ok).map(|b| (slot(b), b.channel, b.part, b.bits.clone())).collect()
}

pub(super) fn receive_alone(samples: &[Complex32], piece: usize) -> (Vec<Block>, Status) {
    run(receiver(Direction::Uplink, RATE, Some(CELL)), samples, piece)
}

#[test]
fn each_burst_has_its_own_timing_frequency_and_level() {
    let ((slots, sent), mut rng) = (traffic(48), seeded(4));
    let mut samples = Air { ebn0_db: 55.0, lead_in: 50 * SLOT_SAMPLES, ..Air::CLEAR }.carry(&[]);
    let mut radios = Vec::new();
    for (index, slot) in slots.into_iter().enumerate() {
        let (offset_hz, db) = (rng.random_range(-2000.0..2000.0), rng.random_range(-35.0..0.0));
        let delay = vec![(rng.random_range(0.0..150.0), 0.0)].leak();
        let air = Air { ebn0_db: 99.0, offset_hz, fading: (0.0, delay), seed: index as u64, ..Air::CLEAR };
        for (sum, sample) in samples[index * SLOT_SAMPLES..].iter_mut().zip(air.carry(&[slot])) {
            *sum += sample * 10f32.powf(db / 20.0);
        }
        radios.push((offset_hz as f32, db));
    }
    let (blocks, status) = receive_alone(&samples, 3600);
    assert_eq!(heard(&blocks), sent);
    assert!(status.locked && blocks.len() == sent.len());
    for (block, (slot, ..)) in blocks.iter().zip(sent) {
        let (quality, (hertz, db)) = (block.quality, radios[slot]);
        assert!((quality.frequency_error_hz.unwrap() - hertz).abs() < 3.0, "{quality:?}, not {hertz} Hz");
        assert!((quality.level_dbfs.unwrap() - db).abs() < 0.3, "{quality:?}, not {db} dB");
        assert!((quality.snr_db.unwrap() - (58.0 + db).min(40.0)) > -3.0, "{quality:?} at {db} dB");
        assert_eq!((block.tdma, block.direction), (None, Direction::Uplink));
    }
}

#[test]
fn a_downlink_gives_the_cell_and_the_slot_numbers() {
    let ((slots, sent), mut uplink) = (traffic(24), receiver(Direction::Uplink, RATE, None));
    receive_downlink(&Air::CLEAR.carry(&control_channel(26))).0.iter().for_each(|block| uplink.follow_downlink(block));
    let (blocks, _) = run(uplink, &Air { lead_in: 50, ..Air::CLEAR }.carry(&slots), 3600);
    assert_eq!(heard(&blocks), sent);
    assert_eq!(blocks[0].tdma, Some(TdmaTime::from_slot_index(58)));
}

#[test]
fn pieces_of_any_size_and_either_sense_of_i_and_q_give_the_same_blocks() {
    let (slots, sent) = traffic(16);
    let samples = Air { offset_hz: 800.0, ..Air::CLEAR }.carry(&slots);
    let blocks = [1, 511, 1_000_000].map(|piece| receive_alone(&samples, piece).0);
    assert!(heard(&blocks[0]) == sent && blocks[0] == blocks[1] && blocks[0] == blocks[2]);
    let (blocks, status) = receive_alone(&swapped(&samples), 3600);
    assert!(heard(&blocks) == sent && status.swapped_iq);
}

#[test]
fn loss_stays_low_in_noise_and_in_fading() {
    let (slots, sent) = traffic(400);
    for (ebn0_db, fading, most) in [(3.5, Air::CLEAR.fading, 4), (14.0, HT200, 6), (20.0, EQ200, 8)] {
        let air = Air { ebn0_db, fading, offset_hz: 200.0, ..Air::CLEAR };
        let heard = heard(&receive_alone(&air.carry(&slots), 3600).0);
        assert!(heard.iter().all(|block| sent.iter().any(|sent| sent.3 == block.3)), "a wrong block");
        let loss = 100 * (sent.len() - heard.len()) / sent.len();
        println!("{ebn0_db} dB in {fading:?}: {loss} % lost");
        assert!(loss <= most);
    }
}

#[test]
fn a_control_burst_that_starts_within_a_symbol_is_received() {
    let (slots, sent) = traffic(8);
    let slots: Vec<_> = slots.iter().map(Slot::paired_from_the_start).collect();
    assert_eq!(heard(&receive_alone(&Air::CLEAR.carry(&slots), 3600).0), sent);
}

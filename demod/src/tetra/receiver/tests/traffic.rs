//! What the costly passes do for speech, and what is lost without them.

use super::air::{Air, EQ200};
use super::*;
use crate::Passes;
use crate::tetra::slot::testing::TRAFFIC;
use crate::traffic::Speech;

const SLOTS: usize = 400;

/// The shares of a call's slots that are erased, and of its bits that are wrong.
fn speech(air: Air, passes: Passes) -> (f32, f32) {
    let (encoder, aach, mut slots) = (Encoder::new(CELL), TRAFFIC.parse().unwrap(), control_channel(SLOTS));
    let frame = |index: usize, salt: usize| payload("", Speech::FRAME_BITS, (2 * index + salt) as i64);
    let coded = |index: usize| Speech::encode(Some(&frame(index, 0)), &frame(index, 1)).unwrap();
    // Frame 18 is left to control.
    let call = Vec::from_iter((0..SLOTS).filter(|index| !(8..12).contains(&(index % 72))));
    call.iter().for_each(|&index| slots[index] = encoder.downlink(&aach, Downlink::Traffic(&coded(index))).unwrap());
    let setup = Setup { rate: RATE, start_time: 0.0, carrier: Carrier::default(), cell: None, traffic: true };
    let mut receiver = super::super::open(Direction::Downlink, &setup);
    receiver.limit_passes(passes);
    let (blocks, _) = run(receiver, &air.carry(&slots), 3600);
    let (mut good, mut wrong, mut bits) = (0, 0, 0);
    for block in blocks.iter().filter(|block| block.channel == Channel::Tch) {
        let sent = coded((block.time / TdmaTime::SLOT_SECONDS).round() as usize);
        good += usize::from(!Speech::decode(block).is_bad);
        wrong += sent.iter().zip(block.bits.iter()).filter(|(sent, heard)| sent != heard).count();
        bits += sent.len();
    }
    (1.0 - good as f32 / call.len() as f32, wrong as f32 / bits as f32)
}

#[test]
fn the_equaliser_keeps_speech_whole_in_eq200() {
    let air = Air { ebn0_db: 20.0, fading: EQ200, ..Air::CLEAR };
    let [(plain, _), (equalised, _)] = [Passes::Differential, Passes::Equaliser].map(|passes| speech(air, passes));
    println!("erased: {plain} without the equaliser, {equalised} with it");
    assert!(equalised <= 0.02 && equalised < plain / 2.0);
}

#[test]
fn the_coherent_detector_halves_the_errors_of_speech_in_noise() {
    let air = Air { ebn0_db: 6.0, ..Air::CLEAR };
    let [(_, plain), (_, coherent)] = [Passes::Differential, Passes::Equaliser].map(|passes| speech(air, passes));
    println!("wrong bits: {plain} by differential detection, {coherent} by coherent");
    assert!(coherent < plain / 2.0);
}

#[test]
fn each_pass_can_be_given_up() {
    let lost = |air: Air, passes| {
        let mut receiver = receiver(Direction::Downlink, RATE, Some(CELL));
        receiver.limit_passes(passes);
        lost(&run(receiver, &air.carry(&control_channel(100)), 3600).0, 100).len()
    };
    let (weak, echoing) = (Air { ebn0_db: 3.0, ..Air::CLEAR }, Air { ebn0_db: 20.0, fading: EQ200, ..Air::CLEAR });
    assert!(lost(weak, Passes::Coherent) == 0 && lost(weak, Passes::Differential) > 10);
    assert!(lost(echoing, Passes::Equaliser) + 5 < lost(echoing, Passes::Coherent));
}

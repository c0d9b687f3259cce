//! Single bursts through a lasting echo.

use std::f32::consts::FRAC_PI_4;

use super::air::{Air, swapped};
use super::uplink::{heard, receive_alone, traffic};
use super::*;
use crate::tetra::transmit::Direct;

/// The delay in µs and the gain of echoes of equal power, each with a tuning error and noise of its own.
fn echoes() -> impl Iterator<Item = (Air, f32, Complex32)> {
    let phases = |(case, micros): (u8, f32)| {
        (0..8_u8).filter(move |eighths| (eighths + case) % 2 == 0).map(move |eighths| {
            let (offset_hz, seed) = (300.0 * f64::from(eighths) - 1000.0, u64::from(8 * case + eighths));
            let air = Air { offset_hz, ebn0_db: 18.0, lead_in: 700, seed, ..Air::CLEAR };
            (air, micros, Complex32::cis(f32::from(eighths) * FRAC_PI_4))
        })
    };
    (0..).zip([27.8, 41.7, 55.6, 69.4, 83.3, 97.2, 111.1]).flat_map(phases)
}

/// Asserts that hardly any of `sent` blocks is lost through each echo, by the number that `receive` gets right.
fn assert_equalised(slots: &[Slot], sent: usize, receive: impl Fn(&[Complex32]) -> usize) {
    let lost = |(air, micros, gain): (Air, f32, Complex32)| sent - receive(&air.with_echo(slots, micros, gain));
    let lost: Vec<_> = echoes().map(lost).collect();
    println!("lost of {sent}: {lost:?}");
    assert!(100 * lost.iter().sum::<usize>() <= sent * lost.len() && lost.iter().all(|&lost| 10 * lost <= sent));
}

#[test]
fn an_uplink_is_equalised_at_any_phase_of_an_echo_up_to_two_symbols_late() {
    let (slots, sent) = traffic(32);
    assert_equalised(&slots, sent.len(), |samples| {
        let heard = heard(&receive_alone(samples, 3600).0);
        heard.iter().filter(|block| sent.iter().any(|sent| (sent.1, &sent.3) == (block.1, &block.3))).count()
    });
}

#[test]
fn pieces_of_any_size_and_either_sense_of_i_and_q_give_the_same_through_an_echo() {
    let (slots, sent) = traffic(16);
    let samples = Air { ebn0_db: 22.0, ..Air::CLEAR }.with_echo(&slots, 55.6, Complex32::I);
    let blocks = [1, 511, 1_000_000].map(|piece| receive_alone(&samples, piece).0);
    assert!(blocks[0] == blocks[1] && blocks[0] == blocks[2]);
    assert_eq!(heard(&blocks[0]), sent);
    let (blocks, status) = receive_alone(&swapped(&samples), 3600);
    assert!(heard(&blocks).ends_with(&sent[1..]) && status.swapped_iq);
}

#[test]
fn direct_mode_is_equalised_too() {
    // The system code of direct mode, and frame 1.
    let sent: Vec<_> = (0..16).map(|index| payload("1101 00 00 0 00 00 00 00001 00", 184, index)).collect();
    let slots = sent.iter().map(|both| Encoder::for_direct_mode(1, 1).direct(Direct::Sync(both)).unwrap());
    assert_equalised(&Vec::from_iter(slots), 2 * sent.len(), |samples| {
        run(receiver(Direction::Direct, RATE, None), samples, 3600).0.iter().filter(|block| block.crc_ok).count()
    });
}

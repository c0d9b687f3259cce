//! Guards on the loss in noise and fading.

use std::f32::consts::FRAC_PI_4;

use super::air::{Air, EQ200, Fading, HT200, TU50, swapped};
use super::*;
use crate::simd::LEVEL;
use crate::tetra::coding::testing::{LEFT_TO_THE_CRC, simd_levels};

/// The per cent of SCH/F blocks lost, with tuning and clock error.
fn loss(ebn0_db: f32, fading: Fading, slots: usize) -> f32 {
    let air = Air { rate: RATE * 1.000_05, offset_hz: 420.0, ebn0_db, fading, lead_in: 200, seed: 3 };
    100.0 * lost(&receive_downlink(&air.carry(&control_channel(slots))).0, slots).len() as f32 / slots as f32
}

#[test]
fn loss_stays_low_in_noise_and_in_fading() {
    for (ebn0_db, fading, most) in
        [(1.5, Air::CLEAR.fading, 3.0), (13.0, TU50, 7.0), (13.0, HT200, 3.0), (16.0, EQ200, 3.0)]
    {
        let loss = loss(ebn0_db, fading, 500);
        println!("{ebn0_db} dB in {fading:?}: {loss:.1} % lost");
        assert!(loss <= most);
    }
}

/// Wrong blocks are too rare to count, but each that reaches the CRC passes it once in 65,536 times.
#[test]
fn all_passes_together_let_under_one_wrong_block_in_100_000_through() {
    const SLOTS: usize = 300;
    let steady = Air::CLEAR.fading;
    for (ebn0_db, fading) in [
        (0.0, steady),
        (1.0, steady),
        (2.0, steady),
        (3.5, steady),
        (5.0, TU50),
        (5.0, HT200),
        (9.0, EQ200),
        (20.0, EQ200),
    ] {
        let loss = loss(ebn0_db, fading, SLOTS);
        let wrong = LEFT_TO_THE_CRC.take().len() as f64 / SLOTS as f64 / 65_536.0;
        println!("{ebn0_db} dB in {fading:?}: {loss:.1} % lost, {:.2} wrong in 100,000", 1e5 * wrong);
        assert!(wrong < 1e-5);
    }
}

#[test]
fn an_echo_of_equal_power_is_equalised_at_any_phase_up_to_two_symbols_late() {
    let (slots, mut failures) = (control_channel(48), Vec::new());
    for (case, micros) in [27.8, 41.7, 55.6, 69.4, 83.3, 97.2, 111.1].into_iter().enumerate() {
        for eighths in 0..8_u8 {
            let (rate, offset_hz) = (RATE * (1.0 + 3e-5 * (case as f64 - 3.0)), 300.0 * f64::from(eighths) - 1000.0);
            let air = Air { rate, offset_hz, ebn0_db: 18.0, lead_in: 200, seed: eighths.into(), ..Air::CLEAR };
            let samples = air.with_echo(&slots, micros, Complex32::cis(f32::from(eighths) * FRAC_PI_4));
            let (blocks, status) = receive_downlink(&if eighths % 3 == 0 { swapped(&samples) } else { samples });
            let (lost, bad) = (lost(&blocks, slots.len()), blocks.iter().filter(|block| !block.crc_ok).count());
            let error_hz = status.frequency_error_hz.map(|hertz| f64::from(hertz.abs()) - offset_hz.abs());
            if !lost.is_empty() || bad > 0 || error_hz.is_none_or(|hertz| hertz.abs() > 100.0) {
                failures.push(format!("{micros} µs at {eighths}/8: {bad} bad, {error_hz:?} Hz off, lost {lost:?}"));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn an_echo_may_come_and_go_and_the_clock_may_drift_under_it() {
    let (slots, air) = (control_channel(300), Air { rate: RATE * 1.000_1, ebn0_db: 18.0, ..Air::CLEAR });
    for (micros, gain) in [(27.8, Complex32::I), (83.3, Complex32::I), (111.1, Complex32::cis(FRAC_PI_4))] {
        let (mut samples, echoing) = (air.carry(&slots), air.with_echo(&slots, micros, gain));
        assert_eq!(lost(&receive_downlink(&echoing).0, slots.len()), [0; 0], "{micros} µs");
        let middle = 60 * SLOT_SAMPLES..200 * SLOT_SAMPLES;
        samples[middle.clone()].copy_from_slice(&echoing[middle]);
        assert_eq!(lost(&receive_downlink(&samples).0, slots.len()), [0; 0], "{micros} µs for a while");
    }
}

#[test]
fn a_cell_that_repeats_one_burst_is_found_through_an_echo() {
    let mut slots = control_channel(11);
    let (sync, idle) = (slots.split_off(10), vec![slots[0].clone(); 15]);
    for (micros, gain) in [(69.4, Complex32::ONE), (83.3, Complex32::I), (111.1, -Complex32::ONE)] {
        let samples = Air { ebn0_db: 18.0, ..Air::CLEAR }.with_echo(&[&sync[..], &idle].concat(), micros, gain);
        let good = receive_downlink(&samples).0.into_iter().filter(|block| block.crc_ok && block.bits == message(0));
        assert_eq!(good.count(), idle.len(), "{micros} µs");
    }
}

#[test]
fn every_instruction_set_hears_the_same() {
    let samples = Air { ebn0_db: 17.0, fading: EQ200, ..Air::CLEAR }.carry(&control_channel(60));
    let heard = |level| {
        LEVEL.set(level);
        let blocks = receive_downlink(&samples).0.into_iter().filter(|block| block.channel.is_signalling());
        blocks.map(|block| (block.crc_ok.then_some(block.bits), block.quality.snr_db.unwrap())).collect::<Vec<_>>()
    };
    let plain = heard(fearless_simd::Level::baseline());
    assert!(plain.iter().filter(|block| block.0.is_some()).count() >= 59);
    for level in simd_levels() {
        let vector = heard(level);
        assert_eq!(vector.len(), plain.len(), "{level:?}");
        assert!(vector.iter().zip(&plain).all(|(a, b)| a.0 == b.0 && (a.1 - b.1).abs() < 0.1), "{level:?}");
    }
}

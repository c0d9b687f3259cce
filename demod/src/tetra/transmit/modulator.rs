//! π/4-DQPSK with root-raised-cosine pulses (TS 100 392-2 clauses 5.4 and 5.5).

use std::collections::VecDeque;
use std::f64::consts::{FRAC_PI_4, PI};

use num_complex::Complex32;

use super::super::burst::{BIT_RATE, SLOT_BITS, phase_step};
use super::{SampleClock, Slot, TransmitError};

const ROLL_OFF: f64 = 0.35;
/// How far a pulse reaches to either side, in bit periods.
const REACH: usize = 24;
/// The points of the pulse's table in one bit period.
const RESOLUTION: usize = 64;
/// The symbols before a burst that give the receiver a phase to start from.
const LEAD_IN_SYMBOLS: i64 = 2;
/// How far the output stays behind the input, since the next slot's pulses reach back.
const LAG_BITS: i64 = REACH as i64 + 2 * LEAD_IN_SYMBOLS;

/// Turns slots into IQ samples of unit mean power, the first at the start of the first slot.
#[derive(Debug, Clone)]
pub struct Modulator {
    clock: SampleClock,
    pulse: Vec<f32>,
    /// The symbols that still reach the next sample, each with its time in bit periods.
    symbols: VecDeque<(i64, Complex32)>,
    /// In units of π/4.
    phase: i32,
    /// The end of the last burst, and of the last slot, in bit periods.
    burst_end: Option<i64>,
    slot_end: i64,
}

impl Modulator {
    /// A modulator that gives `sample_rate` samples a second.
    pub fn new(sample_rate: f64) -> Result<Self, TransmitError> {
        Ok(Self {
            clock: SampleClock::new(BIT_RATE, sample_rate)?,
            pulse: (0..REACH * RESOLUTION + 2).map(|point| pulse(point as f64 / RESOLUTION as f64) as f32).collect(),
            symbols: VecDeque::new(),
            phase: 0,
            burst_end: None,
            slot_end: 0,
        })
    }

    /// Goes on at another rate, as a drifting clock does.
    pub fn set_rate(&mut self, sample_rate: f64) -> Result<(), TransmitError> {
        self.clock.set_rate(sample_rate)
    }

    /// Sends the next slot, and appends the samples that later slots cannot change.
    pub fn push(&mut self, slot: &Slot, samples: &mut Vec<Complex32>) {
        for burst in &slot.bursts {
            let mut time = self.slot_end + burst.start as i64;
            if self.burst_end != Some(time) {
                (0..LEAD_IN_SYMBOLS).rev().for_each(|early| self.send(time - 2 * early, phase_step(false, false)));
            }
            for pair in slot.bits[burst.clone()].chunks_exact(2) {
                time += 2;
                self.send(time, phase_step(pair[0], pair[1]));
            }
            self.burst_end = Some(time);
        }
        self.slot_end += SLOT_BITS as i64;
        self.sample_until(self.slot_end - LAG_BITS, samples);
    }

    /// Appends the remaining samples, up to where the last pulse has died away.
    pub fn finish(mut self, samples: &mut Vec<Complex32>) {
        self.sample_until(self.slot_end.max(self.burst_end.map_or(0, |end| end + REACH as i64)), samples);
    }

    fn send(&mut self, time: i64, step: i32) {
        self.phase = (self.phase + step).rem_euclid(8);
        self.symbols.push_back((time, Complex32::cis((f64::from(self.phase) * FRAC_PI_4) as f32)));
    }

    fn sample_until(&mut self, end: i64, samples: &mut Vec<Complex32>) {
        loop {
            let now = self.clock.now();
            if now >= end as f64 {
                return;
            }
            while self.symbols.pop_front_if(|(time, _)| now - *time as f64 > REACH as f64).is_some() {}
            let mut sum = Complex32::ZERO;
            for &(time, symbol) in self.symbols.iter().take_while(|(time, _)| *time as f64 - now <= REACH as f64) {
                let place = (now - time as f64).abs() as f32 * RESOLUTION as f32;
                let point = place as usize;
                let (before, after) = (self.pulse[point], self.pulse[point + 1]);
                sum += symbol * (before + (after - before) * (place - point as f32));
            }
            samples.push(sum);
            self.clock.tick();
        }
    }
}

/// The pulse, `bits` bit periods from its peak. Its outer half is tapered, to keep the neighbouring channels clean.
fn pulse(bits: f64) -> f64 {
    // The formula is 0/0 at two points; a step this small aside it is exact enough.
    let t = bits / 2.0 + 1e-7;
    let ideal = ((PI * t * (1.0 - ROLL_OFF)).sin() + 4.0 * ROLL_OFF * t * (PI * t * (1.0 + ROLL_OFF)).cos())
        / (PI * t * (1.0 - (4.0 * ROLL_OFF * t).powi(2)));
    let taper = (2.0 * bits / REACH as f64 - 1.0).clamp(0.0, 1.0);
    ideal * (PI / 2.0 * taper).cos().powi(2)
}

#[cfg(test)]
mod tests {
    use super::super::super::coding::testing::{CELL, random_bits, seeded};
    use super::super::{Downlink, Encoder, Uplink};
    use super::*;

    fn modulated(rate: f64, slots: &[Slot]) -> Vec<Complex32> {
        let (mut modulator, mut samples) = (Modulator::new(rate).unwrap(), Vec::new());
        slots.iter().for_each(|slot| modulator.push(slot, &mut samples));
        modulator.finish(&mut samples);
        samples
    }

    /// Checks the phase steps of a burst behind a matched filter.
    fn assert_sent(samples: &[Complex32], rate: f64, start: usize, bits: &[bool]) {
        let symbol = |time: usize| -> Complex32 {
            let weight = |index: usize| pulse((index as f64 * BIT_RATE / rate - time as f64).abs()) * 18e3 / rate;
            samples.iter().enumerate().map(|(index, sample)| sample * weight(index) as f32).sum()
        };
        for (index, pair) in bits.chunks_exact(2).enumerate() {
            let step = symbol(start + 2 * index + 2) * symbol(start + 2 * index).conj();
            let expected = Complex32::cis((f64::from(phase_step(pair[0], pair[1])) * FRAC_PI_4) as f32);
            assert!((step - expected).norm() < 0.01, "symbol {index}: {step}");
        }
    }

    #[test]
    fn a_downlink_has_the_right_phase_steps_at_an_odd_rate() {
        let mut rng = seeded(1);
        let (aach, block) = (random_bits(&mut rng, 14), random_bits(&mut rng, 268));
        let slot = Encoder::new(CELL).downlink(&aach, Downlink::Full(&block)).unwrap();
        assert_sent(&modulated(50_123.0, &[slot.clone(), slot.clone()]), 50_123.0, SLOT_BITS, &slot.bits);
    }

    #[test]
    fn an_uplink_is_silent_until_its_burst_half_a_symbol_off_the_grid() {
        let block = random_bits(&mut seeded(2), 92);
        let slot = Encoder::new(CELL).uplink(Uplink::Subslots(None, Some(&block))).unwrap();
        let samples = modulated(72e3, std::slice::from_ref(&slot));
        assert!(samples[..500].iter().all(|&sample| sample == Complex32::ZERO));
        assert_sent(&samples, 72e3, 289, &slot.bits[289..495]);
    }

    #[test]
    fn impossible_rates_are_refused() {
        for rate in [0.0, -1.0, 24e3, f64::NAN, f64::INFINITY] {
            assert!(Modulator::new(rate).is_err());
        }
    }
}

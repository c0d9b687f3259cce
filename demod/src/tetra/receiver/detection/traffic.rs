//! The soft bits of traffic, for which no CRC says whether the cheap pass was good enough.

use super::coherent::PhaseTrellis;
use super::iterative::{LEAST_NOISE, MOST_NOISE};
use super::{EQUALISED_UNIT, Reception};
use crate::carrier::Passes;
use crate::tetra::burst::SLOT_BITS;
use crate::tetra::receiver::equalisation::{Equaliser, Sounding};
use crate::tetra::receiver::signal::Steps;

/// With less than this share of noise and echo, differential detection gets under one bit in 100,000 wrong.
const CLEAN: f32 = 0.025;
/// The equaliser is preferred where it leaves less than this share of what spoils the burst.
const EXPLAINED: f32 = 0.7;
/// How quickly its first guesses track the channel. The one that explains the burst best is kept.
const AGILITIES: [f32; 3] = [0.24, 0.15, 0.07];
/// How often it estimates the channel again from its own decisions.
const ROUNDS: usize = 3;

impl Reception {
    /// The coherent detector's soft bits, or the equaliser's where echoes spoil the burst. A clean one needs neither.
    pub(super) fn thorough_bits(&self) -> Option<[i8; SLOT_BITS]> {
        if self.noise < CLEAN || self.passes < Passes::Coherent {
            return None;
        }
        let steps = self.equalised_steps().or_else(|| {
            let mut steps = Steps::UNKNOWN;
            let trellis = PhaseTrellis::new(&self.symbols, self.noise.clamp(LEAST_NOISE, MOST_NOISE));
            trellis.detect(&self.pattern.known, &mut steps);
            (!self.echoes).then_some(steps)
        })?;
        Some(self.soft_bits(&steps, EQUALISED_UNIT))
    }

    fn equalised_steps(&self) -> Option<Steps> {
        if self.passes < Passes::Equaliser {
            return None;
        }
        let (sounding, known) = (Sounding::new(&self.symbols, self.pattern), &self.pattern.known);
        let equalised = AGILITIES.map(|agility| {
            let (mut equaliser, mut steps) = (Equaliser::new(&self.symbols, &sounding, known, agility), Steps::UNKNOWN);
            (0..ROUNDS).for_each(|_| equaliser.detect(known, &mut steps));
            (equaliser.residue(), steps)
        });
        let (residue, steps) = equalised.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        (self.echoes || residue < EXPLAINED * self.noise).then_some(steps)
    }
}

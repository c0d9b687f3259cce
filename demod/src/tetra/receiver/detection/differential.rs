//! Differential detection, and the packing of any detector's phase steps into a burst's soft bits.

use fearless_simd::{f32x16, i16x32, i32x16, prelude::*};

use super::Reception;
use crate::simd::{LANES, vectorised};
use crate::tetra::burst::SLOT_BITS;
use crate::tetra::receiver::signal::{SPAN, Steps};

impl Reception {
    /// Differential detection, times `scale`: each symbol is the phase reference of the next.
    pub(crate) fn differential_bits(&self, scale: f32) -> [i8; SLOT_BITS] {
        let wave = &*self.symbols.wave;
        vectorised!(simd => self.pack(#[inline(always)] |at| {
            let step = wave.load(simd, at).times_conjugate(wave.delayed(simd, at, 1));
            soft_pairs(step.re + step.im, step.re - step.im, scale)
        }))
    }

    /// `steps` times `scale`, at their places in the burst.
    pub(crate) fn soft_bits(&self, Steps { first, second }: &Steps, scale: f32) -> [i8; SLOT_BITS] {
        vectorised!(simd => self.pack(#[inline(always)] |at| {
            soft_pairs(first.load(simd, at), second.load(simd, at), scale)
        }))
    }

    /// Places the soft bits that `vector` gives for each sixteen steps.
    #[inline(always)]
    fn pack<S: Simd>(&self, vector: impl Fn(usize) -> i16x32<S>) -> [i8; SLOT_BITS] {
        let (mut pairs, mut soft, first) = ([0; 2 * SPAN], [0; SLOT_BITS], 2 * self.pattern.active.start);
        for (at, pairs) in (0..SPAN).step_by(2 * LANES).zip(pairs.as_chunks_mut::<{ 4 * LANES }>().0) {
            vector(at).saturating_narrow(vector(at + LANES)).store_slice(pairs);
        }
        let heard = &pairs[self.pattern.step_bit(first)..2 * self.symbols.len];
        soft[first..first + heard.len()].copy_from_slice(heard);
        soft
    }
}

/// The soft bits of sixteen steps, in the order in which they were sent.
#[inline(always)]
fn soft_pairs<S: Simd>(first: f32x16<S>, second: f32x16<S>, scale: f32) -> i16x32<S> {
    let first = (first * scale).max(-127.0).min(127.0).round_ties_even().to_int::<i32x16<S>>();
    let second = (second * scale).max(-127.0).min(127.0).round_ties_even().to_int::<i32x16<S>>();
    first.zip_low(second).saturating_narrow(first.zip_high(second))
}

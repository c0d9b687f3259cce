//! Measures how many values an overloaded converter has clipped.

use bytemuck::cast_slice;
use num_complex::Complex32;

use super::kernels::Levels;
use crate::band::Overload;
use crate::simd::vectorised;

/// The highest values of integer formats lie within this range of full scale.
const FULL_SCALE: std::ops::RangeInclusive<f32> = 0.99..=1.0;
/// Shares of the extreme value: from which a value is at it, just short of it, and in the zone below it.
const AT: f32 = 0.999_99;
const JUST_SHORT: f32 = 0.99;
const ZONE: f32 = 0.9;
/// Where I is clipped, Q goes on, so some samples have this many times the power of the extreme value.
const CORNER: f32 = 1.2;
/// A frame is overloaded if this share of its values is clipped, and the input if so many frames are.
const LEAST_SHARE: f32 = 0.02;
const LEAST_FRAMES: u64 = 3;

/// Whether the extremes are full scale, or as alike as two rails are.
pub(super) fn is_likely(levels: &Levels) -> bool {
    is_full_scale(levels) || (levels.highest + levels.lowest).abs() < 1e-3 * levels.highest
}

fn is_full_scale(levels: &Levels) -> bool {
    FULL_SCALE.contains(&levels.highest) || FULL_SCALE.contains(&-levels.lowest)
}

/// The share of the values that have piled up at the extremes. Those need not be full scale: a 12-bit converter's
/// values may be stored in 16 bits, or as floats.
pub(super) fn share(samples: &[Complex32], levels: &Levels) -> f32 {
    let values = cast_slice::<_, f32>(samples);
    let beyond = |share: f32| -> u32 {
        let (low, high) = (share * levels.lowest, share * levels.highest);
        vectorised!(_simd => values.iter().fold(0, |count: u32, &value| count.wrapping_add(u32::from((value < low) | (value > high)))))
    };
    let at = beyond(AT);
    let share = at as f32 / values.len() as f32;
    // A weak signal has few values, and a constant envelope dwells near its extremes, but neither piles up there.
    let is_clipped =
        || (is_full_scale(levels) || beyond(JUST_SHORT) > at) && f64::from(at) > 0.5 * f64::from(beyond(ZONE) - at);
    let rail = levels.highest.max(-levels.lowest);
    let reaches_corners = || samples.iter().any(|sample| sample.norm_sqr() > CORNER * rail * rail);
    if share >= LEAST_SHARE && is_clipped() && reaches_corners() { share } else { 0.0 }
}

/// The overloaded frames so far.
#[derive(Default)]
pub(super) struct ClippingLog {
    frames: u64,
    shares: f64,
}

impl ClippingLog {
    pub(super) fn add(&mut self, share: f32) {
        if share >= LEAST_SHARE {
            (self.frames, self.shares) = (self.frames + 1, self.shares + f64::from(share));
        }
    }

    pub(super) fn report(&self) -> Option<Overload> {
        (self.frames >= LEAST_FRAMES).then(|| Overload { clipped: (self.shares / self.frames as f64) as f32 })
    }
}

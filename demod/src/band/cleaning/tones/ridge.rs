//! Follows a peak from spectrum to spectrum. It is cheap, and most peaks end here.

use num_complex::Complex32;

use crate::band::channeliser::Frame;
use crate::band::plan::{ROUND, around};

/// The bins by which a tone may move from one frame to the next: about 40 kHz a second.
const STRIDE: usize = 7;
/// A peak is four bins wide, and is held against so many on each side.
const FLANK: usize = 5;
const REACH: usize = STRIDE + 2 + FLANK;
/// A peak with this many times the power of a bin beside it is followed. Noise has about 7.
pub(super) const CLEAR: f32 = 13.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Peak {
    /// Its centre of gravity, in bins that do not come round to zero.
    pub(super) bin: f64,
    pub(super) contrast: f32,
}

/// The peak in each frame, starting near `bin` in the frame `first`.
pub(super) fn follow(frames: &[Frame], size: usize, first: usize, bin: f64) -> [Peak; ROUND] {
    let (mut ridge, mut last) = ([Peak::default(); ROUND], bin);
    for frame in (first..ROUND).chain((0..first).rev()) {
        if frame + 1 == first {
            last = ridge[first].bin;
        }
        let peak = peak_near(&frames[frame].data[..size], last);
        last = if peak.contrast > CLEAR { peak.bin } else { last };
        ridge[frame] = Peak { bin: last, ..peak };
    }
    ridge
}

fn peak_near(bins: &[Complex32], bin: f64) -> Peak {
    let first = bin.round() as isize - REACH as isize;
    let (start, mut powers) = (around(first, bins.len()), [0.0_f32; 2 * REACH + 1]);
    powers.iter_mut().zip(bins[start..].iter().chain(bins)).for_each(|(power, bin)| *power = bin.norm_sqr());
    let (mut low, mut best) = (REACH, 0.0);
    for place in REACH - STRIDE..REACH + STRIDE {
        if powers[place] + powers[place + 1] > best {
            (low, best) = (place, powers[place] + powers[place + 1]);
        }
    }
    let top = low - 1..low + 3;
    let power: f32 = powers[top.clone()].iter().sum();
    let flanks: f32 = powers[top.start - FLANK..top.start].iter().chain(&powers[top.end..top.end + FLANK]).sum();
    let centre = top.map(|i| f64::from(powers[i]) * i as f64).sum::<f64>() / f64::from(power);
    Peak { bin: first as f64 + centre, contrast: power / (flanks + f32::MIN_POSITIVE) * (2 * FLANK) as f32 }
}

/// How many bins the ridge climbs over the length of a frame, at this one.
pub(super) fn slope(ridge: &[Peak; ROUND], frame: usize, hop: f64) -> f64 {
    let is_clear = |other: &usize| ridge.get(*other).is_some_and(|peak| peak.contrast > CLEAR);
    let [before, after] = [frame.wrapping_sub(1), frame + 1].map(|other| Some(other).filter(is_clear).unwrap_or(frame));
    (ridge[after].bin - ridge[before].bin) / (after - before).max(1) as f64 / hop
}

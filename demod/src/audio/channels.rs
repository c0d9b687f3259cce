//! Tells whether the two channels of a sound file hold I and Q, one signal, or sound for the ears.

use num_complex::{Complex32, Complex64};

/// So many samples of a segment are looked at, at most.
const LOOKS: usize = 1024;
/// With one signal, what the channels do not share has less than this share of the power. I and Q whose image is only
/// 6 dB down have 0.11.
const MOST_UNSHARED: f64 = 0.04;
/// No change counts for more than this many times the mean, since a lone impulse would pass for one signal.
const MOST_CHANGE: f64 = 3.0;
/// Music and speech have an RMS frequency under this, and a mean fourth power above this many squared mean powers.
/// TETRA is wider, and TETRAPOL steadier.
const MOST_SOUND_HZ: f64 = 3_500.0;
const LEAST_SPIKINESS: f64 = 1.4;

/// What a segment seems to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Look {
    Silence,
    /// One signal, which is the stronger in this channel.
    Mono(usize),
    /// Two channels of music or speech.
    Stereo,
    Iq,
}

pub(super) fn look(segment: &[Complex32], rate: f64) -> Look {
    let wide = |sample: Complex32| Complex64::new(sample.re.into(), sample.im.into());
    let pairs = || segment.windows(2).step_by(segment.len() / LOOKS + 1).map(|pair| (wide(pair[0]), wide(pair[1])));
    // Differences leave out the offset and the hum that both channels may share.
    let most = MOST_CHANGE * pairs().map(|(a, b)| (b - a).l1_norm()).sum::<f64>() / pairs().count() as f64;
    let (changes, squares) = pairs().map(|(a, b)| b - a).fold((0.0, Complex64::ZERO), |(power, squares), change| {
        let change = change * (most / change.l1_norm()).min(1.0);
        (power + change.norm_sqr(), squares + change * change)
    });
    if changes == 0.0 {
        return Look::Silence;
    }
    if changes - squares.norm() < MOST_UNSHARED * (changes + squares.norm()) {
        // Channels that are nearly equal must not take turns, as their signs may differ.
        return Look::Mono(usize::from(squares.re < -0.6 * changes));
    }
    let count = pairs().count() as f64;
    let mean = pairs().map(|(sample, _)| sample).sum::<Complex64>() / count;
    let powers = pairs().map(|(sample, _)| (sample - mean).norm_sqr());
    let (power, fourth) = powers.fold((0.0, 0.0), |(sum, fourth), power| (sum + power, fourth + power * power));
    let is_low = changes < power * (std::f64::consts::TAU * MOST_SOUND_HZ / rate).powi(2);
    if is_low && fourth * count > LEAST_SPIKINESS * power * power { Look::Stereo } else { Look::Iq }
}

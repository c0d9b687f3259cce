//! One spectral line over a round: whether it is a foreign tone, and what to subtract for it.

use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

use super::excerpt::{Chirp, Excerpt, Remainder, Transforms};
use super::ridge::{self, Peak};
use crate::band::channeliser::Frame;
use crate::band::plan::{OVERLAP_PARTS, ROUND};

/// From one frame to the next, in their length.
const HOP: f64 = 1.0 - 1.0 / OVERLAP_PARTS as f64;
/// A frame shows a tone that has this many times the variance of its amplitude. A fit to noise has about 4.
const SHOWN: f64 = 7.0;
/// A line is steady unless fitting it frame by frame explains this many variances more, where 2 are chance.
const UNSTEADY: f64 = 3.5;
/// A line is a carrier's own if it evens out this share of the beat that it has with the rest, and if the two are
/// correlated by more than chance.
const EVENED: f64 = 0.06;
const CORRELATED: f64 = 0.1;

/// The line in one frame.
struct Part<'a> {
    frame: usize,
    excerpt: Excerpt<'a>,
    chirp: Chirp,
    remainder: Remainder,
    /// Of the chirp's amplitude.
    variance: f64,
}

impl Part<'_> {
    fn strength(&self) -> f64 {
        self.chirp.amplitude.norm_sqr() / self.variance
    }

    fn is_shown(&self) -> bool {
        self.strength() > SHOWN
    }
}

pub(super) struct Line<'a> {
    parts: Vec<Part<'a>>,
    envelope: Envelope,
}

impl<'a> Line<'a> {
    /// Fits a chirp to the `ridge` in each frame, unless fewer than `least` of them show it.
    pub(super) fn fit(
        transforms: &'a Transforms,
        frames: &[Frame],
        ridge: &[Peak; ROUND],
        least: usize,
    ) -> Option<Self> {
        let (mut line, mut shown) = (Self { parts: Vec::with_capacity(ROUND), envelope: Envelope::default() }, 0);
        for (frame, peak) in ridge.iter().enumerate() {
            let excerpt = Excerpt::new(transforms, &frames[frame], peak.bin);
            if excerpt.weight > 1.0 {
                let chirp = excerpt.fit(peak.bin, ridge::slope(ridge, frame, HOP));
                let wave = excerpt.wave(&chirp);
                let remainder = excerpt.without(wave);
                let part = Part { frame, variance: excerpt.variance(&remainder, chirp.bin), excerpt, chirp, remainder };
                if part.is_shown() {
                    line.envelope.add(&part.excerpt, &wave);
                    shown += 1;
                }
                line.parts.push(part);
            }
            if shown + (ROUND - 1 - frame) < least {
                return None;
            }
        }
        Some(line)
    }

    /// How many frames show it with at least this strength.
    pub(super) fn frames_over(&self, strength: f64) -> usize {
        self.parts.iter().filter(|part| part.strength() > strength).count()
    }

    /// Whether it is part of a carrier that repeats itself, as in stuffing or idle slots. A foreign tone beats with a
    /// carrier and makes its envelope uneven. Without a line of its own, the envelope is uneven instead.
    pub(super) fn is_a_carriers_own(&self) -> bool {
        let Envelope { rest, beat, both } = self.envelope;
        let shown = self.parts.iter().filter(|part| part.is_shown());
        // The fit of a weak tone takes a little of the carrier with it, which evens out as much as this.
        let by_fit = (shown.clone().map(|part| part.strength().recip()).sum::<f64>() / shown.count() as f64).sqrt();
        -both > EVENED.max(by_fit) * beat && -both > CORRELATED * (rest * beat).sqrt()
    }

    /// Subtracts it, and gives the chirp of each frame that had one.
    pub(super) fn subtract(self, frames: &mut [Frame]) -> Vec<(usize, Chirp)> {
        let mut subtracted = Vec::new();
        let steady = self.steady();
        for part in self.parts {
            let (chirp, remainder) = match steady {
                Some((amplitude, bin)) => {
                    let chirp = Chirp { amplitude: amplitude * turn(bin, part.frame), bin, slope: 0.0 };
                    (chirp, part.excerpt.without(part.excerpt.wave(&chirp)))
                }
                None if part.is_shown() => (part.chirp, part.remainder),
                None => continue,
            };
            remainder.put_into(&mut frames[part.frame]);
            subtracted.push((part.frame, chirp));
        }
        subtracted
    }

    /// The amplitude in the first frame and the bin of one tone that explains the whole round. It takes a tenth as much
    /// of a carrier with it as a chirp for each frame does, and holds under bursts that hide it.
    fn steady(&self) -> Option<(Complex64, f64)> {
        let shown = || self.parts.iter().filter(|part| part.is_shown());
        let mut bin = shown().map(|part| part.chirp.bin * part.strength()).sum::<f64>()
            / shown().map(Part::strength).sum::<f64>();
        if shown().any(|part| (part.chirp.bin - bin).abs() > 1.0) {
            return None;
        }
        let amplitudes = |bin: f64| -> Vec<Complex64> {
            self.parts.iter().map(|part| part.excerpt.amplitude_at(bin) * turn(bin, part.frame).conj()).collect()
        };
        let weights: f64 = self.parts.iter().map(|part| 1.0 / part.variance).sum();
        let mean = |term: &dyn Fn(usize, f64) -> Complex64| -> Complex64 {
            self.parts.iter().enumerate().map(|(i, part)| term(i, part.frame as f64) / part.variance / weights).sum()
        };

        // The turn from frame to frame places it roughly, and the slope of the phases that are left exactly.
        let rough = amplitudes(bin);
        let pairs = rough.windows(2).zip(self.parts.windows(2));
        let step = pairs
            .map(|(it, parts)| it[1] * it[0].conj() / (parts[0].variance + parts[1].variance))
            .sum::<Complex64>()
            .arg();
        let level = |i: usize, frame: f64| rough[i] * Complex64::cis(-step * frame);
        let middle = mean(&|_, frame| frame.into()).re;
        let tilt = (mean(&|i, frame| level(i, frame) * (frame - middle)) / mean(&level)).im;
        bin += (step + tilt / mean(&|_, frame| (frame - middle).powi(2).into()).re) / (TAU * HOP);

        let exact = amplitudes(bin);
        let amplitude = mean(&|i, _| exact[i]);
        let unexplained = self.parts.iter().zip(&exact).map(|(part, own)| {
            let by_chirp = if part.is_shown() { part.chirp.amplitude.norm_sqr() - own.norm_sqr() } else { 0.0 };
            (by_chirp + (own - amplitude).norm_sqr()) / part.variance
        });
        (unexplained.sum::<f64>() < UNSTEADY * self.parts.len() as f64).then_some((amplitude, bin))
    }
}

/// How far a steady tone has turned by this frame.
fn turn(bin: f64, frame: usize) -> Complex64 {
    Complex64::cis(TAU * (bin * HOP * frame as f64).fract())
}

/// The variances of the power of what is left without a line and of its beat with the line, and their covariance.
#[derive(Clone, Copy, Default)]
struct Envelope {
    rest: f64,
    beat: f64,
    both: f64,
}

impl Envelope {
    fn add(&mut self, excerpt: &Excerpt, wave: &[Complex32]) {
        let (mut count, mut sums) = (0.0_f64, [0.0; 5]);
        for ((sample, wave), _) in excerpt.samples.iter().zip(wave).zip(excerpt.window).filter(|(_, gain)| *gain == 1.0)
        {
            let rest = sample - wave;
            let (power, beat) = (f64::from(rest.norm_sqr()), 2.0 * f64::from((rest * wave.conj()).re));
            let terms = [power, beat, power * power, beat * beat, power * beat];
            (count, sums) = (count + 1.0, std::array::from_fn(|term| sums[term] + terms[term]));
        }
        let ([power, beat, powers, beats, products], count) = (sums, count.max(1.0));
        self.rest += powers - power * power / count;
        self.beat += beats - beat * beat / count;
        self.both += products - power * beat / count;
    }
}

//! The two filters that audio may need: one raises its rate, the other takes the mirror image off a low IF.

use std::f64::consts::PI;

use num_complex::Complex32;

/// A filter of odd length with its delay taken off, so that its output lags but keeps its place.
struct Fir {
    taps: Vec<f32>,
    history: Vec<f32>,
}

impl Fir {
    /// The `ideal` response under a Hann window that reaches so many samples to either side.
    fn new(reach: usize, ideal: impl Fn(f64) -> f64) -> Self {
        let tap = |index: usize| {
            let delay = reach as f64 - index as f64;
            (ideal(delay) * (PI / 2.0 * delay / (reach + 1) as f64).cos().powi(2)) as f32
        };
        Self { taps: (0..=2 * reach).map(tap).collect(), history: vec![0.0; reach] }
    }

    /// Gives each sample whose surroundings have come, and its filtered value. Without `input`, it gives the rest and
    /// starts afresh.
    fn run(&mut self, input: Option<&[f32]>) -> Vec<(f32, f32)> {
        let reach = self.taps.len() / 2;
        self.history.extend_from_slice(input.unwrap_or(&vec![0.0; reach]));
        let mut output = vec![0.0; self.history.len().saturating_sub(2 * reach)];
        for (first, tap) in self.taps.iter().enumerate().filter(|(_, tap)| **tap != 0.0) {
            let samples = self.history.get(first..).unwrap_or_default();
            output.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += tap * sample);
        }
        let pairs: Vec<_> = self.history[reach..].iter().copied().zip(output).collect();
        self.history.drain(..pairs.len());
        if input.is_none() {
            self.history = vec![0.0; reach];
        }
        pairs
    }
}

/// Turns a real signal into one of positive frequencies only.
pub(super) struct Hilbert(Fir);

impl Hilbert {
    /// Right to within 0.6 % of the rate from either end of the band.
    pub(super) fn new() -> Self {
        Self(Fir::new(127, |delay| if delay % 2.0 == 0.0 { 0.0 } else { 2.0 / (PI * delay) }))
    }

    /// No `audio` stands for its end.
    pub(super) fn run(&mut self, audio: Option<&[f32]>, samples: &mut Vec<Complex32>) {
        samples.extend(self.0.run(audio).into_iter().map(|(re, im)| Complex32::new(re, im)));
    }
}

/// Raises the rate of both channels by a whole factor.
pub(super) struct Upsampler {
    factor: usize,
    channels: [Fir; 2],
}

impl Upsampler {
    pub(super) fn new(factor: usize) -> Self {
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) };
        Self { factor, channels: [(); 2].map(|()| Fir::new(16 * factor, |delay| sinc(delay / factor as f64))) }
    }

    /// No `samples` stand for their end.
    pub(super) fn run(&mut self, samples: Option<&[Complex32]>) -> Vec<Complex32> {
        let [left, right] = [0, 1].map(|channel| {
            let spread = |sample: &Complex32| {
                std::iter::once([sample.re, sample.im][channel]).chain(std::iter::repeat_n(0.0, self.factor - 1))
            };
            self.channels[channel]
                .run(samples.map(|samples| Vec::from_iter(samples.iter().flat_map(spread))).as_deref())
        });
        left.into_iter().zip(right).map(|((_, re), (_, im))| Complex32::new(re, im)).collect()
    }
}

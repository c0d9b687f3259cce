//! The running sum of a discriminator's audio, which is the phase but for gain and offset.

pub(super) struct Integral {
    rate: f64,
    /// The sum before each sample from `first` on, and the one after the last.
    sums: Vec<f64>,
    first: u64,
}

impl Integral {
    pub(super) fn new(rate: f64) -> Self {
        Self { rate, sums: vec![0.0], first: 0 }
    }

    pub(super) fn rate(&self) -> f64 {
        self.rate
    }

    /// The samples so far.
    pub(super) fn end(&self) -> u64 {
        self.first + self.sums.len() as u64 - 1
    }

    pub(super) fn push(&mut self, audio: &[f32]) {
        let mut sum = self.sums[self.sums.len() - 1];
        self.sums.extend(audio.iter().map(|&sample| {
            sum += f64::from(sample);
            sum
        }));
    }

    /// Forgets what is before the sample `first`. The sums start again from zero, so that they keep their precision.
    pub(super) fn forget_before(&mut self, first: u64) {
        let count = first.min(self.end()).saturating_sub(self.first);
        self.sums.drain(..count as usize);
        self.first += count;
        let origin = self.sums[0];
        self.sums.iter_mut().for_each(|sum| *sum -= origin);
    }

    pub(super) fn sample(&self, index: u64) -> f64 {
        let index = (index - self.first) as usize;
        self.sums[index + 1] - self.sums[index]
    }

    /// The sum at any instant, by a cubic through the four around it. It stands still beyond the ends.
    pub(super) fn at(&self, position: f64) -> f64 {
        let (last, place) = (self.sums.len() - 1, position - self.first as f64);
        let whole = (place as usize).min(last);
        let t = (place - whole as f64).clamp(0.0, 1.0);
        let [a, b, c, d] = [whole.saturating_sub(1), whole, whole + 1, whole + 2].map(|i| self.sums[i.min(last)]);
        b + t / 2.0 * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
    }
}

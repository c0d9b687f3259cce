//! Reads frequency and bit clock from the two spectral lines of squared GMSK.
//!
//! They lie half the bit rate to either side of twice the carrier's offset, and differ in phase by that of the clock.

use std::f64::consts::{PI, TAU};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use crate::tetrapol::BIT_RATE;

/// The bits in a window, and so the bins between the two lines.
const WINDOW_BITS: usize = 256;
/// The bins that are searched on either side, which cover 1.25 kHz of tuning error.
const REACH: usize = 80;
/// What is left of the earlier windows at each step: enough for a weak signal, and little enough for a new sender.
const MEMORY: f64 = 0.75;

/// Lets the receivers share their transforms.
static PLANNER: LazyLock<Mutex<FftPlanner<f32>>> = LazyLock::new(|| Mutex::new(FftPlanner::new()));

pub(super) struct Estimate {
    pub(super) hz: f64,
    /// The bit periods from the peak of some pulse to the middle of the window.
    pub(super) clock: f64,
}

pub(super) struct Lines {
    fft: Arc<dyn Fft<f32>>,
    taper: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// For each offset, the upper line times the conjugate of the lower, summed over the recent windows.
    products: [Complex32; 2 * REACH + 1],
    /// Fades them, and turns them as the clock does in half a window.
    ageing: Complex32,
    bin_hz: f64,
}

impl Lines {
    pub(super) fn new(rate: f64) -> Self {
        let hop = (WINDOW_BITS as f64 / 2.0 * rate / BIT_RATE).round();
        let size = 2 * hop as usize;
        let fft = PLANNER.lock().unwrap_or_else(PoisonError::into_inner).plan_fft_forward(size);
        Self {
            taper: (0..size).map(|index| (PI * index as f64 / size as f64).sin().powi(2) as f32).collect(),
            spectrum: Vec::with_capacity(size),
            scratch: vec![Complex32::ZERO; fft.get_inplace_scratch_len()],
            products: [Complex32::ZERO; _],
            ageing: Complex32::from_polar(MEMORY as f32, (TAU * (hop * BIT_RATE / rate).fract()) as f32),
            bin_hz: rate / size as f64,
            fft,
        }
    }

    /// The samples in a window. Each window starts half of that after the last.
    pub(super) fn size(&self) -> usize {
        self.taper.len()
    }

    pub(super) fn estimate(&mut self, window: &[Complex32]) -> Estimate {
        self.products.iter_mut().for_each(|product| *product *= self.ageing);
        self.add(window);
        let powers = self.products.map(|product| product.norm_sqr());
        let stronger = |best: (usize, f32), bin: usize| if powers[bin] > best.1 { (bin, powers[bin]) } else { best };
        let (peak, _) = (1..2 * REACH).fold((REACH, 0.0), stronger);
        let [below, top, above] = [peak - 1, peak, peak + 1].map(|bin| f64::from(powers[bin]).ln());
        let shift = Some(0.5 * (above - below) / (2.0 * top - below - above)).filter(|shift| shift.abs() <= 0.5);
        Estimate {
            hz: (peak as f64 - REACH as f64 + shift.unwrap_or(0.0)) * self.bin_hz / 2.0,
            clock: f64::from(self.products[peak].arg()) / TAU,
        }
    }

    fn add(&mut self, window: &[Complex32]) {
        self.spectrum.clear();
        self.spectrum.extend(window.iter().zip(&self.taper).map(|(sample, taper)| sample * sample * taper));
        // A window counts by how far its lines stand out, so neither a strong sender nor an impulse outlasts its time.
        let eights = bytemuck::cast_slice::<_, f32>(&self.spectrum).as_chunks::<8>().0.iter();
        let sums = eights.fold([0.0; 8], |sums, eight| std::array::from_fn(|lane| sums[lane] + eight[lane].powi(2)));
        let energy: f32 = sums.iter().sum();
        if !energy.is_normal() {
            // The pulses before a silence still need the old sums. Only what would turn subnormal, and slow, is cleared.
            self.products.iter_mut().filter(|sum| sum.l1_norm() < 1e-15).for_each(|sum| *sum = Complex32::ZERO);
            return;
        }
        self.fft.process_with_scratch(&mut self.spectrum, &mut self.scratch);
        let upper = &self.spectrum[WINDOW_BITS / 2 - REACH..];
        let lower = &self.spectrum[self.spectrum.len() - WINDOW_BITS / 2 - REACH..];
        let gain = energy.sqrt().recip();
        for ((product, upper), lower) in self.products.iter_mut().zip(upper).zip(lower) {
            *product += (upper * gain) * (lower * gain).conj();
        }
    }
}

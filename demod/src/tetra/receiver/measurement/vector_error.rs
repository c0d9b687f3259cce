//! The carrier that fits a burst best, and the vector error that is left (clause 6.6.1.2).

use fearless_simd::prelude::*;
use num_complex::Complex32;

use crate::simd::{LANES, Phasors, below, splat, sums, vectorised};
use crate::tetra::receiver::signal::{PooledWave, Symbols, vectors};

/// The phase at the first symbol, within a quadrant, and its growth from each symbol to the next.
pub(super) fn carrier(symbols: &Symbols) -> (f32, f32) {
    let (re, im) = vectorised!(simd => {
        let (mut re, mut im) = ([splat(simd, 0.0); LANES], [splat(simd, 0.0); LANES]);
        for group in 0..LANES {
            Phasors { re: re[group], im: im[group] } = symbols.wave.load(simd, group * LANES).phase_quadrupled();
        }
        (sums(&re).to_array(), sums(&im).to_array())
    });
    let mut groups: [Complex32; LANES] = std::array::from_fn(|group| Complex32::new(re[group], im[group]));
    let groups = &mut groups[..symbols.len / LANES];
    let coarse = groups.windows(2).map(|pair| pair[1] * pair[0].conj()).sum::<Complex32>().arg();
    let (mut undo, turn) = (Complex32::ONE, Complex32::cis(-coarse));
    for group in groups.iter_mut() {
        *group *= undo;
        undo *= turn;
    }
    let half = groups.len() / 2;
    let (early, late): (Complex32, Complex32) = (groups[..half].iter().sum(), groups[half..].iter().sum());
    let fine = (late * early.conj()).arg() / (groups.len() as f32 / 2.0);
    let slope = (coarse + fine) / LANES as f32;
    let first_group = early.arg() - fine * (half - 1) as f32 / 2.0;
    ((first_group - slope * (LANES - 1) as f32 / 2.0) / 4.0, slope / 4.0)
}

pub(super) fn vector_error(symbols: &Symbols, phase: f32, slope: f32) -> (f32, f32) {
    let mut folded = PooledWave::new();
    let (wave, folded) = (&*symbols.wave, &mut *folded);
    vectorised!(simd => {
        let (mut ramp, onward) = Phasors::ramp(simd, Complex32::cis(-phase), -slope);
        let mut total = splat(simd, 0.0);
        for at in vectors(symbols.len) {
            let turned = wave.load(simd, at) * ramp;
            let (re, im) = (turned.re.abs(), turned.im.abs());
            folded.store(at, Phasors { re: re.max(im), im: re.min(im) });
            total += re.max(im);
            ramp = ramp * onward;
        }
        let gain = total.reduce_sum() / symbols.len as f32;
        let (mut total, mut largest) = (splat(simd, 0.0), splat(simd, 0.0));
        for at in vectors(symbols.len) {
            let error = folded.load(simd, at) - Phasors::splat(simd, gain.into());
            let error = error.power() * below(simd, at, symbols.len);
            total += error;
            largest = largest.max(error);
        }
        ((total.reduce_sum() / symbols.len as f32).sqrt() / gain, largest.reduce_max().sqrt() / gain)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tetra::receiver::signal::QUADRANTS;
    use crate::tetra::receiver::tests::twins::{assert_near, burst, on_every_level};

    #[test]
    fn the_carrier_and_the_vector_error_agree_with_their_scalar_twins() {
        let symbols = burst(0.0);
        let bare = |k: usize| symbols.wave.at(k).powu(4) / symbols.wave.at(k).norm_sqr();
        let line =
            |slope: f32| (0..symbols.len).map(|k| bare(k) * Complex32::cis(-4.0 * slope * k as f32)).sum::<Complex32>();
        let slopes = (-200..200).map(|step| step as f32 * 2e-5);
        let slope = slopes.max_by(|&a, &b| line(a).norm().total_cmp(&line(b).norm())).unwrap();
        let phase = line(slope).arg() / 4.0;
        let nearest = |k: usize| {
            let symbol = symbols.wave.at(k) * Complex32::cis(-phase - slope * k as f32);
            QUADRANTS.map(|quadrant| symbol * quadrant).into_iter().max_by(|a, b| a.re.total_cmp(&b.re)).unwrap()
        };
        let gain = (0..symbols.len).map(|k| nearest(k).re).sum::<f32>() / symbols.len as f32;
        let errors = || (0..symbols.len).map(|k| (nearest(k) / gain - 1.0).norm());
        let rms = (errors().map(|error| error * error).sum::<f32>() / symbols.len as f32).sqrt();
        on_every_level(|| {
            // The kernel's estimate is a coarser one than this search.
            let found = carrier(&symbols);
            assert_near(Complex32::cis(4.0 * found.0), Complex32::cis(4.0 * phase), 0.2);
            assert_near(found.1, slope, 4e-4);
            let (found_rms, found_peak) = vector_error(&symbols, phase, slope);
            assert_near(found_rms, rms, 1e-4);
            assert_near(found_peak, errors().fold(0.0, f32::max), 1e-4);
        });
    }
}

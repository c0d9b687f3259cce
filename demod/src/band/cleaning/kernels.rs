//! The loops that keep watch on a clean signal, in vector code. None fuses a product with a sum, so all give the same
//! result on any processor.

use bytemuck::cast_slice;
use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use crate::simd::{LANES, load, pair_sums, splat, store, vectorised};

/// Bins in a strip: about 2 kHz.
pub(super) const STRIP: usize = 2 * LANES;

/// The extremes of I and Q in some samples, and the sum of their powers.
#[derive(Debug, PartialEq)]
pub(super) struct Levels {
    pub(super) lowest: f32,
    pub(super) highest: f32,
    pub(super) energy: f32,
}

impl Levels {
    /// The samples must fill whole vectors, as a frame's do.
    pub(super) fn of(samples: &[Complex32]) -> Self {
        let (pairs, rest) = cast_slice::<_, f32>(samples).as_chunks::<{ 2 * LANES }>();
        vectorised!(simd => {
            let last = if rest.is_empty() { splat(simd, 0.0) } else { load(simd, rest, 0) };
            let (mut lowest, mut highest, mut energy) = (last, last, last * last);
            for pair in pairs {
                let (a, b) = (load(simd, pair, 0), load(simd, pair, LANES));
                (lowest, highest) = (lowest.min(a.min(b)), highest.max(a.max(b)));
                energy += a * a + b * b;
            }
            Self { lowest: -greatest(-lowest), highest: greatest(highest), energy: total(energy) }
        })
    }
}

/// The power of a strip of bins, and that of its strongest.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Strip {
    pub(super) power: f32,
    pub(super) peak: f32,
}

/// Gives `visit` each whole strip of `bins`, with its number.
pub(super) fn strips(bins: &[Complex32], mut visit: impl FnMut(usize, Strip)) {
    vectorised!(simd => {
        for (index, bins) in bins.as_chunks().0.iter().enumerate() {
            visit(index, strip(halves(simd, bins)));
        }
    });
}

/// Gives `visit` each strip of `upper` from its start and of `lower` from its end, with the sum of the products of the
/// bins that mirror each other.
pub(super) fn mirrored_strips(upper: &[Complex32], lower: &[Complex32], mut visit: impl FnMut([Strip; 2], Complex32)) {
    vectorised!(simd => {
        for (upper, lower) in upper.as_chunks().0.iter().zip(lower.as_rchunks::<STRIP>().1.iter().rev()) {
            let mut lower = *lower;
            lower.reverse();
            let (upper, lower) = (halves(simd, upper), halves(simd, &lower));
            let (mut re, mut im) = (splat(simd, 0.0), splat(simd, 0.0));
            for ([a, b], [c, d]) in upper.into_iter().zip(lower) {
                re += a * c - b * d;
                im += a * d + b * c;
            }
            visit([strip(upper), strip(lower)], Complex32::new(total(re), total(im)));
        }
    });
}

/// The real and the imaginary parts of each half of a strip.
#[inline(always)]
fn halves<S: Simd>(simd: S, bins: &[Complex32; STRIP]) -> [[f32x16<S>; 2]; 2] {
    let values = cast_slice(bins);
    let (a, b) = (load(simd, values, 0), load(simd, values, LANES));
    let (c, d) = (load(simd, values, 2 * LANES), load(simd, values, 3 * LANES));
    [[a.unzip_low(b), a.unzip_high(b)], [c.unzip_low(d), c.unzip_high(d)]]
}

#[inline(always)]
fn strip<S: Simd>([[a, b], [c, d]]: [[f32x16<S>; 2]; 2]) -> Strip {
    let (low, high) = (a * a + b * b, c * c + d * d);
    Strip { power: total(low + high), peak: greatest(low.max(high)) }
}

/// Samples as their real and their imaginary parts.
pub(super) type Planes<'a> = [&'a [f32]; 2];

/// The sum of each of `late` times the conjugate of the one of `early` at its place, over whole vectors.
pub(super) fn correlation(late: Planes, early: Planes) -> Complex32 {
    vectorised!(simd => {
        let (mut re, mut im) = (splat(simd, 0.0), splat(simd, 0.0));
        let [late_re, late_im, early_re, early_im] = [late[0], late[1], early[0], early[1]].map(|it| it.as_chunks::<LANES>().0);
        for (((a, b), c), d) in late_re.iter().zip(late_im).zip(early_re).zip(early_im) {
            let (a, b, c, d) = (load(simd, a, 0), load(simd, b, 0), load(simd, c, 0), load(simd, d, 0));
            re += a * c + b * d;
            im += b * c - a * d;
        }
        Complex32::new(total(re), total(im))
    })
}

/// Writes for each sample the lesser power of two errors: that of the `filter` over it and those before it, and that of
/// its conjugate over it and those after it. The planes reach `N - 1` samples beyond both ends of `errors`, which fill
/// whole vectors.
pub(super) fn lesser_errors<const N: usize>([re, im]: Planes, filter: &[Complex32; N], errors: &mut [f32]) {
    vectorised!(simd => {
        for at in (0..errors.len()).step_by(LANES) {
            let (re, im) = (&re[at..][..2 * (N - 1) + LANES], &im[at..][..2 * (N - 1) + LANES]);
            let [mut forward_re, mut forward_im, mut backward_re, mut backward_im] = [splat(simd, 0.0); 4];
            for (lag, tap) in filter.iter().enumerate() {
                let (a, b) = (load(simd, re, N - 1 - lag), load(simd, im, N - 1 - lag));
                forward_re += a * tap.re - b * tap.im;
                forward_im += b * tap.re + a * tap.im;
                let (a, b) = (load(simd, re, N - 1 + lag), load(simd, im, N - 1 + lag));
                backward_re += a * tap.re + b * tap.im;
                backward_im += b * tap.re - a * tap.im;
            }
            let forward = forward_re * forward_re + forward_im * forward_im;
            store(forward.min(backward_re * backward_re + backward_im * backward_im), errors, at);
        }
    });
}

#[inline(always)]
fn total<S: Simd>(mut lanes: f32x16<S>) -> f32 {
    for _ in 0..LANES.ilog2() {
        lanes = pair_sums(lanes, lanes);
    }
    lanes.to_array()[0]
}

#[inline(always)]
fn greatest<S: Simd>(mut lanes: f32x16<S>) -> f32 {
    for _ in 0..LANES.ilog2() {
        lanes = lanes.unzip_low(lanes).max(lanes.unzip_high(lanes));
    }
    lanes.to_array()[0]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whole numbers, so that sums are exact in any order.
    fn samples(len: usize) -> Vec<Complex32> {
        (0..len).map(|i| Complex32::new((i * i % 23) as f32 - 9.0, (i * 7 % 19) as f32 - 12.0)).collect()
    }

    fn plain(bins: &[Complex32]) -> Strip {
        let powers = bins.iter().map(Complex32::norm_sqr);
        Strip { power: powers.clone().sum(), peak: powers.fold(0.0, f32::max) }
    }

    #[test]
    fn vector_levels_and_strips_equal_the_plain_ones() {
        for bins in [samples(72), samples(80)] {
            assert_eq!(Levels::of(&bins), Levels { lowest: -12.0, highest: 9.0, energy: plain(&bins).power });
            let (mut alone, mut mirrored) = (Vec::new(), Vec::new());
            strips(&bins, |_, strip| alone.push(strip));
            assert_eq!(alone, Vec::from_iter(bins.chunks_exact(STRIP).map(plain)));
            mirrored_strips(&bins, &bins, |strips, product| mirrored.push((strips, product)));
            let expected = bins.chunks_exact(STRIP).zip(bins.rchunks_exact(STRIP)).map(|(upper, lower)| {
                ([plain(upper), plain(lower)], upper.iter().zip(lower.iter().rev()).map(|(a, b)| a * b).sum())
            });
            assert_eq!(mirrored, Vec::from_iter(expected));
        }
    }

    #[test]
    fn vector_correlations_and_errors_equal_the_plain_ones() {
        let x = samples(36);
        let (re, im): (Vec<_>, Vec<_>) = x.iter().map(|sample| (sample.re, sample.im)).unzip();
        let expected: Complex32 = (4..36).map(|i| x[i] * x[i - 4].conj()).sum();
        assert_eq!(correlation([&re[4..], &im[4..]], [&re, &im]), expected);
        let (filter, mut errors) = ([Complex32::ONE, Complex32::new(2.0, -1.0), Complex32::I], [0.0; 32]);
        lesser_errors([&re, &im], &filter, &mut errors);
        for (i, error) in (2..).zip(errors) {
            let forward: Complex32 = (0..3).map(|lag| filter[lag] * x[i - lag]).sum();
            let backward: Complex32 = (0..3).map(|lag| filter[lag].conj() * x[i + lag]).sum();
            assert_eq!(error, forward.norm_sqr().min(backward.norm_sqr()));
        }
    }
}

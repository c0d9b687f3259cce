//! The loops that touch every sample or bin, in vector code.

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::{Level, dispatch, f32x16, prelude::*, u8x64};
use num_complex::Complex32;

use super::plan::{CELL, ROUND};
use crate::simd::{pair_sums, quad_sums};

/// No receiver gives larger numbers, even as unscaled 32-bit integers, and the powers of these still fit an `f32`.
const LARGEST_SAMPLE: f32 = 4.3e9;

/// Copies samples, with zero in place of any number that is not finite or absurdly large.
pub(crate) fn copy_sane(from: &[Complex32], to: &mut [Complex32]) {
    #[inline(always)]
    fn run(from: &[f32], to: &mut [f32]) {
        for (to, &from) in to.iter_mut().zip(from) {
            *to = if from.abs() <= LARGEST_SAMPLE { from } else { 0.0 };
        }
    }
    dispatch!(Level::new(), _ => run(cast_slice(from), cast_slice_mut(to)));
}

/// Writes each bin times its gain and times `turn`.
pub(crate) fn shape(bins: &[Complex32], gains: &[f32], turn: Complex32, to: &mut [Complex32]) {
    #[inline(always)]
    fn run(bins: &[Complex32], gains: &[f32], turn: Complex32, to: &mut [Complex32]) {
        for ((to, bin), gain) in to.iter_mut().zip(bins).zip(gains) {
            *to = bin * turn * gain;
        }
    }
    dispatch!(Level::new(), _ => run(bins, gains, turn, to));
}

/// Measures consecutive cells of a round's spectra: the power of `lows` in each frame, and their correlation with
/// `highs`, summed over the frames after each is multiplied by its turn, if there are any.
pub(crate) fn measure_cells(
    [lows, highs]: [[&[Complex32]; ROUND]; 2],
    turns: Option<&[Complex32; ROUND]>,
    powers: &mut [[f32; ROUND]],
    correlations: &mut [Complex32],
) {
    let len = powers.len();
    let (lows, highs) = (lows.map(|bins| cells(bins, len)), highs.map(|bins| cells(bins, len)));
    dispatch!(Level::new(), simd => {
        // A cell fills one vector as it lies in memory. Lanes are added up only once all the frames are in.
        let zero = f32x16::splat(simd, 0.0);
        let signs = f32x16::from_fn(simd, |lane| if lane % 2 == 0 { -1.0 } else { 1.0 });
        let exchange = u8x64::from_fn(simd, |byte| (byte as u8 ^ 4) % 16);
        for (cell, (power, correlation)) in powers.iter_mut().zip(correlations).enumerate() {
            let (mut squares, mut along, mut across) = ([zero; ROUND], zero, zero);
            for frame in 0..ROUND {
                let low = f32x16::load_array_ref(simd, &lows[frame][cell]);
                let mut high = f32x16::load_array_ref(simd, &highs[frame][cell]);
                if let Some(turns) = turns {
                    high = high.mul_add(turns[frame].re, high.swizzle_dyn_within_blocks(exchange) * signs * turns[frame].im);
                }
                squares[frame] = low * low;
                along = high.mul_add(low, along);
                across = high.mul_add(low.swizzle_dyn_within_blocks(exchange), across);
            }
            let [a, b, c, d, e, f, g, h] = squares;
            let halves = (quad_sums([a, b, c, d]), quad_sums([e, f, g, h]));
            let parts = pair_sums(pair_sums(along, across * signs), zero);
            let sums = pair_sums(pair_sums(halves.0, halves.1), pair_sums(parts, zero)).to_array();
            power.copy_from_slice(&sums[..ROUND]);
            *correlation = Complex32::new(sums[ROUND], sums[ROUND + 1]);
        }
    });
}

/// Writes for each cell the sum over the frames of its power in `a` times `factors`, and times that in `b` if given.
pub(crate) fn sum_frames(a: &[[f32; ROUND]], b: Option<&[[f32; ROUND]]>, factors: &[f32; ROUND], sums: &mut [f32]) {
    const CELLS: usize = 16;
    let (whole, rest) = sums.as_chunks_mut::<CELLS>();
    let done = CELLS * whole.len();
    dispatch!(Level::new(), simd => {
        let factors = f32x16::from_fn(simd, |lane| factors[lane % ROUND]);
        for (first, sums) in (0..).step_by(CELLS).zip(whole) {
            let mut pairs = [factors; CELLS / 2];
            for side in std::iter::once(a).chain(b) {
                for (product, powers) in pairs.iter_mut().zip(side[first..first + CELLS].as_flattened().as_chunks().0) {
                    *product *= f32x16::load_array_ref(simd, powers);
                }
            }
            let [a, b, c, d, e, f, g, h] = pairs;
            let halves = (quad_sums([a, b, c, d]), quad_sums([e, f, g, h]));
            *sums = pair_sums(halves.0, halves.1).to_array();
        }
    });
    for (cell, sum) in (done..).zip(rest) {
        *sum = (0..ROUND).map(|frame| factors[frame] * a[cell][frame] * b.map_or(1.0, |b| b[cell][frame])).sum();
    }
}

/// The first `len` cells of `bins`.
#[inline(always)]
fn cells(bins: &[Complex32], len: usize) -> &[[f32; 2 * CELL]] {
    &cast_slice::<_, f32>(bins).as_chunks().0[..len]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_copies_and_products_equal_the_plain_ones() {
        let numbers = [0.5, f32::NAN, -3.0, f32::INFINITY, 1e30, -1e-9, f32::NEG_INFINITY];
        let sane = [0.5, 0.0, -3.0, 0.0, 0.0, -1e-9, 0.0];
        let samples = |from: [f32; 7]| (0..67).map(|i| Complex32::new(from[i % 7], from[i % 5])).collect::<Vec<_>>();
        let mut copied = vec![Complex32::ONE; 67];
        copy_sane(&samples(numbers), &mut copied);
        assert_eq!(copied, samples(sane));

        let (gains, turn): (Vec<f32>, _) = ((0..67).map(|i| i as f32).collect(), Complex32::cis(1.0));
        shape(&samples(sane), &gains, turn, &mut copied);
        assert!(copied.iter().zip(samples(sane)).zip(gains).all(|((&shaped, bin), gain)| shaped == bin * turn * gain));
    }

    #[test]
    fn sums_over_frames_equal_the_plain_ones() {
        let powers: Vec<[f32; ROUND]> =
            (0..40).map(|cell| std::array::from_fn(|frame| (cell * frame % 7) as f32)).collect();
        let (factors, mut sums) = (std::array::from_fn(|frame| frame as f32), [0.0; 37]);
        for other in [None, Some(&powers[3..])] {
            sum_frames(&powers, other, &factors, &mut sums);
            for (cell, &sum) in sums.iter().enumerate() {
                let term = |frame: usize| factors[frame] * powers[cell][frame] * other.map_or(1.0, |b| b[cell][frame]);
                assert_eq!(sum, (0..ROUND).map(term).sum::<f32>());
            }
        }
    }

    #[test]
    fn vector_measurements_equal_the_plain_sums() {
        let (cells, lag) = (5, 19);
        let bin = |i: usize| Complex32::from_polar(1.0 + (i % 7) as f32, (i * i % 97) as f32);
        let spectra: [Vec<_>; ROUND] =
            std::array::from_fn(|f| (0..cells * CELL + lag).map(|k| bin(100 * f + k)).collect());
        let turns = std::array::from_fn(|frame| Complex32::cis(frame as f32));
        for given in [Some(&turns), None] {
            let (mut powers, mut correlations) = (vec![[0.0; ROUND]; cells], vec![Complex32::ZERO; cells]);
            let parts = [0, lag].map(|first| spectra.each_ref().map(|bins| &bins[first..]));
            measure_cells(parts, given, &mut powers, &mut correlations);
            for cell in 0..cells {
                let mut correlation = Complex32::ZERO;
                for (frame, bins) in spectra.iter().enumerate() {
                    let range = cell * CELL..(cell + 1) * CELL;
                    let power: f32 = range.clone().map(|k| bins[k].norm_sqr()).sum();
                    assert!((powers[cell][frame] - power).abs() < 1e-3);
                    let turn = given.map_or(Complex32::ONE, |turns| turns[frame]);
                    correlation += range.map(|k| bins[k + lag] * bins[k].conj() * turn).sum::<Complex32>();
                }
                assert!((correlations[cell] - correlation).norm() < 1e-3);
            }
        }
    }
}

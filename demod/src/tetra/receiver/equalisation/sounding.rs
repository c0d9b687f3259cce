//! The echoes at one place in a burst, by least squares on symbols that are known.

use num_complex::Complex32;

use crate::tetra::receiver::signal::{Pattern, QUADRANTS, Symbols, known_quadrants};

/// The delays that are sounded and tracked run from -1 to 2 symbols.
pub(crate) const TAPS: usize = 4;
/// Keeps the equations solvable, and shrinks taps that the sequence says little about.
const RIDGE: f32 = 0.1;

/// The channel around one symbol.
pub(crate) struct Sounding {
    /// The symbol in the middle of the known ones.
    pub(crate) middle: usize,
    /// The quadrants of the symbols from two before `middle` to two after it.
    pub(crate) quadrants: [usize; 5],
    pub(crate) taps: [Complex32; TAPS],
    /// The power that the taps leave unexplained, against the burst's mean power.
    pub(crate) noise: f32,
    /// The logarithm of the odds against noise fitting so well.
    pub(crate) evidence: f32,
}

impl Sounding {
    /// Sounds the training sequence of `pattern` in its active symbols.
    pub(crate) fn new(symbols: &Symbols, pattern: &Pattern) -> Self {
        let first = pattern.training[0].0 - pattern.active.start;
        let known = known_quadrants(&pattern.training);

        // The normal equations, with their right-hand side as a last column.
        let mut system = [[Complex32::ZERO; TAPS + 1]; TAPS];
        let mut power = 0.0;
        for (offset, window) in known.windows(TAPS).enumerate() {
            let heard = symbols.wave.at(first + offset + 1);
            let terms: [_; TAPS + 1] =
                std::array::from_fn(|tap| if tap < TAPS { QUADRANTS[window[TAPS - 1 - tap]] } else { heard });
            for (row, sent) in system.iter_mut().zip(terms) {
                for (cell, term) in row.iter_mut().zip(terms) {
                    *cell += sent.conj() * term;
                }
            }
            power += heard.norm_sqr();
        }
        let correlations = system.map(|row| row[TAPS]);
        let taps = solve(system);
        let explained: f32 =
            taps.iter().zip(correlations).map(|(tap, sum)| (tap.conj() * sum).re + RIDGE * tap.norm_sqr()).sum();
        let equations = known.len() + 1 - TAPS;
        let middle = known.len() / 2;
        let misfit = (1.0 - explained / power.max(f32::MIN_POSITIVE)).max(1e-3);
        // The regularised incomplete beta function: the chance of so small a misfit.
        let mut term = f64::from(misfit).powi(equations as i32 - 1);
        let mut chance = term;
        for fitted in 1..TAPS {
            term *= (equations - fitted) as f64 / fitted as f64 * f64::from((1.0 - misfit) / misfit);
            chance += term;
        }
        Self {
            middle: first - 1 + middle,
            quadrants: std::array::from_fn(|k| known[middle + k - 2]),
            taps,
            noise: ((power - explained) / (equations - TAPS) as f32).max(1e-4),
            evidence: -chance.ln() as f32,
        }
    }
}

/// Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix.
fn solve(mut system: [[Complex32; TAPS + 1]; TAPS]) -> [Complex32; TAPS] {
    for (tap, row) in system.iter_mut().enumerate() {
        row[tap] += RIDGE;
    }
    for pivot in 0..TAPS {
        let unit = system[pivot].map(|cell| cell / system[pivot][pivot].re);
        for row in &mut system {
            let factor = row[pivot];
            for (cell, part) in row.iter_mut().zip(unit) {
                *cell -= factor * part;
            }
        }
        system[pivot] = unit;
    }
    system.map(|row| row[TAPS])
}

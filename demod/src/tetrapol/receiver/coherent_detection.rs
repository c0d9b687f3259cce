//! Finds the axis on which the pulses lie, and reads them along it.

use num_complex::Complex32;

/// The pulses that share one estimate of the phase.
const GROUP: usize = 16;
/// How much the groups around one count towards its phase: about 12 ms in all, short enough for a vehicle's fading.
const WEIGHTS: [f32; 7] = [1.0, 2.0, 3.0, 4.0, 3.0, 2.0, 1.0];
const AROUND: usize = WEIGHTS.len() / 2;
/// How much of a pulse reaches the next but one. The next itself is at right angles. Subtracting so little costs
/// 0.05 dB, which leaves nothing for a trellis to gain.
const SPILL: f32 = 0.077;

pub(super) struct Slicer {
    /// The pulses that have not been read.
    pulses: Vec<Complex32>,
    /// The sum of each group's squares, from [`AROUND`] groups before those pulses.
    squares: Vec<Complex32>,
    axis: Complex32,
    /// What has been read, and how much of that has been given out as soft bits.
    values: Vec<f32>,
    given: usize,
}

impl Slicer {
    pub(super) fn new() -> Self {
        let squares = vec![Complex32::ZERO; AROUND];
        Self { pulses: Vec::new(), squares, axis: Complex32::ONE, values: vec![0.0; 2], given: 0 }
    }

    /// Where new pulses are to be appended.
    pub(super) fn input(&mut self) -> &mut Vec<Complex32> {
        &mut self.pulses
    }

    /// The next bits, as amplitudes. Their sign is arbitrary, but stays the same while the signal lasts.
    pub(super) fn soft_bits(&mut self) -> impl Iterator<Item = f32> {
        self.values.drain(..self.given);
        let groups = self.pulses.as_chunks::<GROUP>().0;
        let new = &groups[self.squares.len() - AROUND..];
        self.squares.extend(new.iter().map(|group| group.iter().map(|pulse| pulse * pulse).sum::<Complex32>()));
        let mut read = 0;
        for (squares, group) in self.squares.windows(WEIGHTS.len()).zip(groups) {
            let doubled: Complex32 = squares.iter().zip(WEIGHTS).map(|(square, weight)| square * weight).sum();
            let axis = Complex32::cis(doubled.arg() / 2.0);
            if axis.is_finite() {
                self.axis = if (axis * self.axis.conj()).re < 0.0 { -axis } else { axis };
            }
            self.values.extend(group.map(|pulse| pulse.re * self.axis.re + pulse.im * self.axis.im));
            read += 1;
        }
        self.squares.drain(..read);
        self.pulses.drain(..read * GROUP);
        self.given = self.values.len().saturating_sub(4);
        self.values.windows(5).map(|five| five[2] + SPILL * (five[0] + five[4]))
    }
}

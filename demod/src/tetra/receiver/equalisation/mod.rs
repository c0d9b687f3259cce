//! Equalisation: detection on a channel with echoes, which may fade faster than a burst lasts.
//!
//! The training sequence gives the echoes in the middle of the burst. From there a search that tracks the channel
//! along each of its paths makes a first guess at the symbols. Then two steps take turns: the channel is estimated
//! over the whole burst from the symbols, and the symbols are detected on that channel.

mod channel_estimation;
mod per_survivor;
mod sounding;
mod trellis;
#[cfg(test)]
mod twins;

use channel_estimation::ChannelEstimate;
use num_complex::Complex32;
pub(crate) use sounding::{Sounding, TAPS as SOUNDED_TAPS};

use super::signal::{Steps, Symbols, Wave};

/// The sweeps over the taps before the first detection; later ones need one each.
const FIRST_SWEEPS: usize = 2;
/// How quickly the first guess tracks lasting echoes.
pub(crate) const STEADY_AGILITY: f32 = 0.1;
/// The symbols over which the taps' turn is measured.
const TURN_LAG: usize = 8;

/// The equaliser of one burst.
pub(crate) struct Equaliser {
    channel: ChannelEstimate,
    /// The mean of each symbol, by the last detection.
    means: Wave,
}

impl Equaliser {
    pub(crate) fn new(symbols: &Symbols, sounding: &Sounding, priors: &Steps, agility: f32) -> Self {
        let means = per_survivor::guess(symbols, sounding, priors, agility);
        let mut channel = ChannelEstimate::new(symbols);
        channel.refine(&means, FIRST_SWEEPS);
        Self { channel, means }
    }

    /// Finds what the burst says of each bit, given `priors` on all the others.
    pub(crate) fn detect(&mut self, priors: &Steps, steps: &mut Steps) {
        self.channel.refine(&self.means, 1);
        trellis::detect(&self.channel, priors, &mut self.means, steps);
    }

    /// The share of the burst's power that the channel and the symbols leave unexplained.
    pub(crate) fn residue(&self) -> f32 {
        self.channel.noise
    }

    /// The radians a symbol by which the whole channel turns: the frequency error that tuning has left.
    pub(crate) fn turn(&self) -> f32 {
        let turns = |tap: &Wave| -> Complex32 {
            (TURN_LAG..self.channel.len).step_by(TURN_LAG).map(|k| tap.at(k) * tap.at(k - TURN_LAG).conj()).sum()
        };
        self.channel.taps.iter().map(turns).sum::<Complex32>().arg() / TURN_LAG as f32
    }
}

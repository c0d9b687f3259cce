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
pub(crate) use sounding::{Sounding, TAPS as SOUNDED_TAPS};

use super::signal::{Steps, Symbols, Wave};

/// The sweeps over the taps before the first detection; later ones need one each.
const FIRST_SWEEPS: usize = 2;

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
}

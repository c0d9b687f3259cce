//! One carrier: its slots, modulated and mixed to their place.

use num_complex::{Complex32, Complex64};
use tetrascope_demod::transmit::{GmskModulator, Modulator, Slot};

use super::fir::Fir;
use super::oscillators::Mixer;
use super::{Lane, amplitude};
use crate::air::Air;
use crate::error::Result;
use crate::tetrapol::FRAME_BITS;

enum Keying {
    Phase(Modulator),
    /// The transmitter stays on for a frame behind its last, whose final bits are still in the modulator.
    Frequency {
        modulator: GmskModulator,
        was_on: bool,
    },
}

impl Keying {
    fn new(air: &Air, rate: f64) -> Result<Self> {
        Ok(match air {
            Air::Tetrapol(_) => Self::Frequency { modulator: GmskModulator::new(rate)?, was_on: false },
            _ => Self::Phase(Modulator::new(rate)?),
        })
    }

    fn set_rate(&mut self, rate: f64) -> Result {
        Ok(match self {
            Self::Phase(modulator) => modulator.set_rate(rate),
            Self::Frequency { modulator, .. } => modulator.set_rate(rate),
        }?)
    }

    fn push(&mut self, air: &Air, slot: Option<i64>, lane: Lane, samples: &mut Vec<Complex32>) -> Result {
        let Lane { direction, carrier, .. } = lane;
        if let (Self::Frequency { modulator, was_on }, Air::Tetrapol(cell)) = (&mut *self, air) {
            let sent = slot.map(|frame| cell.frame(frame, direction, carrier)).transpose()?.flatten();
            let is_audible = std::mem::replace(was_on, sent.is_some()) | sent.is_some();
            modulator.push(&sent.unwrap_or_else(|| cell.noise(slot.unwrap_or(0), carrier, FRAME_BITS)), samples);
            if !is_audible {
                samples.fill(Complex32::ZERO);
            }
        } else if let Self::Phase(modulator) = self {
            let slot = slot.filter(|&slot| air.sharer(slot, direction, carrier) == lane.sharer);
            let sent = slot.map(|slot| air.burst(slot, direction, carrier)).transpose()?.flatten();
            modulator.push(&sent.unwrap_or_else(Slot::silent), samples);
        }
        Ok(())
    }
}

pub(super) struct Transmitter {
    pub(super) lane: Lane,
    modulator: Keying,
    echo: Option<Fir>,
    mixer: Mixer,
    baseband: Vec<Complex32>,
    /// The samples that are still on their way from a distant site.
    delayed: Vec<Complex32>,
}

impl Transmitter {
    pub(super) fn new(air: &Air, lane: Lane, rate: f64, gain: f64, echo: Option<Fir>) -> Result<Self> {
        let mixer = Mixer((gain * amplitude(lane.site.level_db)).into());
        let delayed = vec![Complex32::ZERO; (lane.site.delay_seconds * rate).round() as usize];
        Ok(Self { lane, modulator: Keying::new(air, rate)?, echo, mixer, baseband: Vec::new(), delayed })
    }

    /// Adds a slot to `sum`, sampled at `rate` and turned by `step` from each sample to the next.
    pub(super) fn add(
        &mut self,
        air: &Air,
        slot: Option<i64>,
        rate: f64,
        step: Complex64,
        sum: &mut Vec<Complex32>,
    ) -> Result {
        self.baseband.clear();
        self.modulator.set_rate(rate)?;
        self.modulator.push(air, slot, self.lane, &mut self.baseband)?;
        self.echo.iter_mut().for_each(|echo| echo.apply(&mut self.baseband));
        sum.resize(self.baseband.len(), Complex32::ZERO);
        self.delayed.append(&mut self.baseband);
        let arrived = self.delayed.drain(..sum.len());
        for (sum, sample) in sum.iter_mut().zip(arrived) {
            *sum += sample * self.mixer.next(step);
        }
        Ok(())
    }
}

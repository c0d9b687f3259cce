//! The costly pass, for a block that differential detection has lost.
//!
//! The differential code, the interleaver and the convolutional code form a serially concatenated code. A detector
//! and the decoder therefore take turns, each telling the other what it has learnt of every bit.

use std::ops::Range;
use std::sync::LazyLock;

use tetrascope_dissect::Bits;

use super::Reception;
use super::coherent::PhaseTrellis;
use crate::carrier::Passes;
use crate::tetra::burst::{self, Field, SLOT_BITS};
use crate::tetra::coding::{BlockCode, Decoded, MAX_CODED_BITS, Scrambler};
use crate::tetra::receiver::equalisation::{Equaliser, Sounding};
use crate::tetra::receiver::signal::Steps;
use crate::tetra::slot::Rescue;

/// The size of a soft bit whose log-likelihood ratio is 1.
const SOFT_UNIT: f32 = 6.0;
/// The max-log decoder overstates what it knows, so the detector is told only this share of it.
const TRUST: f32 = 0.62;
/// The share of noise that the detector assumes at least, and at most.
pub(super) const LEAST_NOISE: f32 = 0.02;
pub(super) const MOST_NOISE: f32 = 0.5;
/// How quickly the equaliser's first guess tracks the channel: fit for fast fading, then for weak signals.
const AGILITIES: [f32; 2] = [0.17, 0.06];

/// A differential soft bit below this share of the mean is doubtful. Where fewer than one in `FLAWLESS` are, too few
/// are wrong for the cheap pass to have failed on signalling.
const DOUBTFUL: f32 = 0.25;
const FLAWLESS: usize = 40;

/// The most rounds with one detector. It is given up sooner if the expected errors have not fallen to `PROGRESS` of
/// their least for `PATIENCE` rounds, or are more than the share `HOPELESS` of the bits.
const MOST_ROUNDS: usize = 24;
const PROGRESS: f32 = 0.93;
const PATIENCE: usize = 4;
const HOPELESS: f32 = 0.17;

/// Each wrong block that is put to the CRC passes once in 65,536 times. So only those with fewer expected errors than
/// this are put to it, and only so many of them.
const NEARLY_SURE: f32 = 1.5;
const MOST_CHECKS: usize = 3;

impl Rescue for Reception {
    fn rescue(&self, field: &Field, code: &BlockCode, scrambler: &Scrambler) -> Option<Decoded> {
        if self.passes < Passes::Coherent || self.is_flawless(field) {
            return None;
        }
        let priors = self.pattern.known.clone();
        let mut block = Iteration { burst: self, field, code, scrambler, priors, refused: Vec::new() };
        let trellis = PhaseTrellis::new(&self.symbols, self.noise.clamp(LEAST_NOISE, MOST_NOISE));
        block.run(|priors, steps| trellis.detect(priors, steps)).or_else(|| {
            let sounding = (self.passes >= Passes::Equaliser).then(|| Sounding::new(&self.symbols, self.pattern))?;
            AGILITIES.into_iter().find_map(|agility| {
                let mut equaliser = Equaliser::new(&self.symbols, &sounding, &block.priors, agility);
                block.run(|priors, steps| equaliser.detect(priors, steps))
            })
        })
    }

    fn traffic_bits(&self) -> Option<[i8; SLOT_BITS]> {
        self.thorough_bits()
    }

    fn keep(&self) -> Box<dyn Rescue + Send> {
        Box::new(self.clone())
    }
}

impl Reception {
    /// Whether hardly a step of the field is off its mark. If that is no code word it is traffic, or another cell's.
    fn is_flawless(&self, field: &Field) -> bool {
        let soft = self.differential_bits(1.0 / (2.0 * DOUBTFUL));
        let doubtful = |span: &Range<usize>| soft[span.clone()].iter().filter(|&&soft| soft == 0).count();
        field.iter().map(doubtful).sum::<usize>() * FLAWLESS < field[0].len() + field[1].len()
    }
}

/// The work on one block, which each detector takes over from the last.
struct Iteration<'a> {
    burst: &'a Reception,
    field: &'a Field,
    code: &'a BlockCode,
    scrambler: &'a Scrambler,
    /// The known bits, and the decoder's last word on those of the block.
    priors: Steps,
    /// The blocks that have failed their check.
    refused: Vec<Bits>,
}

impl Iteration<'_> {
    fn run(&mut self, mut detect: impl FnMut(&Steps, &mut Steps)) -> Option<Decoded> {
        let len = self.code.type5_bits();
        let mut steps = Steps::UNKNOWN;
        let (mut heard, mut added) = ([0; MAX_CODED_BITS], [0; MAX_CODED_BITS]);
        let (heard, added) = (&mut heard[..len], &mut added[..len]);
        let (mut fewest, mut stalled) = (f32::MAX, 0);
        for _ in 0..MOST_ROUNDS {
            detect(&self.priors, &mut steps);
            burst::gather(self.field, &self.burst.soft_bits(&steps, SOFT_UNIT), heard);
            self.code.extrinsic(heard, self.scrambler, added);
            let errors = expected_errors(heard, added);
            if errors < NEARLY_SURE && self.refused.len() < MOST_CHECKS {
                let decoded = self.code.decode(heard, self.scrambler);
                if decoded.good {
                    return Some(decoded);
                } else if !self.refused.contains(&decoded.bits) {
                    self.refused.push(decoded.bits);
                }
            }
            stalled = if errors < PROGRESS * fewest { 0 } else { stalled + 1 };
            fewest = fewest.min(errors);
            if stalled == PATIENCE || errors > HOPELESS * len as f32 {
                break;
            }
            let mut added = added.iter();
            for span in self.field {
                for (place, &added) in span.clone().zip(added.by_ref()) {
                    *self.priors.bit(self.burst.pattern.step_bit(place)) = f32::from(added) * (TRUST / SOFT_UNIT);
                }
            }
        }
        None
    }
}

/// How many of a block's bits are expected to be wrong, by all that the detector and the decoder say.
fn expected_errors(heard: &[i8], added: &[i8]) -> f32 {
    const WHOLE: f32 = 4096.0;
    static CHANCES: LazyLock<[u16; 257]> =
        LazyLock::new(|| std::array::from_fn(|size| (WHOLE / (1.0 + (size as f32 / SOFT_UNIT).exp())).round() as u16));
    let chances = &*CHANCES;
    let chance = |(&a, &b): (&i8, &i8)| u32::from(chances[usize::from((i16::from(a) + i16::from(b)).unsigned_abs())]);
    heard.iter().zip(added).map(chance).sum::<u32>() as f32 / WHOLE
}

//! Takes out of the band what a receiver or a site has added to it.
//!
//! Impulses are cut out of each frame's samples. The image, the DC spike and tones are subtracted from a round's
//! spectra. Each is watched for cheaply, and costs more only where it is found.

mod clipping;
mod dc_canceller;
mod imbalance;
mod impulses;
mod kalman;
mod kernels;
mod tones;

use num_complex::{Complex32, Complex64};

use self::clipping::ClippingLog;
use self::dc_canceller::DcCanceller;
use self::imbalance::ImbalanceCorrector;
use self::impulses::{Cut, ImpulseLog};
use self::kernels::Levels;
use self::tones::ToneCanceller;
use super::Conditions;
use super::channeliser::{Frame, Taper};
use super::plan::{Plan, ROUND};

/// One frame in this many is searched for what its levels would not show.
const PROBE_EVERY: u64 = 64;
/// Where more than this share of the values is clipped, the edges that this makes would be taken for impulses.
const TOO_CLIPPED: f32 = 0.1;

/// What the samples of one frame showed.
#[derive(Default)]
pub(crate) struct Inspection {
    /// Whether they are to be searched whatever their levels.
    pub(crate) is_thorough: bool,
    /// The sum of their powers.
    energy: f32,
    /// The share of their values that is clipped, impulses aside.
    clipped: f32,
    cut: Cut,
}

impl Inspection {
    /// Tapers a frame's samples, and cuts out its impulses.
    pub(crate) fn clean(&mut self, plan: &Plan, taper: &Taper, samples: &mut [Complex32]) {
        let levels = Levels::of(samples);
        let may_clip = self.is_thorough || clipping::is_likely(&levels);
        self.clipped = if may_clip { clipping::share(samples, &levels) } else { 0.0 };
        taper.apply(samples);
        (self.energy, self.cut) = (levels.energy, Cut::default());
        let stands_out = impulses::stands_out(&levels, samples.len());
        if self.clipped < TOO_CLIPPED && (self.is_thorough || stands_out) {
            self.cut = impulses::cut(plan, samples, stands_out);
            self.clipped -= self.cut.samples as f32 / plan.hop() as f32;
        }
    }
}

/// What lasts from round to round.
pub(crate) struct Cleaner {
    plan: Plan,
    impulses: ImpulseLog,
    clipping: ClippingLog,
    imbalance: ImbalanceCorrector,
    dc: DcCanceller,
    tones: ToneCanceller,
}

impl Cleaner {
    /// `window` is the spectrum of the taper.
    pub(crate) fn new(plan: Plan, taper: &Taper, window: &[Complex32]) -> Self {
        Self {
            plan,
            impulses: ImpulseLog::default(),
            clipping: ClippingLog::default(),
            imbalance: ImbalanceCorrector::new(plan),
            dc: DcCanceller::new(window),
            tones: ToneCanceller::new(plan, taper),
        }
    }

    /// Whether the frame with this number is to be searched thoroughly.
    pub(crate) fn suspects(&self, frame: u64) -> bool {
        frame < ROUND as u64 || frame.is_multiple_of(PROBE_EVERY) || self.impulses.is_alert()
    }

    /// Cleans the spectra of a round.
    pub(crate) fn clean(&mut self, frames: &mut [Frame]) {
        let loudest = frames.iter().map(|frame| frame.inspection.energy).fold(0.0, f32::max);
        for Frame { inspection, .. } in frames.iter().filter(|frame| !frame.input.is_empty()) {
            self.impulses.add(&inspection.cut, f64::from(loudest) / self.plan.size as f64);
            self.clipping.add(inspection.clipped);
        }
        // The image goes first, so that a tone's is not taken for another tone.
        self.imbalance.correct(frames, loudest);
        self.dc.cancel(frames, self.plan.size, self.tones.is_one_passing_zero());
        self.tones.cancel(frames, loudest);
    }

    /// Tones count only within one of the `channels`: each a centre and a half width.
    pub(crate) fn conditions(&self, channels: &[(f64, f64)]) -> Conditions {
        let overload = self.clipping.report();
        Conditions {
            // The rest of a clipped peak looks like one.
            impulses: self.impulses.report(&self.plan).filter(|_| overload.is_none()),
            tones: self.tones.log.report(&self.plan, channels),
            imbalance: self.imbalance.report(),
            overload,
            ..Conditions::default()
        }
    }
}

fn double(number: Complex32) -> Complex64 {
    Complex64::new(number.re.into(), number.im.into())
}

fn single(number: Complex64) -> Complex32 {
    Complex32::new(number.re as f32, number.im as f32)
}

//! The slots of a downlink that has been found: their timing and frequency, followed from burst to burst.

use std::f32::consts::PI;

use num_complex::Complex32;

use super::echo_fit::{Correction, EchoFit, Mesh, ROUGH, has_echoes};
use super::{FourthPowerSpectrum, Timing};
use crate::tetra::receiver::acquisition::slot_search::{Acquisition, Window, slot_scores};
use crate::tetra::receiver::equalisation::Sounding;
use crate::tetra::receiver::signal::{DOWNLINK, History, Pattern, SPAN, Symbols, Tuning};

/// The evidence from which a slot surely holds a burst.
const MATCH: f32 = 6.0;
/// The lead in evidence that settles the kind of a burst.
const CLEAR_LEAD: f32 = 10.0;
/// The share of the usual power below which a slot that does not match is taken for empty.
pub(crate) const FAINT: f32 = 0.01;
/// The share of the usual power above which a slot surely holds something.
pub(crate) const UNDIMMED: f32 = 0.5;
/// The share of noise above which symbols look like noise alone.
const SHAPELESS: f32 = 0.45;
/// The share of noise below which a burst is clean enough for exact timing, and tells little new of the frequency.
pub(super) const CLEAN: f32 = 0.05;
/// A steady clock is timed by one burst in a stride, and by any whose noise has grown by this factor.
pub(super) const STEADY_STRIDE: u32 = 8;
const UNSTEADY: f32 = 1.5;
/// The largest clock error that is searched, in samples a slot: 150 ppm.
const MOST_DRIFT: f32 = 0.075;
/// The variances by which the position and the length of a slot may wander in a slot, in square samples.
const POSITION_WANDER: f32 = 1e-5;
const LENGTH_WANDER: f32 = 2e-8;
/// The weight of a new burst in the running means.
pub(super) const NEWS: f32 = 1.0 / 16.0;
/// The shares of bursts with strong echoes at which the clock begins to go by an [`EchoFit`], and ceases to.
const ECHOES_FROM: f32 = 0.7;
const ECHOES_UNTIL: f32 = 0.3;
/// The bursts in each such fit, the variance of its timing in square samples, and the weight of its frequency.
const FIT_BURSTS: usize = 4;
const FIT_VARIANCE: f32 = 0.03;
const FIT_NEWS: f32 = 0.25;
/// The least ripple, against a clean signal's, that tells the clock error in spite of echoes.
const TELLING_RIPPLE: f32 = 0.5;
/// The least that tells anything. A filter under 18 kHz wide leaves none.
pub(super) const FAINT_RIPPLE: f32 = 0.25;

/// A slot as one clock sees it.
pub(crate) struct Observation {
    /// Tuned, and trimmed to those of a discontinuous burst.
    pub(crate) symbols: Symbols,
    pub(crate) noise: f32,
    /// The pattern that fits best, and how well.
    pub(crate) pattern: &'static Pattern,
    pub(crate) evidence: f32,
    /// The evidence without allowing for echoes, which would also explain a slip by a whole symbol.
    pub(crate) plain_evidence: f32,
    /// Absent while the clock is steady, for all but a few slots.
    pub(super) timing: Option<Timing>,
}

impl Observation {
    pub(crate) fn matched(&self) -> bool {
        self.evidence > MATCH
    }
}

pub(crate) struct SlotClock {
    /// The sample at which the next slot starts.
    pub(crate) position: f64,
    pub(super) slot_samples: f64,
    /// The Kalman filter's variance of the position, its covariance with the length, and the variance of the length.
    pub(super) doubt: [f32; 3],
    pub(crate) tuning: Tuning,
    pub(super) spectrum: FourthPowerSpectrum,
    /// Running means over the bursts that matched.
    pub(crate) usual_evidence: f32,
    pub(crate) usual_power: f32,
    pub(super) usual_ripple: Complex32,
    pub(super) bursts: u32,
    /// The noise of the last burst that was timed, if that was clean and where it was expected.
    pub(super) steady_noise: Option<f32>,
    /// The running share of bursts with strong echoes, and while that is high, the fit to the latest.
    echo_share: f32,
    echo_fit: Option<EchoFit>,
}

impl SlotClock {
    /// Refines an acquisition on the bursts of its window, so that even the first of them is received well.
    pub(crate) fn new(history: &History, find: Acquisition) -> Self {
        let Window { start, slot_samples, .. } = find.window;
        let (mut spectrum, spacing) = (FourthPowerSpectrum::new(), find.window.spacing());
        let (mut ripples, mut power, mut weight) = (Vec::new(), 0.0, 0.0);
        for (slot, score) in slot_scores(history, find.window, find.tuning).enumerate().filter(|slot| slot.1 > 0.0) {
            let (symbols, timing) = history.cut(start + slot as f64 * slot_samples, spacing, SPAN);
            spectrum.absorb(&symbols, 1.0);
            ripples.push((slot as f32, timing.ripple * score.min(MATCH) / MATCH));
            power += symbols.power;
            weight += score.min(MATCH) / MATCH;
        }
        let count = ripples.len().max(1) as f32;
        let middle = ripples.iter().map(|ripple| ripple.0).sum::<f32>() / count;
        let spread = ripples.iter().map(|ripple| (ripple.0 - middle).powi(2)).sum::<f32>();
        let aligned = |drift: f32| -> Complex32 {
            ripples.iter().map(|(slot, ripple)| ripple * Complex32::cis(-PI * drift * (slot - middle))).sum()
        };
        let merit = |drift: f32| aligned(drift).norm() - 0.05 * (drift / MOST_DRIFT).powi(2);
        let drifts = (-15..=15).map(|step| step as f32 / 15.0 * MOST_DRIFT);
        let drift = drifts.max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0.0);
        let (ripple, length_doubt) = (aligned(drift) / weight.max(1.0), 0.02 / (spread + 8.0));
        let mut clock = Self {
            position: start + f64::from(aligned(drift).arg() / PI - drift * middle),
            slot_samples: slot_samples + f64::from(drift),
            doubt: [0.02 / count + length_doubt * middle * middle, -length_doubt * middle, length_doubt],
            tuning: Tuning { radians: spectrum.frequency(find.tuning.radians), ..find.tuning },
            spectrum,
            usual_evidence: find.score / count,
            usual_power: power / count,
            usual_ripple: ripple.norm().into(),
            bursts: 0,
            steady_noise: None,
            echo_share: 0.0,
            echo_fit: None,
        };
        if ripple.norm() < FAINT_RIPPLE {
            (clock.position, clock.slot_samples) = (start, slot_samples);
            clock.doubt = [FIT_VARIANCE, 0.0, (MOST_DRIFT / 2.0).powi(2)];
        }
        if find.echoes {
            let drift = if aligned(drift).norm() > TELLING_RIPPLE * count { drift } else { 0.0 };
            let (slots, power_at) = (find.window.slots, |start| history.cut(start, spacing, SPAN).0.power);
            clock.position = start - f64::from(drift) * (slots - 1) as f64 / 2.0;
            clock.slot_samples = slot_samples + f64::from(drift);
            clock.doubt = [FIT_VARIANCE, 0.0, (MOST_DRIFT / 2.0).powi(2)];
            clock.tuning = find.tuning;
            clock.usual_evidence = find.score / slots as f32;
            clock.usual_power = find.window.starts().map(power_at).fold(0.0, f32::max);
            (clock.echo_share, clock.echo_fit) = (1.0, Some(EchoFit::new(Mesh::FINE)));
        }
        clock
    }

    /// Whether most bursts have strong echoes.
    pub(crate) fn has_echoes(&self) -> bool {
        self.echo_fit.is_some()
    }

    /// The next `slots` slots.
    pub(crate) fn window(&self, slots: usize) -> Window {
        Window { start: self.position, slot_samples: self.slot_samples, slots }
    }

    /// Moves by whole slots to the one that starts nearest to `position`.
    pub(crate) fn move_near(&mut self, position: f64) {
        self.advance(((position - self.position) / self.slot_samples).round() as f32);
    }

    pub(crate) fn advance(&mut self, slots: f32) {
        self.position += f64::from(slots) * self.slot_samples;
        let [position, both, length] = self.doubt;
        self.doubt = [
            position + slots * (2.0 * both + slots * length) + slots.abs() * POSITION_WANDER,
            both + slots * length,
            length + slots.abs() * LENGTH_WANDER,
        ];
    }

    pub(crate) fn observe(&self, history: &History) -> Observation {
        if self.steady_noise.is_some() && !self.bursts.is_multiple_of(STEADY_STRIDE) {
            let symbols = history.cut_without_timing(self.position, self.window(1).spacing(), self.tuning);
            let slot = self.weigh(symbols, None);
            if self.steady_noise.is_some_and(|noise| slot.noise < UNSTEADY * noise) {
                return slot;
            }
        }
        self.observe_later(history, 0.0)
    }

    pub(super) fn observe_later(&self, history: &History, samples: f32) -> Observation {
        let (mut symbols, timing) = history.cut(self.position + f64::from(samples), self.window(1).spacing(), SPAN);
        symbols.tune(self.tuning);
        self.weigh(symbols, Some(timing))
    }

    fn weigh(&self, mut symbols: Symbols, timing: Option<Timing>) -> Observation {
        let mut evidence = Pattern::recognise(&symbols);
        symbols.trim(DOWNLINK[0].active.clone());
        let ranked = |evidence: [f32; 3]| {
            let mut order = [0, 1, 2];
            order.sort_unstable_by(|&a, &b| evidence[b].total_cmp(&evidence[a]));
            order
        };
        let [mut best, second, _] = ranked(evidence);
        let plain_evidence = evidence[best];
        // Echoes spoil the phase steps, but not the fit of a channel that has them.
        let unclear = self.has_echoes() || evidence[best] - evidence[second] < CLEAR_LEAD;
        if unclear && symbols.power > self.usual_power * FAINT {
            for (evidence, pattern) in evidence.iter_mut().zip(&*DOWNLINK) {
                *evidence += Sounding::new(&symbols, pattern).evidence - 1.0;
            }
            best = ranked(evidence)[0];
        }
        let (noise, mut evidence) = (symbols.noise(), evidence[best]);
        // One empty slot in a hundred or so fits by chance.
        if evidence < 2.0 * MATCH && noise > SHAPELESS && symbols.power < self.usual_power * UNDIMMED {
            evidence = evidence.min(MATCH);
        }
        Observation { noise, symbols, pattern: &DOWNLINK[best], evidence, plain_evidence, timing }
    }

    /// Learns from a burst that matched.
    pub(crate) fn follow(&mut self, history: &History, slot: &mut Observation) {
        self.echo_share += NEWS * (f32::from(has_echoes(&slot.symbols, slot.pattern, slot.noise)) - self.echo_share);
        if self.echo_share > if self.has_echoes() { ECHOES_UNTIL } else { ECHOES_FROM } {
            self.steady_noise = None;
            self.move_to_lone_path(history, slot);
            self.follow_through_echoes(history);
        } else {
            self.echo_fit = None;
            self.follow_timing(history, slot);
            self.follow_frequency(history, slot);
        }
        self.usual_evidence += NEWS * (slot.evidence - self.usual_evidence);
        self.usual_power += NEWS * (slot.symbols.power - self.usual_power);
    }

    /// When one of two paths ends, the other may be left on an outer tap, where the equaliser cannot track it alone.
    fn move_to_lone_path(&mut self, history: &History, slot: &mut Observation) {
        let is_on_path = |slot: &Observation| slot.plain_evidence > slot.evidence / 3.0;
        if slot.noise > ROUGH || is_on_path(slot) {
            return;
        }
        let others = [-2.0, 2.0, 4.0].into_iter().map(|samples| (samples, self.observe_later(history, samples)));
        if let Some((samples, other)) = others.max_by(|a, b| a.1.plain_evidence.total_cmp(&b.1.plain_evidence))
            && is_on_path(&other)
        {
            self.position += f64::from(samples);
            (*slot, self.echo_fit) = (other, None);
        }
    }

    fn follow_through_echoes(&mut self, history: &History) {
        let spacing = self.window(1).spacing();
        let fit = self.echo_fit.get_or_insert_with(|| EchoFit::new(Mesh::FINE));
        fit.add(history, self.position, spacing, self.tuning);
        if fit.bursts == FIT_BURSTS
            && let Some(Correction { lateness, radians, .. }) = std::mem::replace(fit, EchoFit::new(Mesh::FINE)).best()
        {
            // A move to other taps says nothing of the clock error.
            if lateness.abs() > 1.0 {
                self.position += f64::from(lateness);
            } else {
                self.correct(lateness, FIT_VARIANCE);
            }
            self.tuning = self.tuning.refined(FIT_NEWS * radians);
            self.spectrum = FourthPowerSpectrum::new();
        }
    }
}

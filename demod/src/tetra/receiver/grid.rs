//! The slots of a downlink that has been found: their timing and frequency, followed from burst to burst.

use std::f32::consts::{PI, TAU};

use num_complex::Complex32;

use super::echoes::{Correction, EchoFit, Mesh, ROUGH, has_echoes};
use super::equaliser::Sounding;
use super::frequency::Spectrum;
use super::history::{History, Timing};
use super::hunt::{Find, Window, slot_scores};
use super::pattern::{DOWNLINK, Pattern};
use super::symbols::{SPAN, Symbols, Tuning};

/// The evidence from which a slot surely holds a burst.
const MATCH: f32 = 6.0;
/// The lead in evidence that settles the kind of a burst.
const CLEAR_LEAD: f32 = 10.0;
/// The share of the usual power below which a slot that does not match is taken for empty.
pub(super) const FAINT: f32 = 0.01;
/// The share of the usual power above which a slot surely holds something.
pub(super) const UNDIMMED: f32 = 0.5;
/// The share of noise above which symbols look like noise alone.
const SHAPELESS: f32 = 0.45;
/// The share of noise below which a burst is clean enough for exact timing, and tells little new of the frequency.
const CLEAN: f32 = 0.05;
/// A grid is steady after so many bursts, while they are clean and lie within so many samples of it. It is then timed
/// by one burst in a stride, and by any whose noise has grown by this factor.
const SETTLING_BURSTS: u32 = 32;
const STEADY_LATENESS: f32 = 0.06;
const STEADY_STRIDE: u32 = 8;
const UNSTEADY: f32 = 1.5;
/// The largest clock error that is searched, in samples a slot: 150 ppm.
const MOST_DRIFT: f32 = 0.075;
/// The variances by which the position and the length of a slot may wander in a slot, in square samples.
const POSITION_WANDER: f32 = 1e-5;
const LENGTH_WANDER: f32 = 2e-8;
/// The weight of a new burst in the running means.
const NEWS: f32 = 1.0 / 16.0;
/// Of clean bursts only a few are asked for the frequency, and each has this weight.
const CLEAN_NEWS: f32 = 0.5;
/// The shares of bursts with strong echoes at which the grid begins to go by an [`EchoFit`], and ceases to.
const ECHOES_FROM: f32 = 0.7;
const ECHOES_UNTIL: f32 = 0.3;
/// The bursts in each such fit, the variance of its timing in square samples, and the weight of its frequency.
const FIT_BURSTS: usize = 4;
const FIT_VARIANCE: f32 = 0.03;
const FIT_NEWS: f32 = 0.25;
/// The least ripple, against a clean signal's, that tells the clock error in spite of echoes.
const TELLING_RIPPLE: f32 = 0.5;

/// A slot as one grid sees it.
pub(super) struct Look {
    /// Tuned, and trimmed to those of a discontinuous burst.
    pub(super) symbols: Symbols,
    pub(super) noise: f32,
    /// The pattern that fits best, and how well.
    pub(super) pattern: &'static Pattern,
    pub(super) evidence: f32,
    /// The evidence without allowing for echoes, which would also explain a slip by a whole symbol.
    pub(super) plain_evidence: f32,
    /// Absent while the grid is steady, for all but a few slots.
    timing: Option<Timing>,
}

impl Look {
    pub(super) fn matched(&self) -> bool {
        self.evidence > MATCH
    }
}

pub(super) struct Grid {
    /// The sample at which the next slot starts.
    pub(super) position: f64,
    slot_samples: f64,
    /// The Kalman filter's variance of the position, its covariance with the length, and the variance of the length.
    doubt: [f32; 3],
    pub(super) tuning: Tuning,
    spectrum: Spectrum,
    /// Running means over the bursts that matched.
    pub(super) usual_evidence: f32,
    pub(super) usual_power: f32,
    bursts: u32,
    /// The noise of the last burst that was timed, if that was clean and where it was expected.
    steady_noise: Option<f32>,
    /// The running share of bursts with strong echoes, and while that is high, the fit to the latest.
    echo_share: f32,
    echo_fit: Option<EchoFit>,
}

impl Grid {
    /// Refines a find on the bursts of its window, so that even the first of them is received well.
    pub(super) fn new(history: &History, find: Find) -> Self {
        let Window { start, slot_samples, .. } = find.window;
        let mut spectrum = Spectrum::new();
        let (mut ripples, mut power) = (Vec::new(), 0.0);
        for (slot, score) in slot_scores(history, find.window, find.tuning).enumerate().filter(|slot| slot.1 > 0.0) {
            let (symbols, timing) = history.cut(start + slot as f64 * slot_samples, spacing(slot_samples), SPAN);
            spectrum.absorb(&symbols, 1.0);
            ripples.push((slot as f32, timing.ripple * score.min(MATCH) / MATCH));
            power += symbols.power;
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
        let length_doubt = 0.02 / (spread + 8.0);
        let mut grid = Self {
            position: start + f64::from(aligned(drift).arg() / PI - drift * middle),
            slot_samples: slot_samples + f64::from(drift),
            doubt: [0.02 / count + length_doubt * middle * middle, -length_doubt * middle, length_doubt],
            tuning: Tuning { radians: spectrum.frequency(find.tuning.radians), ..find.tuning },
            spectrum,
            usual_evidence: find.score / count,
            usual_power: power / count,
            bursts: 0,
            steady_noise: None,
            echo_share: 0.0,
            echo_fit: None,
        };
        if find.echoes {
            let drift = if aligned(drift).norm() > TELLING_RIPPLE * count { drift } else { 0.0 };
            let (slots, power_at) =
                (find.window.slots, |start| history.cut(start, spacing(slot_samples), SPAN).0.power);
            grid.position = start - f64::from(drift) * (slots - 1) as f64 / 2.0;
            grid.slot_samples = slot_samples + f64::from(drift);
            grid.doubt = [FIT_VARIANCE, 0.0, (MOST_DRIFT / 2.0).powi(2)];
            grid.tuning = find.tuning;
            grid.usual_evidence = find.score / slots as f32;
            grid.usual_power = find.window.starts().map(power_at).fold(0.0, f32::max);
            (grid.echo_share, grid.echo_fit) = (1.0, Some(EchoFit::new(Mesh::FINE)));
        }
        grid
    }

    /// Whether most bursts have strong echoes.
    pub(super) fn has_echoes(&self) -> bool {
        self.echo_fit.is_some()
    }

    /// The next `slots` slots.
    pub(super) fn window(&self, slots: usize) -> Window {
        Window { start: self.position, slot_samples: self.slot_samples, slots }
    }

    /// Moves by whole slots to the one that starts nearest to `position`.
    pub(super) fn move_near(&mut self, position: f64) {
        self.advance(((position - self.position) / self.slot_samples).round() as f32);
    }

    pub(super) fn advance(&mut self, slots: f32) {
        self.position += f64::from(slots) * self.slot_samples;
        let [position, both, length] = self.doubt;
        self.doubt = [
            position + slots * (2.0 * both + slots * length) + slots.abs() * POSITION_WANDER,
            both + slots * length,
            length + slots.abs() * LENGTH_WANDER,
        ];
    }

    pub(super) fn look(&self, history: &History) -> Look {
        if self.steady_noise.is_some() && !self.bursts.is_multiple_of(STEADY_STRIDE) {
            let symbols = history.cut_without_timing(self.position, spacing(self.slot_samples), self.tuning);
            let look = self.weigh(symbols, None);
            if self.steady_noise.is_some_and(|noise| look.noise < UNSTEADY * noise) {
                return look;
            }
        }
        self.look_later(history, 0.0)
    }

    fn look_later(&self, history: &History, samples: f32) -> Look {
        let (mut symbols, timing) = history.cut(self.position + f64::from(samples), spacing(self.slot_samples), SPAN);
        symbols.tune(self.tuning);
        self.weigh(symbols, Some(timing))
    }

    fn weigh(&self, mut symbols: Symbols, timing: Option<Timing>) -> Look {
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
        Look { noise, symbols, pattern: &DOWNLINK[best], evidence, plain_evidence, timing }
    }

    /// Learns from a burst that matched.
    pub(super) fn follow(&mut self, history: &History, look: &mut Look) {
        self.echo_share += NEWS * (f32::from(has_echoes(&look.symbols, look.pattern, look.noise)) - self.echo_share);
        if self.echo_share > if self.has_echoes() { ECHOES_UNTIL } else { ECHOES_FROM } {
            self.steady_noise = None;
            self.move_to_lone_path(history, look);
            self.follow_through_echoes(history);
        } else {
            self.echo_fit = None;
            self.follow_timing(history, look);
            self.follow_frequency(history, look);
        }
        self.usual_evidence += NEWS * (look.evidence - self.usual_evidence);
        self.usual_power += NEWS * (look.symbols.power - self.usual_power);
    }

    /// When one of two paths ends, the other may be left on an outer tap, where the equaliser cannot track it alone.
    fn move_to_lone_path(&mut self, history: &History, look: &mut Look) {
        let is_on_path = |look: &Look| look.plain_evidence > look.evidence / 3.0;
        if look.noise > ROUGH || is_on_path(look) {
            return;
        }
        let others = [-2.0, 2.0, 4.0].into_iter().map(|samples| (samples, self.look_later(history, samples)));
        if let Some((samples, other)) = others.max_by(|a, b| a.1.plain_evidence.total_cmp(&b.1.plain_evidence))
            && is_on_path(&other)
        {
            self.position += f64::from(samples);
            (*look, self.echo_fit) = (other, None);
        }
    }

    fn follow_through_echoes(&mut self, history: &History) {
        let fit = self.echo_fit.get_or_insert_with(|| EchoFit::new(Mesh::FINE));
        fit.add(history, self.position, spacing(self.slot_samples), self.tuning);
        if fit.bursts == FIT_BURSTS
            && let Some(Correction { lateness, radians, .. }) = std::mem::replace(fit, EchoFit::new(Mesh::FINE)).best()
        {
            // A move to other taps says nothing of the clock.
            if lateness.abs() > 1.0 {
                self.position += f64::from(lateness);
            } else {
                self.correct(lateness, FIT_VARIANCE);
            }
            self.tuning = self.tuning.refined(FIT_NEWS * radians);
            self.spectrum = Spectrum::new();
        }
    }

    /// Cuts the burst again if it lies well off the grid.
    fn follow_timing(&mut self, history: &History, look: &mut Look) {
        let Some(Timing { ripple, evenest }) = look.timing else { return };
        let (lateness, variance) = if look.noise < CLEAN {
            (evenest, 1e-5 + 0.04 * look.noise)
        } else {
            (ripple.arg() / PI, (0.004 + 0.03 * look.noise) / ripple.norm_sqr().max(1e-3))
        };
        if lateness.powi(2) > (9.0 * variance).max(0.002) {
            let again = self.look_later(history, lateness);
            if again.noise < look.noise / 2.0 {
                *look = again;
                self.doubt[0] += lateness.powi(2) * NEWS;
            }
        }
        let is_steady = look.noise < CLEAN && lateness.abs() < STEADY_LATENESS && self.bursts >= SETTLING_BURSTS;
        self.steady_noise = is_steady.then_some(look.noise);
        self.correct(lateness, variance);
    }

    fn correct(&mut self, lateness: f32, variance: f32) {
        let [position, both, length] = self.doubt;
        let (position_gain, length_gain) = (position / (position + variance), both / (position + variance));
        self.position += f64::from(position_gain * lateness);
        self.slot_samples += f64::from(length_gain * lateness);
        self.doubt = [position * (1.0 - position_gain), both * (1.0 - position_gain), length - length_gain * both];
    }

    fn follow_frequency(&mut self, history: &History, look: &Look) {
        self.bursts = self.bursts.wrapping_add(1);
        let (stride, news) = match look.noise < CLEAN {
            true if self.steady_noise.is_some() => (2 * STEADY_STRIDE, CLEAN_NEWS),
            true => (STEADY_STRIDE, CLEAN_NEWS),
            false => (1, NEWS),
        };
        if self.bursts.is_multiple_of(stride) {
            let (untuned, _) = history.cut(self.position, spacing(self.slot_samples), SPAN);
            self.spectrum.absorb(&untuned, 1.0 - news);
            let radians = self.spectrum.frequency(self.tuning.radians);
            self.tuning.radians = (radians + PI).rem_euclid(TAU) - PI;
        }
    }
}

fn spacing(slot_samples: f64) -> f64 {
    slot_samples / (SPAN - 1) as f64
}

//! Works out from the windows around a hop how its audio is to be read, and where in it there is a signal.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use num_complex::Complex64;

use super::eye::{Eye, Opening, Window};

/// A lasting signal is judged over so many hops.
const MEMORY: i64 = 100;
/// It has to fill this share of them. An eye of more than this weight that closes altogether is that of a burst.
const LASTING_SHARE: f64 = 0.7;
const NARROW_WEIGHT: f64 = 0.12;
/// Noise is louder than a signal by more than this: over all those hops, and over a few.
const NOISE_LEVEL: (f64, f64) = (1.1, 1.25);
/// Its mean counts as much as an eye of this weight, and so takes over where the eyes are nearly closed.
const MEAN_WEIGHT: f64 = 0.02;
/// Windows whose gains are further apart than this share do not show the same signal.
const SAME_GAIN: f64 = 0.1;
/// In symbols: how far a burst may reach beyond what was seen of it, and the longest break that is taken for a fade.
const MARGIN: f64 = 3.0;
const LONGEST_FADE: f64 = 100.0;

/// How to read one hop.
pub(super) struct Setting {
    pub(super) gain: f64,
    pub(super) offset: f64,
    pub(super) boost: f64,
    /// Known only from an open eye.
    pub(super) timing: Option<f64>,
    /// From when to when, in samples, there surely is a signal.
    pub(super) stretches: Vec<[f64; 2]>,
}

/// The recent windows that hold neither silence nor tones, each by the hop at its middle.
#[derive(Default)]
pub(super) struct Windows(VecDeque<(i64, Window)>);

impl Windows {
    pub(super) fn add(&mut self, hop: i64, window: Option<Window>) {
        self.0.extend(window.map(|window| (hop, window)));
        while self.0.pop_front_if(|(old, _)| *old <= hop - MEMORY).is_some() {}
    }

    /// The setting for `hop`, once the windows of its neighbourhood have come. `symbol` is a symbol's samples.
    pub(super) fn setting(&self, eye: &Eye, hop: i64, symbol: f64) -> Option<Setting> {
        let near = || self.0.iter().filter(move |(other, _)| *other > hop - eye.neighbourhood);
        near().next()?;
        let (level, mean) = (
            average(self.0.iter().map(|(_, it)| (1.0, it.level))),
            average(self.0.iter().map(|(_, it)| (1.0, it.mean))),
        );
        let is_lasting = self.is_lasting(hop, eye.neighbourhood);
        let heeded = self.0.iter().filter(|(other, _)| is_lasting || *other > hop - eye.neighbourhood);
        let openings: Vec<_> =
            heeded.filter_map(|(hop, window)| Some((*hop, window, window.opening.as_ref()?))).collect();
        let Some(likeliest) = likeliest(openings.iter().map(|(.., opening)| *opening)) else {
            // An eye may be too narrow to see, and still decode.
            return Some(Setting {
                gain: eye.gain_at(level),
                offset: mean,
                boost: 0.0,
                timing: None,
                stretches: Vec::new(),
            });
        };
        let agreeing = || openings.iter().filter(|(.., opening)| agree(opening, likeliest));
        let gain = average(agreeing().map(|(.., opening)| (opening.weight, opening.gain)));
        let own_mean = average(agreeing().map(|(_, window, opening)| (opening.weight, window.mean)));
        let share = |other: i64, opening: &Opening| {
            opening.weight / (1.0 + (((other - hop) as f64 - 0.5) / eye.half_window as f64).powi(4))
        };
        // The data has no mean to speak of, which settles the ambiguity.
        let offset = |it: &Opening| it.offset + ((own_mean - it.offset) / it.ambiguity).round() * it.ambiguity;
        let offsets = agreeing().map(|&(other, _, opening)| (share(other, opening), offset(opening)));
        let timings = agreeing().map(|&(other, _, it)| Complex64::from_polar(share(other, it), TAU * it.timing));
        let extents = near().filter_map(|(_, window)| Some(window.opening.as_ref()?.extent));
        Some(Setting {
            gain,
            offset: average(offsets.chain(is_lasting.then_some((MEAN_WEIGHT, mean)))),
            boost: likeliest.boost,
            timing: Some((timings.sum::<Complex64>().arg() / TAU).rem_euclid(1.0)),
            stretches: if is_lasting { vec![[0.0, f64::INFINITY]] } else { joined(extents, symbol) },
        })
    }

    /// Whether a signal whose eye only opens now and then has been there for a while, and still is at `hop`.
    fn is_lasting(&self, hop: i64, ahead: i64) -> bool {
        let open = || self.0.iter().filter_map(|(_, window)| Some((window.opening?.weight, window.level)));
        let level = |hops: RangeInclusive<i64>| {
            let windows = self.0.iter().filter(|(other, _)| hops.contains(other));
            average(windows.map(|(_, window)| (1.0, window.level))) / average(open())
        };
        self.0.len() as f64 > LASTING_SHARE * MEMORY.min(hop + ahead) as f64
            && average(open().map(|(weight, _)| (weight, weight))) < NARROW_WEIGHT
            && level(0..=i64::MAX) < NOISE_LEVEL.0
            && level(hop - 1..=hop + 2) < NOISE_LEVEL.1
    }
}

/// Of pairs of a weight and a value. It is NaN if there are none.
fn average(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (sum, weights) =
        pairs.fold((0.0, 0.0), |(sum, weights), (weight, value)| (sum + weight * value, weights + weight));
    sum / weights
}

fn agree(a: &Opening, b: &Opening) -> bool {
    a.boost == b.boost && (a.gain / b.gain - 1.0).abs() < SAME_GAIN
}

/// The one with the most weight behind it. A window that straddles the edge of a burst may have any gain.
fn likeliest<'a>(openings: impl Iterator<Item = &'a Opening> + Clone) -> Option<&'a Opening> {
    let support = |one| openings.clone().filter(|other| agree(other, one)).map(|other| other.weight).sum::<f64>();
    openings.clone().map(|one| (support(one), one)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, one)| one)
}

fn joined(extents: impl Iterator<Item = [f64; 2]>, symbol: f64) -> Vec<[f64; 2]> {
    let mut stretches: Vec<_> = extents.map(|[from, to]| [from - MARGIN * symbol, to + MARGIN * symbol]).collect();
    stretches.sort_by(|a, b| a[0].total_cmp(&b[0]));
    stretches.dedup_by(|later, earlier| {
        let is_joined = later[0] < earlier[1] + LONGEST_FADE * symbol;
        earlier[1] = if is_joined { earlier[1].max(later[1]) } else { earlier[1] };
        is_joined
    });
    stretches
}

//! Limits on a figure.

use tetrascope_dissect::track::{FigureInfo, Figures, Unit};

use super::Outcome;
use crate::rows::{counted, shown_level, shown_share, shown_time};

pub(super) struct Limit {
    pub(super) figure: &'static FigureInfo,
    /// What the limits apply to; by default, every sample of a time and the value of a ratio.
    pub(super) statistic: Option<&'static str>,
    pub(super) min: Option<f64>,
    pub(super) max: Option<f64>,
    /// Whether an input with no sample passes.
    pub(super) optional: bool,
}

/// What the numbers of a limit are counted in.
#[derive(Clone, Copy)]
pub(super) enum Scale {
    Time,
    Share,
    Level,
    Number,
}

impl Scale {
    pub(super) fn of(figure: &FigureInfo, statistic: Option<&str>) -> Self {
        match (statistic, figure.unit) {
            (Some("count" | "events"), _) => Self::Number,
            (_, Unit::Seconds) => Self::Time,
            (_, Unit::Dbov) => Self::Level,
            _ => Self::Share,
        }
    }

    fn show(self, value: f64) -> String {
        match self {
            Self::Time => shown_time(value),
            Self::Share => shown_share(value),
            Self::Level => shown_level(value),
            Self::Number => value.to_string(),
        }
    }
}

impl Limit {
    pub(super) fn judge(&self, figures: &Figures) -> Outcome {
        let scale = Scale::of(self.figure, self.statistic);
        let bounds = [("at least", self.min), ("at most", self.max)];
        let bounds = bounds.iter().filter_map(|(words, bound)| Some(format!("{words} {}", scale.show((*bound)?))));
        let statistic = self.statistic.map(|name| format!("{name} of ")).unwrap_or_default();
        let expected = format!("{statistic}{} {}", self.figure.name, bounds.collect::<Vec<_>>().join(" and "));
        let figure = figures.get(self.figure.name);
        let read = |extreme| match (figure, self.statistic) {
            (Some(figure), Some(name)) => figure.statistic(name),
            (Some(figure), None) => figure.statistic(extreme).or(figure.value),
            (None, _) => matches!(scale, Scale::Number).then_some(0.0),
        };
        let (Some(lowest), Some(highest)) = (read("min"), read("max")) else {
            let remedy =
                "try:      --uplink if it starts with a radio's request, or `optional = true` to pass without one";
            let evidence = vec![format!("measures: {}", self.figure.about), remedy.to_owned()];
            return Outcome { passed: self.optional, expected, found: "no sample".to_owned(), evidence };
        };
        let mut range = vec![scale.show(lowest), scale.show(highest)];
        range.dedup();
        let samples = figure.map_or(0, |figure| figure.count);
        Outcome {
            passed: self.min.is_none_or(|min| lowest >= min) && self.max.is_none_or(|max| highest <= max),
            expected,
            found: format!("{} in {}", range.join(" to "), counted(samples, "sample")),
            evidence: Vec::new(),
        }
    }
}

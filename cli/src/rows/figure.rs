//! A figure.

use tetrascope_dissect::track::{Figure, FigureInfo, Unit};

use super::{shown_level, shown_share, shown_time, text};
use crate::output::table::Column;

pub(crate) const COLUMNS: [Column; 7] = [
    ("figure", false),
    ("samples", true),
    ("mean", true),
    ("min", true),
    ("p95", true),
    ("max", true),
    ("meaning", false),
];

pub(crate) fn row(info: &FigureInfo, figure: &Figure) -> [String; COLUMNS.len()] {
    let shown = |value: Option<f64>| value.map(if info.unit == Unit::Dbov { shown_level } else { shown_time });
    [
        info.name.to_owned(),
        figure.count.to_string(),
        text(shown(figure.mean).or(figure.value.map(shown_share))),
        text(shown(figure.min)),
        text(shown(figure.p95)),
        text(shown(figure.max)),
        info.about.to_owned(),
    ]
}

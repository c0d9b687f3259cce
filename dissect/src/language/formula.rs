//! Declares how a derived field follows from the numbers on the air.

use crate::Kind;
use crate::types::tree::Stored;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Derivation {
    /// A quantity in steps; a value outside every segment gives none.
    Scaled { of: &'static str, segments: &'static [Segment] },
    /// A two's complement number times `factor`.
    Signed { of: &'static str, factor: f64 },
    /// Anything else. The formula gets the values of `of`, in order.
    Computed { of: &'static [&'static str], formula: &'static Formula },
}

/// A rule that a table of segments cannot express.
#[derive(Debug)]
pub(crate) struct Formula {
    pub(crate) kind: Kind,
    pub(crate) compute: fn(&[u64]) -> Option<Stored>,
}

/// The quantity that the values from `low` to `high` stand for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Segment {
    pub(crate) low: u64,
    pub(crate) high: u64,
    pub(crate) curve: Curve,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Curve {
    /// `factor × K + offset`
    Linear { factor: f64, offset: f64 },
    /// `factor × base^(K + shift) + offset`, to two decimals.
    Geometric { factor: f64, base: f64, shift: i32, offset: f64 },
}

/// The values `K` from `low` to `high` stand for `factor × K + offset`.
pub(crate) const fn linear(low: u64, high: u64, factor: f64, offset: f64) -> Segment {
    Segment { low, high, curve: Curve::Linear { factor, offset } }
}

/// The quantity that `value` stands for.
pub(crate) fn scale(segments: &[Segment], value: u64) -> Option<f64> {
    let segment = segments.iter().find(|segment| (segment.low..=segment.high).contains(&value))?;
    let value = value as f64;
    Some(match segment.curve {
        Curve::Linear { factor, offset } => factor * value + offset,
        Curve::Geometric { factor, base, shift, offset } => {
            ((factor * base.powf(value + f64::from(shift)) + offset) * 100.0).round() / 100.0
        }
    })
}

impl Derivation {
    pub(crate) fn inputs(&self) -> &[&'static str] {
        match self {
            Self::Scaled { of, .. } | Self::Signed { of, .. } => std::slice::from_ref(of),
            Self::Computed { of, .. } => of,
        }
    }

    pub(crate) const fn kind(&self) -> Kind {
        match self {
            Self::Scaled { .. } | Self::Signed { .. } => Kind::Real,
            Self::Computed { formula, .. } => formula.kind,
        }
    }
}

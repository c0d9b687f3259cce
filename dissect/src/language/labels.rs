//! Declares what the values of a number mean, and which are reserved.

use super::Field;

/// The meanings of a number's values.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Labels {
    None,
    /// Any other value is reserved.
    All(&'static [Label]),
    /// Other values are legal and have no name. Reserved ones are listed as [`Labels::RESERVED`].
    Some(&'static [Label]),
    /// A short subscriber identity, which users may name too.
    Ssi,
    /// A TETRAPOL subscriber's address, likewise.
    Rfsi,
    /// A TETRAPOL operational group, likewise.
    Group,
}

/// The meaning of the values from `low` to `high`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Label {
    pub(crate) low: u64,
    pub(crate) high: u64,
    pub(crate) text: &'static str,
}

impl Labels {
    pub(crate) const RESERVED: &'static str = "reserved";
    /// A list of this many labels is in ascending order, and is searched by halves.
    pub(crate) const LONG_LIST: usize = 64;

    pub(crate) fn list(self) -> &'static [Label] {
        match self {
            Self::None | Self::Rfsi | Self::Group => &[],
            Self::All(labels) | Self::Some(labels) => labels,
            Self::Ssi => crate::protocols::tetra::WELL_KNOWN_SSIS,
        }
    }

    /// Whether users may name its values.
    pub(crate) fn is_identity(self) -> bool {
        matches!(self, Self::Ssi | Self::Rfsi | Self::Group)
    }

    #[inline]
    pub(crate) fn listed(self, value: u64) -> Option<&'static str> {
        let list = self.list();
        // Most lists count up from zero.
        let in_its_place = list.get(value as usize).filter(|label| label.low == value);
        in_its_place.map(|label| label.text).or_else(|| Self::search(list, value))
    }

    fn search(list: &'static [Label], value: u64) -> Option<&'static str> {
        let candidates = match list.len() {
            ..Self::LONG_LIST => list,
            _ => list[list.partition_point(|label| label.high < value)..].get(..1)?,
        };
        candidates.iter().find(|label| label.low <= value && value <= label.high).map(|label| label.text)
    }

    /// A bit for each reserved value below 63, and the last for all others if any of them may be. Most values are thus
    /// known to be legal without a search.
    pub(super) const fn suspects(self) -> u64 {
        let (mut suspects, mut rest) = match self {
            Self::All(labels) => (u64::MAX, labels),
            Self::Some(labels) => (0, labels),
            _ => return 0,
        };
        // The first label of a value counts, so it comes last.
        while let [earlier @ .., label] = rest {
            let values = u64::MAX << suspect_bit(label.low) & u64::MAX >> (63 - suspect_bit(label.high));
            let is_reserved = matches!(label.text.as_bytes(), b"reserved");
            suspects = if is_reserved { suspects | values } else { suspects & (!values | 1 << 63) };
            rest = earlier;
        }
        suspects
    }

    pub(crate) fn is_reserved(self, value: u64) -> bool {
        matches!(self, Self::All(_) | Self::Some(_)) && self.text(value) == Some(Self::RESERVED)
    }

    #[inline]
    pub(crate) fn text(self, value: u64) -> Option<&'static str> {
        self.listed(value).or(matches!(self, Self::All(_)).then_some(Self::RESERVED))
    }
}

const fn suspect_bit(value: u64) -> u64 {
    if value < 63 { value } else { 63 }
}

impl Field {
    #[inline(always)]
    pub(crate) fn may_be_reserved(&self, value: u64) -> bool {
        self.suspects >> suspect_bit(value) & 1 != 0
    }
}

#[cfg(test)]
mod tests {
    use super::super::{is, number, span};
    use super::*;

    #[test]
    fn below_63_only_reserved_values_are_suspects_and_above_none_is_missed() {
        const LISTS: [&[Label]; 3] = [
            &[is(0, "a"), span(2, 70, "b"), is(3, Labels::RESERVED)],
            &[span(1, 5, Labels::RESERVED), is(5, "c"), is(62, Labels::RESERVED)],
            &[is(63, "d"), span(100, 200, Labels::RESERVED)],
        ];
        for labels in LISTS.into_iter().flat_map(|list| [Labels::All(list), Labels::Some(list)]) {
            let row = number("n", 8, "").labelled(labels);
            for value in 0..256 {
                let (is_suspect, is_reserved) = (row.field().may_be_reserved(value), labels.is_reserved(value));
                assert!(is_suspect == is_reserved || (is_suspect && value >= 63), "{value} in {labels:?}");
            }
        }
    }
}

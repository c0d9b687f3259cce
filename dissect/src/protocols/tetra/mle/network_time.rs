//! The network's clock (clause 18.5.24).

use crate::Kind;
use crate::language::*;
use crate::types::tree::Stored;

const FIRST_YEAR: u64 = 2000;
const INVALID_YEAR: u64 = 0x3f;
const SECONDS_PER_STEP: u64 = 2;
const SECONDS_PER_DAY: u64 = 24 * 60 * 60;

const UTC: Formula = Formula { kind: Kind::Text, compute: utc };

/// RFC 3339 text, unless the year is invalid or the time lies beyond its end.
fn utc(inputs: &[u64]) -> Option<Stored> {
    let &[steps, year @ ..INVALID_YEAR] = inputs else { return None };
    let (year, seconds) = (FIRST_YEAR + year, steps * SECONDS_PER_STEP);
    // The element ends in 2062, before the rule for centuries matters.
    let february = if year % 4 == 0 { 29 } else { 28 };
    let (mut day, second) = (seconds / SECONDS_PER_DAY, seconds % SECONDS_PER_DAY);
    for (month, days) in (1..).zip([31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) {
        if day < days {
            let (day, hour, minute, second) = (day + 1, second / 3600, second / 60 % 60, second % 60);
            return Some(Stored::text(format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z")));
        }
        day -= days;
    }
    None
}

const fn offset_minutes(segments: &'static [Segment]) -> Row {
    derived("local_time_offset_minutes", Derivation::Scaled { of: "local_time_offset", segments }, "18.5.24")
        .about("local time less UTC")
}

pub(crate) const TETRA_NETWORK_TIME: Row = composite(
    "tetra_network_time",
    "18.5.24",
    &[
        number("utc_time", 24, "18.5.24")
            .some_values(&[span(0xf1_42ff, 0xff_fffe, Labels::RESERVED), is(0xff_ffff, "invalid")])
            .about("steps of two seconds since the year began"),
        number("local_time_offset_sign", 1, "18.5.24").values(&[is(0, "positive"), is(1, "negative")]),
        number("local_time_offset", 6, "18.5.24")
            .some_values(&[span(0x39, 0x3e, Labels::RESERVED), is(0x3f, "invalid")])
            .about("steps of 15 minutes"),
        when("local_time_offset_sign", &[0], &[offset_minutes(&[linear(0, 0x38, 15.0, 0.0)])]),
        when("local_time_offset_sign", &[1], &[offset_minutes(&[linear(0, 0x38, -15.0, 0.0)])]),
        number("year", 6, "18.5.24").some_values(&[is(INVALID_YEAR, "invalid")]).about("years since 2000"),
        derived("utc", Derivation::Computed { of: &["utc_time", "year"], formula: &UTC }, "18.5.24")
            .about("the network's date and time, as in RFC 3339")
            .brief("{}"),
        reserved_as(11, 0x7ff),
    ],
);

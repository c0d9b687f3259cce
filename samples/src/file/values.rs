//! Values that check themselves as they are read, so that an error has their line.

use jiff::Timestamp;
use serde::Deserialize;
use tetrascope_capture::{parse_duration, parse_frequency, parse_rate};
use tetrascope_dissect::{Direction, FrameCoding, TdmaTime, field};
use toml::Value;

use crate::error::{Error, Result};

pub(crate) type Ssi = Whole<0, 0xff_ffff>;
pub(crate) type Timeslot = Whole<1, 4>;
pub(crate) type LocationArea = Whole<0, 16383>;

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct Whole<const LEAST: i64, const MOST: i64>(pub(crate) i64);

impl<const LEAST: i64, const MOST: i64> TryFrom<Value> for Whole<LEAST, MOST> {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let number = value.as_integer().filter(|number| (LEAST..=MOST).contains(number));
        number.map(Self).ok_or_else(|| refusal(&value, &format!("a whole number from {LEAST} to {MOST}")))
    }
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct Real<const LEAST: i64, const MOST: i64>(pub(crate) f64);

impl<const LEAST: i64, const MOST: i64> TryFrom<Value> for Real<LEAST, MOST> {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let number = number(&value).filter(|number| (LEAST as f64..=MOST as f64).contains(number));
        number.map(Self).ok_or_else(|| refusal(&value, &format!("a number from {LEAST} to {MOST}")))
    }
}

/// A point in time or a length of time.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct Time(f64);

impl Time {
    pub(crate) const MOST_HOURS: f64 = 48.0;
    pub(crate) const MOST: Self = Self(Self::MOST_HOURS * 3600.0);

    pub(crate) const fn seconds(seconds: f64) -> Self {
        Self(seconds)
    }

    pub(crate) const fn in_seconds(self) -> f64 {
        self.0
    }

    pub(crate) fn plus(self, times: i64, step: Self) -> Self {
        Self(self.0 + times as f64 * step.0)
    }

    /// In TETRAPOL's frames.
    pub(crate) const fn frames(self) -> i64 {
        (self.0 / FrameCoding::FRAME_SECONDS).round() as i64
    }

    pub(crate) const fn slots(self) -> i64 {
        (self.0 / TdmaTime::SLOT_SECONDS).round() as i64
    }
}

impl TryFrom<Value> for Time {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let seconds = number(&value).or_else(|| parse_duration(value.as_str()?).ok());
        let wanted = || format!(r#"seconds, or a time such as "300ms" or "2min", from 0 to {} h"#, Self::MOST_HOURS);
        let possible = seconds.filter(|seconds| (0.0..=Self::MOST.0).contains(seconds));
        possible.map(Self).ok_or_else(|| refusal(&value, &wanted()))
    }
}

/// In hertz.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct Frequency(pub(crate) u64);

impl TryFrom<Value> for Frequency {
    type Error = tetrascope_capture::Error;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        parse_frequency(&as_typed(&value)).map(Self)
    }
}

/// In samples per second.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct Rate(pub(crate) f64);

impl TryFrom<Value> for Rate {
    type Error = tetrascope_capture::Error;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        parse_rate(&as_typed(&value)).map(Self)
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub(crate) struct Date(pub(crate) Timestamp);

impl TryFrom<Value> for Date {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        // The network's clock has no other years.
        const YEARS: std::ops::RangeInclusive<i16> = 2000..=2061;
        let time = as_typed(&value).parse::<Timestamp>().ok();
        let possible = time.filter(|&time| YEARS.contains(&jiff::tz::Offset::UTC.to_datetime(time).year()));
        possible.map(Self).ok_or_else(|| refusal(&value, "a time such as 2025-03-14T09:26:00Z, from 2000 to 2061"))
    }
}

/// A value of an enumeration: its number on the air, or the name that dissection gives it.
#[derive(Deserialize)]
#[serde(transparent)]
pub(crate) struct Code(Value);

impl Code {
    /// Its number in the field at `path`, which is `width` bits wide.
    pub(crate) fn number(&self, path: &str, width: u32) -> Result<u64> {
        let mut labels = field(path).map(|field| field.labels()).unwrap_or_default();
        labels.retain(|(values, _)| values.start() == values.end());
        let by_name = |name: &str| labels.iter().find(|(_, label)| label.eq_ignore_ascii_case(name));
        let number = match &self.0 {
            Value::String(name) => by_name(name).map(|(values, _)| *values.start()),
            other => other.as_integer().map(i64::cast_unsigned).filter(|number| number >> width == 0),
        };
        number.ok_or_else(|| {
            let names: Vec<_> = labels.iter().map(|(_, label)| format!("{label:?}")).collect();
            Error::new(refusal(&self.0, &format!("a number below {} or one of {}", 1 << width, names.join(", "))))
        })
    }
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Link {
    Downlink,
    Uplink,
}

impl From<Link> for Direction {
    fn from(link: Link) -> Self {
        match link {
            Link::Downlink => Self::Downlink,
            Link::Uplink => Self::Uplink,
        }
    }
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

fn as_typed(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => format!("{number:?}"),
        Value::Boolean(flag) => flag.to_string(),
        Value::Datetime(time) => time.to_string(),
        Value::Array(_) => "a list".into(),
        Value::Table(_) => "a table".into(),
    }
}

fn refusal(value: &Value, wanted: &str) -> String {
    let shown = value.as_str().map_or_else(|| as_typed(value), |text| format!("{text:?}"));
    format!("{shown} is not possible here; write {wanted}")
}

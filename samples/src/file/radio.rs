//! The `[radio]` table: the recording receiver, its faults, and what disturbs it.

use serde::Deserialize;

use super::{Frequency, Rate, Real, Time};

type Degrees = Real<-360, 360>;

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(crate) struct Radio {
    pub(crate) rate: Option<Rate>,
    pub(crate) center: Option<Frequency>,
    pub(crate) ebn0: Option<Real<-30, 100>>,
    pub(crate) tuning_error: Real<{ -100_000 }, 100_000>,
    pub(crate) tuning_drift: Real<-10_000, 10_000>,
    pub(crate) clock_error: Real<-10_000, 10_000>,
    pub(crate) crystal_error: Real<-1_000, 1_000>,
    pub(crate) crystal_drift: Real<-100, 100>,
    pub(crate) sample_format: Option<SampleFormat>,
    pub(crate) uplink: bool,
    pub(crate) audio: Option<crate::audio::Audio>,
    pub(crate) echo: Option<Echo>,
    pub(crate) tones: Vec<Tone>,
    pub(crate) impulses: Option<Impulses>,
    pub(crate) imbalance: Option<Imbalance>,
    pub(crate) filter: Option<Frequency>,
    pub(crate) overload: Option<Real<-30, 60>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum SampleFormat {
    Cf32,
    Cs16,
    Cs8,
    Cu8,
}

/// A second path of every carrier.
#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Echo {
    pub(crate) delay_us: Real<0, 1_000>,
    pub(crate) level: Real<-60, 20>,
    #[serde(default)]
    pub(crate) phase: Degrees,
}

/// An unmodulated signal.
#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Tone {
    pub(crate) offset: Real<{ -100_000_000 }, 100_000_000>,
    pub(crate) level: Real<-60, 80>,
    #[serde(default)]
    pub(crate) wander: Real<0, 100_000>,
    pub(crate) period: Option<Time>,
    pub(crate) at: Option<Time>,
    pub(crate) length: Option<Time>,
}

/// Short bursts of noise at random times.
#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Impulses {
    pub(crate) per_second: Real<0, 100_000>,
    pub(crate) level: Real<-60, 80>,
    pub(crate) length_us: Option<Real<0, 10_000>>,
}

/// Unequal I and Q, as the mirror image that they make.
#[derive(Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(crate) struct Imbalance {
    pub(crate) image: Real<-100, 0>,
    #[serde(default)]
    pub(crate) phase: Degrees,
}

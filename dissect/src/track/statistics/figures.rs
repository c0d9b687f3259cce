//! The figures of a run, under names that never change.

use serde::{Serialize, Serializer};

use super::durations::Durations;
use super::load::Load;
use crate::track::json_records::place::named;

named! {
    /// What a figure is counted in.
    Unit {
        /// A duration.
        Seconds "seconds",
        /// A share, from 0 to 1.
        Ratio "ratio",
        /// A level of sound, in decibels relative to a square wave at full scale.
        Dbov "dBov",
    }
}

impl Unit {
    /// The names that [`Figure::statistic`] knows for a figure of this unit.
    pub const fn statistics(self) -> &'static [&'static str] {
        match self {
            Self::Seconds => &["count", "min", "mean", "max", "p95"],
            Self::Ratio => &["count", "events", "value"],
            Self::Dbov => &["count", "min", "mean", "max"],
        }
    }
}

/// A figure that can be asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct FigureInfo {
    /// Its name.
    pub name: &'static str,
    /// What it is counted in.
    pub unit: Unit,
    /// What it measures.
    pub about: &'static str,
}

impl FigureInfo {
    /// Whether it has samples only if traffic is decoded and counted through [`Circuit`](crate::track::Circuit).
    pub fn needs_traffic(&self) -> bool {
        self.name.ends_with("_erasure_rate") || self.name.starts_with("spurt_")
    }

    /// Whether it also needs the speech decoded to sound.
    pub fn needs_sound(&self) -> bool {
        matches!(self.name, "spurt_speech_level" | "spurt_longest_silence")
    }
}

macro_rules! figures {
    ($($type:ident $unit:ident { $($variant:ident $name:literal $about:literal;)* })*) => {
        $(
            #[derive(Debug, Clone, Copy, PartialEq, Eq)]
            pub(crate) enum $type { $($variant,)* }

            impl $type {
                const ALL: &[Self] = &[$(Self::$variant,)*];
            }
        )*

        const CATALOGUE: &[FigureInfo] = &[$($(FigureInfo { name: $name, unit: Unit::$unit, about: $about },)*)*];
    };
}

figures! {
    Measure Seconds {
        CallSetup "call_setup_time" "From a radio's request until its call is put through or the called radio rings.";
        CallProceeding "call_proceeding_time" "The same from the network's first answer, so it needs no uplink.";
        CallDuration "call_duration" "From the start to the release, of calls that were put through and heard whole.";
        TalkGrant "talk_grant_delay" "From a request to talk until its grant, unless it was queued.";
        TalkQueue "talk_queue_time" "From the queueing of a request to talk until its grant.";
        LateEntry "late_entry_interval" "Between two late-entry announcements of a call.";
        Registration "registration_time" "From a request to register until it is accepted or rejected.";
        SdsTransfer "sds_transfer_time" "From a message on the uplink to the same on the downlink.";
        SdsDelivery "sds_delivery_time" "From a message to the first report that it has arrived.";
        SpurtSpeech "spurt_speech_time" "The length of the good speech frames of a talk spurt, not on the uplink.";
        SpurtSilence "spurt_longest_silence" "The longest time in a clear talk spurt without sound.";
    }
    Share Ratio {
        CallSuccess "call_success_rate" "Calls put through, of those put through or failed.";
        RestorationSuccess "restoration_success_rate" "Calls restored after a change of cell, of those answered or ignored.";
        RegistrationSuccess "registration_success_rate" "Registrations accepted, of those answered or ignored.";
        SdsSuccess "sds_success_rate" "Messages reported as arrived, of those with a final report.";
        Retransmission "retransmission_rate" "Retransmissions, of the PDUs on acknowledged basic links.";
        ControlLoad "control_channel_load" "Downlink half slots or frames in use, of those of the control channels.";
        Occupancy "timeslot_occupancy" "Slots that are assigned, of those outside the common control channels.";
        BlockErrors "block_error_rate" "Signalling blocks that fail their check, of those received.";
        Erasures "frame_erasure_rate" "Speech frames that are bad or lost, of those sent down or in direct mode.";
        UplinkErasures "uplink_frame_erasure_rate" "Speech frames that are bad or lost, of those sent up.";
        WorstSpurt "worst_spurt_erasure_rate" "The highest frame erasure rate of any talk spurt, on any link.";
    }
    Level Dbov {
        SpurtLevel "spurt_speech_level" "The mean level of a clear talk spurt, its silences aside.";
    }
}

/// One figure. A duration has `min` to `p95`, a level `min` to `max`, and a ratio has `events` and `value`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figure {
    /// What it is counted in.
    pub unit: Unit,
    /// How many samples it rests on: at least one.
    pub count: u64,
    /// The shortest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    /// The mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean: Option<f64>,
    /// The longest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
    /// The 95th percentile by nearest rank, less than 1 % too high.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p95: Option<f64>,
    /// How many of the samples count towards the ratio.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub events: Option<u64>,
    /// `events` over `count`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<f64>,
}

impl Figure {
    /// One of its [`Unit::statistics`].
    pub fn statistic(&self, name: &str) -> Option<f64> {
        match name {
            "count" => Some(self.count as f64),
            "min" => self.min,
            "mean" => self.mean,
            "max" => self.max,
            "p95" => self.p95,
            "events" => self.events.map(|events| events as f64),
            "value" => self.value,
            _ => None,
        }
    }
}

/// The figures that have a sample. It is written as an object with their names as keys.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Figures(Vec<(&'static FigureInfo, Figure)>);

impl Figures {
    /// Every figure that there can be.
    pub const ALL: &[FigureInfo] = CATALOGUE;

    /// The figure of this name, if it has a sample.
    pub fn get(&self, name: &str) -> Option<&Figure> {
        self.iter().find(|(info, _)| info.name == name).map(|(_, figure)| figure)
    }

    /// Those that have a sample, in the order of [`ALL`](Self::ALL).
    pub fn iter(&self) -> impl Iterator<Item = (&'static FigureInfo, &Figure)> {
        self.0.iter().map(|(info, figure)| (*info, figure))
    }
}

impl Serialize for Figures {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.iter().map(|(info, figure)| (info.name, figure)))
    }
}

/// So many events in so many samples.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Ratio {
    events: u64,
    count: u64,
}

impl Ratio {
    pub(crate) fn add(&mut self, is_event: bool, weight: u64) {
        self.events += u64::from(is_event) * weight;
        self.count += weight;
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        self.events += other.events;
        self.count += other.count;
    }

    pub(crate) fn value(self) -> Option<f64> {
        (self.count > 0).then(|| self.events as f64 / self.count as f64)
    }

    fn figure(self) -> Option<Figure> {
        let (Self { events, count }, value) = (self, Some(self.value()?));
        Some(Figure {
            unit: Unit::Ratio,
            count,
            min: None,
            mean: None,
            max: None,
            p95: None,
            events: Some(events),
            value,
        })
    }
}

/// Gathers the samples.
#[derive(Debug, Default)]
pub(crate) struct Meters {
    durations: [Durations; Measure::ALL.len()],
    ratios: [Ratio; Share::ALL.len()],
    levels: [Option<Figure>; Level::ALL.len()],
}

impl Meters {
    pub(crate) fn time(&mut self, measure: Measure, seconds: f64) {
        self.durations[measure as usize].add(seconds);
    }

    pub(crate) fn level(&mut self, level: Level, dbov: f64) {
        let (min, mean, max, p95, events, value) = Default::default();
        let first = Figure { unit: Unit::Dbov, count: 0, min, mean, max, p95, events, value };
        let figure = self.levels[level as usize].get_or_insert(first);
        figure.count += 1;
        figure.min = Some(figure.min.map_or(dbov, |least| least.min(dbov)));
        figure.max = Some(figure.max.map_or(dbov, |most| most.max(dbov)));
        figure.mean = Some(figure.mean.map_or(dbov, |mean| mean + (dbov - mean) / figure.count as f64));
    }

    pub(crate) fn count(&mut self, share: Share, is_event: bool) {
        self.ratios[share as usize].add(is_event, 1);
    }

    pub(crate) fn count_many(&mut self, share: Share, events: u64, count: u64) {
        self.ratios[share as usize].absorb(Ratio { events, count });
    }

    pub(crate) fn keep_worst(&mut self, share: Share, events: u64, count: u64) {
        let (worst, new) = (&mut self.ratios[share as usize], Ratio { events, count });
        if new.value() > worst.value() {
            *worst = new;
        }
    }

    pub(crate) fn figures(&self, load: &Load) -> Figures {
        let ratios = Share::ALL.iter().map(|&share| match share {
            Share::ControlLoad => load.control,
            Share::Occupancy => load.assigned,
            Share::BlockErrors => load.bad_blocks,
            _ => self.ratios[share as usize],
        });
        let figures = self.durations.iter().map(Durations::figure).chain(ratios.map(Ratio::figure)).chain(self.levels);
        Figures(CATALOGUE.iter().zip(figures).filter_map(|(info, figure)| Some((info, figure?))).collect())
    }
}

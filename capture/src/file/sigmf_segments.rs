//! Puts the capture segments of a SigMF recording on one timeline.

use jiff::civil::DateTime;
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

use super::sigmf_meta::{Capture, count};
use crate::Note;

/// Days at any usual rate, yet small enough that no sum of gaps overflows.
const MAX_GAP_SAMPLES: u64 = 1 << 40;
/// A recorder dates a segment by the computer's clock, which it reads this late at most, in seconds.
const DATING_JITTER: f64 = 0.01;
/// That clock and the receiver's may run this far apart.
const CLOCK_ERROR: f64 = 200e-6;

pub(super) struct Segment {
    /// Counted from the first in the data file.
    pub(super) first_sample: u64,
    pub(super) header_bytes: u64,
    /// The gap before it.
    pub(super) lost_samples: u64,
}

/// The time of the file's first sample, and the segments. `offset` is the index that the metadata gives that sample.
pub(super) fn place_segments(
    captures: &[Capture],
    offset: u64,
    rate: Option<f64>,
    notes: &mut Vec<Note>,
) -> (Option<Timestamp>, Vec<Segment>) {
    // Indices are absolute, but some writers count from the file's start all the same.
    let offset = if captures.iter().all(|capture| count(capture.sample_start) >= offset) { offset } else { 0 };
    let seconds = |samples: u64| rate.map_or(0.0, |rate| samples as f64 / rate);
    let (mut segments, mut start, mut oddity) = (Vec::new(), None, None);
    // The last dated segment is kept with its place on the timeline.
    let (mut lead, mut all_lost, mut dated) = (None, 0_u64, None::<(Timestamp, u64)>);
    for capture in captures {
        let sample = count(capture.sample_start);
        // The receiver's count runs ahead of the file's by the samples that were lost.
        let new_lead = capture.global_index.map(|index| count(Some(index)).saturating_sub(sample)).or(lead);
        let mut lost_samples = new_lead.zip(lead).map_or(0, |(new, old)| new.saturating_sub(old).min(MAX_GAP_SAMPLES));
        lead = new_lead.or(Some(0));
        let place = |lost: u64| (sample - offset).saturating_add(all_lost).saturating_add(lost);
        let time = capture.datetime.as_deref().and_then(|text| parse_time(text, &mut oddity));
        if let (Some(time), Some((earlier, earlier_place)), Some(rate), 0) = (time, dated, rate, lost_samples) {
            let counted = seconds(place(0).saturating_sub(earlier_place));
            let late = time.duration_since(earlier).as_secs_f64() - counted;
            let are_rounded = [time, earlier].iter().all(|time| time.subsec_nanosecond() == 0);
            let doubt = if are_rounded { 1.0 } else { DATING_JITTER } + CLOCK_ERROR * counted;
            if late >= doubt {
                lost_samples = ((late * rate).round() as u64).min(MAX_GAP_SAMPLES);
            } else if -late >= doubt {
                oddity.get_or_insert(format!("the segment dated {time} overlaps the one before; it is put behind it"));
            }
        }
        if let Some(time) = time {
            let elapsed = SignedDuration::try_from_secs_f64(seconds(place(lost_samples))).ok();
            start = start.or(elapsed.and_then(|elapsed| time.checked_sub(elapsed).ok()));
            dated = Some((time, place(lost_samples)));
        }
        all_lost = all_lost.saturating_add(lost_samples);
        segments.push(Segment {
            first_sample: sample - offset,
            header_bytes: count(capture.header_bytes),
            lost_samples,
        });
    }
    notes.extend(oddity.map(Note::Warning));
    (start, segments)
}

fn parse_time(text: &str, oddity: &mut Option<String>) -> Option<Timestamp> {
    let without_zone = || Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok();
    let time = text.parse().ok().or_else(without_zone);
    if time.is_none() {
        oddity.get_or_insert(format!("core:datetime {text:?} is not like 2025-03-14T09:26:00Z; ignored"));
    }
    time
}

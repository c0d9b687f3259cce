//! A call's traffic channels, usage markers and identifier.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use serde_json::{Value, json};

use super::{Call, Stage};
use crate::error::{Error, Result, ensure};
use crate::file::{self, Talk};
use crate::tetra::blocks::merged;
use crate::tetra::clock::{FRAME, seconds};
use crate::tetra::timetable::{Timeslot, Usage};

const IDENTIFIERS: RangeInclusive<i64> = 1..=16383;
const MARKERS: RangeInclusive<i64> = 4..=63;
const SSI_AND_USAGE_MARKER: u8 = 6;
const BOTH_DIRECTIONS: u8 = 3;
const THREE_PATTERNS: u8 = 3;

/// Hands out call identifiers and usage markers in turn, but for those that the scenario takes.
pub(in crate::tetra::flows) struct Numbers {
    taken_identifiers: HashSet<i64>,
    latest_identifier: i64,
    latest_marker: i64,
    /// For each marker, the slot from which no call has it.
    marker_free_from: [i64; *MARKERS.end() as usize + 1],
}

/// Every number of `range` once, starting behind `latest`.
fn in_turn(range: RangeInclusive<i64>, latest: i64) -> impl Iterator<Item = i64> {
    (*range.start().max(&(latest + 1))..=*range.end()).chain(*range.start()..=latest)
}

impl Numbers {
    pub(in crate::tetra::flows) fn new<'a>(calls: impl Iterator<Item = &'a file::Call> + Clone) -> Self {
        let mut marker_free_from = [0; _];
        calls
            .clone()
            .filter_map(|call| call.usage_marker)
            .for_each(|taken| marker_free_from[taken.0 as usize] = i64::MAX);
        let taken_identifiers = calls.filter_map(|call| Some(call.id?.0)).collect();
        Self { taken_identifiers, latest_identifier: 0, latest_marker: 0, marker_free_from }
    }

    pub(super) fn call_identifier(&mut self) -> Result<i64> {
        let free = in_turn(IDENTIFIERS, self.latest_identifier).find(|id| !self.taken_identifiers.contains(id));
        self.latest_identifier = free.ok_or_else(|| Error::new("every call identifier is taken; add `id`"))?;
        Ok(self.latest_identifier)
    }

    fn marker(&mut self, now: i64) -> Result<i64> {
        let free = in_turn(MARKERS, self.latest_marker).find(|&marker| self.marker_free_from[marker as usize] <= now);
        self.latest_marker = free.ok_or_else(|| Error::new("every usage marker is taken; add `usage_marker`"))?;
        Ok(self.latest_marker)
    }
}

/// A traffic channel that a call holds.
#[derive(Clone, Copy)]
pub(super) struct Bearer {
    pub(super) timeslot: Timeslot,
    marker: i64,
    /// When a call that was planned earlier needs the timeslot.
    needed_at: Option<i64>,
}

impl Call<'_, '_> {
    pub(super) fn bearer_of(&self, ssi: i64) -> Option<Bearer> {
        self.bearer_among(&self.bearers, ssi)
    }

    pub(super) fn bearer_among(&self, bearers: &[Bearer], ssi: i64) -> Option<Bearer> {
        if ssi == self.caller { bearers.first() } else { bearers.last() }.copied()
    }

    pub(super) fn timeslot_of(&self, ssi: i64) -> Timeslot {
        self.bearer_of(ssi).map_or(Timeslot::MAIN, |bearer| bearer.timeslot)
    }

    /// Takes a traffic channel where `spurt` or else the call wants it. In duplex the called radio has its own.
    pub(super) fn seize(&mut self, spurt: Option<&Talk>) -> Result {
        let carrier = spurt.and_then(|spurt| spurt.carrier).or(self.given.carrier);
        let carrier = carrier.map(|frequency| self.planner.cell.carriers.index(frequency)).transpose()?;
        let number = spurt.and_then(|spurt| spurt.timeslot).or(self.given.timeslot).map(|timeslot| timeslot.0);
        let earlier = self.history.iter().rev().find_map(|stage| Some(stage.bearers.first()?.marker));
        self.seize_one(carrier, number, earlier.or(self.given.usage_marker.map(|marker| marker.0)))?;
        if self.given.duplex { self.seize_one(carrier, None, None) } else { Ok(()) }
    }

    fn seize_one(&mut self, carrier: Option<usize>, number: Option<i64>, marker: Option<i64>) -> Result {
        let (timetable, now) = (&mut *self.planner.timetable, self.now);
        let all = (0..self.planner.cell.carriers.count())
            .flat_map(|carrier| (1..=FRAME).map(move |number| Timeslot { carrier, number }));
        let wanted =
            all.filter(|one| carrier.is_none_or(|c| c == one.carrier) && number.is_none_or(|n| n == one.number));
        let free =
            wanted.map(|one| (one, timetable.next_use(one, now))).filter(|&(_, needed_at)| needed_at != Some(now));
        let longest_free = free.min_by_key(|&(_, needed_at)| -needed_at.unwrap_or(i64::MAX));
        let (timeslot, needed_at) = longest_free.ok_or_else(|| taken(now))?;
        timetable.set_usage(timeslot, now, Usage::AssignedControl);
        let marker = marker.map_or_else(|| self.planner.numbers.marker(now), Ok)?;
        self.bearers.push(Bearer { timeslot, marker, needed_at });
        Ok(())
    }

    pub(super) fn free(&mut self) -> Result {
        for bearer in std::mem::take(&mut self.bearers) {
            if let Some(needed_at) = bearer.needed_at.filter(|&needed_at| needed_at <= self.now) {
                return Err(taken(needed_at));
            }
            self.planner.timetable.set_usage(bearer.timeslot, self.now, Usage::Unallocated);
            let free_from = &mut self.planner.numbers.marker_free_from[bearer.marker as usize];
            *free_from = self.now.max(*free_from);
        }
        self.set_talker(None);
        Ok(())
    }

    /// Starts or ends the traffic. In duplex each radio talks on its own channel.
    pub(super) fn set_talker(&mut self, talker: Option<i64>) {
        for (bearer, owner) in self.bearers.iter().zip([self.caller, self.called]) {
            let speaking = talker.map(|talker| if self.given.duplex { owner } else { talker });
            let (marker, circuit_mode_type) = (bearer.marker, self.circuit_mode_type);
            let is_answering = self.is_individual() && talker == Some(self.called);
            let listener = if self.given.duplex {
                owner
            } else if is_answering {
                self.caller
            } else {
                self.called
            };
            let traffic = Usage::Traffic { marker, talker: speaking, listener, circuit_mode_type };
            let usage = speaking.map_or(Usage::AssignedControl, |_| traffic);
            self.planner.timetable.set_usage(bearer.timeslot, self.now, usage);
        }
        self.talker = talker;
        self.history.push(Stage { slot: self.now, talker, bearers: self.bearers.clone() });
    }

    /// Ends the speech on the uplink. The downlink stays in traffic until the listeners are told.
    pub(super) fn silence(&mut self, on: Timeslot, from: i64) {
        if let Usage::Traffic { marker, listener, circuit_mode_type, .. } = self.planner.timetable.usage(on, from) {
            self.planner.timetable.set_usage(
                on,
                from,
                Usage::Traffic { marker, talker: None, listener, circuit_mode_type },
            );
        }
    }

    /// Refuses a spurt that wants another channel than the one that the call holds.
    pub(super) fn check_place(&self, spurt: &Talk) -> Result {
        let held = self.timeslot_of(self.caller);
        let carrier =
            spurt.carrier.map_or(Ok(held.carrier), |frequency| self.planner.cell.carriers.index(frequency))?;
        let stays = carrier == held.carrier && spurt.timeslot.is_none_or(|timeslot| timeslot.0 == held.number);
        ensure!(
            stays,
            r#"a spurt cannot move a call that holds its channel; use trunking = "transmission" and a pause"#
        );
        Ok(())
    }

    /// The MAC fields that send radios to `bearer`, or else back to the control channel (clause 21.5.2).
    pub(super) fn allocation(&self, bearer: Option<Bearer>) -> Value {
        let fields = json!({
            "timeslot_assigned": bearer.map_or(0, |bearer| 1 << (FRAME - bearer.timeslot.number)),
            "up_downlink_assigned": BOTH_DIRECTIONS, "monitoring_pattern": THREE_PATTERNS,
        });
        let carrier = self.planner.cell.carriers.allocated(bearer.map_or(0, |bearer| bearer.timeslot.carrier));
        let address = bearer.map(|bearer| json!({"address_type": SSI_AND_USAGE_MARKER, "usage_marker": bearer.marker}));
        merged(json!({"channel_allocation_flag": 1, "channel_allocation": merged(fields, carrier)}), address.into())
    }
}

fn taken(slot: i64) -> Error {
    Error::new(format!(
        "the call finds no free timeslot at {}; choose another time, `timeslot` or `carrier` \
         (timeslot 1 of the main carrier is the control channel)",
        seconds(slot)
    ))
}

//! A call's traffic channels, by their allocation (clause 21.5.2) and by the AACH's usage markers (clause 23.8.2).

use super::Followed;
use crate::Pdu;
use crate::language::lookup::*;
use crate::track::tetra::carrier::Slot;
use crate::track::tetra::site::Context;
use crate::track::{Address, CallKind, TimeslotUse, TrafficChannel, Trunking};

views! { Assigning: Mac "MAC-RESOURCE" | "MAC-END" | "MAC-D-BLCK"; }

const MOST_CHANNELS: usize = 256;
const MOST_HELD: usize = 4;
const MOST_USERS: usize = 64;
/// A channel that is given up within this after a talk spurt has no hang time.
const AT_ONCE_SECONDS: f64 = 0.35;
/// The AACH and the PDUs may disagree for so long.
const SETTLING_SECONDS: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Allocation {
    to: Address,
    carrier_number: u16,
    frequency_hz: Option<u64>,
    /// None where it sends the radios back to the control channel.
    timeslots: Vec<u8>,
    usage_marker: Option<u8>,
    adds: bool,
}

/// A channel that is not yet given up.
#[derive(Debug)]
pub(super) struct Held {
    /// Its place in the call's list.
    index: usize,
    /// The radios and groups that were sent to it.
    users: Vec<Address>,
    /// Whether the called group is on it, under whichever address.
    is_shared: bool,
    /// The received carrier.
    carrier: Option<u32>,
}

impl Allocation {
    pub(super) fn of(pdu: &Pdu, to: Address) -> Option<Self> {
        let mac = Assigning::of(&pdu.tree)?;
        let element = find!(mac.channel_allocation)?;

        let map = get!(element.timeslot_assigned).filter(|_| get!(element.cell_change_flag) == Some(0))?;
        Some(Self {
            to,
            carrier_number: get!(element.carrier_number as u16)?,
            frequency_hz: get!(element.downlink_hz),
            timeslots: (1..=4).filter(|timeslot| map & 0b1_0000 >> timeslot != 0).collect(),
            usage_marker: get!(mac.usage_marker as u8),
            adds: get!(element.allocation_type) == Some(1),
        })
    }

    pub(super) fn overlaps(&self, channel: &TrafficChannel) -> bool {
        channel.carrier_number == self.carrier_number && self.timeslots.iter().any(|it| channel.timeslots.contains(it))
    }

    pub(super) fn has_marker(&self) -> bool {
        self.usage_marker.is_some()
    }

    fn is(&self, channel: &TrafficChannel) -> bool {
        (channel.carrier_number, &channel.timeslots) == (self.carrier_number, &self.timeslots)
    }

    /// Whether the AACH has shown the channel in use for a while, and not by a call that was released.
    pub(super) fn is_in_use(&self, last_release: Option<f64>, context: &Context) -> bool {
        let carrier = context.air.find(self.carrier_number, self.frequency_hz);
        let slot = carrier.zip(self.timeslots.first()).and_then(|(carrier, &slot)| context.air.slot(carrier, slot));
        slot.is_some_and(|slot| {
            slot.is_assigned()
                && slot.marker.zip(self.usage_marker).is_none_or(|(heard, named)| heard == named)
                && context.ledger.now - slot.assigned > SETTLING_SECONDS
                && last_release.is_none_or(|release| release < slot.assigned)
        })
    }
}

impl Followed {
    pub(super) fn holds(&self, carrier: u32, timeslot: u8) -> bool {
        self.channel_at(carrier, timeslot).is_some()
    }

    pub(super) fn channel_at(&self, carrier: u32, timeslot: u8) -> Option<&TrafficChannel> {
        let held = self.held.iter().filter(|held| held.carrier == Some(carrier));
        held.map(|held| &self.call.channels[held.index]).find(|channel| channel.timeslots.contains(&timeslot))
    }

    pub(super) fn overlaps(&self, allocation: &Allocation) -> bool {
        self.held.iter().any(|held| allocation.overlaps(&self.call.channels[held.index]))
    }

    pub(super) fn has_channel(&self, allocation: &Allocation) -> bool {
        self.held.iter().map(|held| &self.call.channels[held.index]).any(|channel| {
            allocation.is(channel)
                && allocation.usage_marker.zip(channel.usage_marker).is_none_or(|(new, old)| new == old)
        })
    }

    /// Whether what is signalled on its channel is received.
    pub(super) fn is_watched(&self) -> bool {
        self.held.iter().any(|held| held.carrier.is_some())
    }

    /// Whether the AACH says how its channel is used.
    pub(super) fn has_usage_markers(&self, context: &Context) -> bool {
        self.held.iter().any(|held| self.slot(held, context).is_some())
    }

    fn slot(&self, held: &Held, context: &Context) -> Option<Slot> {
        let slot = context.air.slot(held.carrier?, *self.call.channels[held.index].timeslots.first()?)?;
        (slot.usage != TimeslotUse::Unknown).then_some(*slot)
    }

    /// Moves those whom `allocation` is for. A channel is given up when the last has left it.
    pub(super) fn allocate(
        &mut self,
        allocation: &Allocation,
        is_for_member: bool,
        shows_trunking: bool,
        context: &Context,
    ) {
        let (now, to) = (context.ledger.now, allocation.to);
        let is_individual = self.call.kind == CallKind::Individual;
        let moves_group = !is_for_member && !is_individual && !self.call.also_called.contains(&to);
        if allocation.timeslots.is_empty() {
            if shows_trunking && !is_for_member && !self.held.is_empty() && self.call.talking().is_none() {
                self.note_pause_without_channel(now);
            }
        } else {
            let is_sure = |dropped: &f64| context.reception.downlink_doubt(dropped - SETTLING_SECONDS).is_none();
            if let Some(dropped) = self.dropped.take().filter(is_sure) {
                self.note_pause_without_channel(dropped);
            }
        }
        if !allocation.adds || allocation.timeslots.is_empty() {
            for held in self.held.iter_mut().filter(|held| !allocation.is(&self.call.channels[held.index])) {
                held.users.retain(|user| *user != to && (!moves_group || self.call.also_called.contains(user)));
                held.is_shared &= !moves_group && !is_individual;
            }
            self.give_up(now, |held, _| held.users.is_empty() && !held.is_shared);
        }
        match self.held.iter_mut().find(|held| allocation.is(&self.call.channels[held.index])) {
            Some(held) => {
                let channel = &mut self.call.channels[held.index];
                channel.usage_marker = allocation.usage_marker.or(channel.usage_marker);
                held.is_shared |= moves_group;
                held.users.extend(Some(to).filter(|to| held.users.len() < MOST_USERS && !held.users.contains(to)));
            }
            None if allocation.timeslots.is_empty() => {}
            None => {
                let oldest = self.held.first().filter(|_| self.held.len() >= MOST_HELD).map(|held| held.index);
                self.give_up(now, |held, _| Some(held.index) == oldest);
                // The group's own allocation may have been missed.
                self.hold(allocation, moves_group || (is_for_member && self.held.is_empty()), context);
            }
        }
    }

    fn hold(&mut self, allocation: &Allocation, is_shared: bool, context: &Context) {
        if self.call.channels.len() >= MOST_CHANNELS {
            self.give_up(context.ledger.now, |held, _| held.index == 0);
            self.call.channels.remove(0);
            self.held.iter_mut().for_each(|held| held.index -= 1);
        }
        let Allocation { carrier_number, frequency_hz, usage_marker, .. } = *allocation;
        let carrier = context.air.find(carrier_number, frequency_hz);
        self.held.push(Held { index: self.call.channels.len(), users: vec![allocation.to], is_shared, carrier });
        self.call.channels.push(TrafficChannel {
            scrambling: None,
            carrier_number,
            frequency_hz,
            timeslots: allocation.timeslots.clone(),
            usage_marker,
            start: context.ledger.now,
            end: None,
            received: carrier.is_some(),
        });
    }

    /// A call whose allocation was missed has the assigned channel on which its turns are signalled.
    pub(super) fn adopt_channel(&mut self, context: &Context) -> Option<()> {
        let (carrier, timeslot) = (self.latest.carrier, self.latest.tdma?.timeslot);
        let slot = context.air.slot(carrier.id, timeslot).filter(|_| self.call.channels.is_empty())?;
        let is_assigned = slot.is_assigned() || (slot.usage == TimeslotUse::Unknown && timeslot != 1);
        let allocation = Allocation {
            to: self.latest.address().filter(|_| is_assigned)?,
            carrier_number: context.air.number_of(carrier)?,
            frequency_hz: carrier.frequency_hz,
            timeslots: vec![timeslot],
            usage_marker: slot.marker,
            adds: false,
        };
        self.hold(&allocation, true, context);
        Some(())
    }

    pub(super) fn give_up(&mut self, time: f64, is_over: impl Fn(&Held, &TrafficChannel) -> bool) {
        self.held.retain(|held| {
            let channel = &mut self.call.channels[held.index];
            channel.end = is_over(held, channel).then_some(time.max(channel.start));
            channel.end.is_none()
        });
    }

    /// Whether `other`, which gets this call's channel and marker, carries the same speech to another group. Patched
    /// groups may each have an identifier of their own.
    pub(super) fn shares_with(&self, other: &Self, allocation: &Allocation, context: &Context) -> bool {
        self.is_group_call()
            && other.is_group_call()
            && self.call.called != other.call.called
            && allocation.has_marker()
            && self.has_channel(allocation)
            && other.call.caller.is_some_and(|caller| self.is_caller(caller) || self.is_talker(caller))
            && context.reception.downlink_doubt(self.latest.time).is_none()
    }

    pub(super) fn evict(&mut self, allocation: &Allocation, time: f64) {
        if self.overlaps(allocation) {
            self.lose_channel(time, |_, channel| allocation.overlaps(channel));
        }
    }

    fn lose_channel(&mut self, time: f64, is_lost: impl Fn(&Held, &TrafficChannel) -> bool) {
        self.give_up(time, is_lost);
        if self.held.is_empty() {
            self.dropped = Some(time);
            self.end_spurt(time);
        }
    }

    /// Holds the call against what the AACH says of its channels.
    pub(super) fn watch_channels(&mut self, context: &Context) {
        let mut traffic_ended = Some(f64::NEG_INFINITY);
        for position in (0..self.held.len()).rev() {
            let index = self.held[position].index;
            if self.held[position].carrier.is_none() {
                // A carrier may be switched on for the call.
                let channel = &mut self.call.channels[index];
                let found = context.air.find(channel.carrier_number, channel.frequency_hz);
                self.held[position].carrier = found.or_else(|| context.air.find_by_marker(channel));
                channel.received = self.held[position].carrier.is_some();
            }
            let Some(slot) = self.slot(&self.held[position], context) else { continue };
            let channel = &mut self.call.channels[index];
            let since = slot.since.max(channel.start);
            let is_settled = slot.heard - since > SETTLING_SECONDS;
            let has_traffic = slot.usage == TimeslotUse::Traffic;
            if has_traffic && slot.heard > channel.start {
                channel.usage_marker = channel.usage_marker.or(slot.marker);
            }
            let is_another = has_traffic && !self.call.duplex && channel.usage_marker != slot.marker;
            if slot.is_assigned() && !is_another {
                self.call.last_heard = self.call.last_heard.max(slot.heard);
                traffic_ended = traffic_ended.filter(|_| !has_traffic && is_settled).map(|time| time.max(slot.since));
            } else if is_settled {
                self.lose_channel(since, |held, _| held.index == index);
            }
        }
        // The D-TX-CEASED was lost.
        if let Some(time) =
            traffic_ended.filter(|&time| self.call.talking().is_some_and(|it| time > it.start + SETTLING_SECONDS))
        {
            self.end_spurt(time);
        }
    }

    fn pause(&self, now: f64) -> Option<f64> {
        Some(now - self.call.talk_spurts.last()?.end?)
    }

    fn note_pause_without_channel(&mut self, given_up: f64) {
        let trunking =
            |pause| if pause < AT_ONCE_SECONDS { Trunking::Transmission } else { Trunking::QuasiTransmission };
        // A grant has just begun the next spurt, if the channel went without a word.
        let last_end = self.call.talk_spurts.iter().rev().find_map(|spurt| spurt.end);
        self.call.trunking = last_end.map(|end| trunking(given_up - end)).or(self.call.trunking);
    }

    /// A channel that is kept through a pause shows message trunking, until one is given up.
    pub(super) fn note_hang_time(&mut self, now: f64) {
        if self.is_watched() && self.pause(now).is_some_and(|pause| pause >= AT_ONCE_SECONDS) {
            self.call.trunking.get_or_insert(Trunking::Message);
        }
    }
}

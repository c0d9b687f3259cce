//! The calls of one cell whose signalling no key opens.
//!
//! The MAC header stays clear, and gives a call's usage marker to an encrypted address. The channel allocation is
//! encrypted, but the AACH shows where that marker is in use, and when (TS 100 392-2 clause 23.8.2).

use smallvec::SmallVec;

use super::air::Air;
use super::calls::Calls;
use super::carrier::{Slot, Watch};
use crate::language::lookup::*;
use crate::track::{Call, CallState, Ledger, Place, Record, TalkSpurt, TimeslotUse, TrafficChannel};
use crate::{Channel, Direction, Pdu};

views! { Header: Mac "MAC-*"; }

const MOST_CALLS: usize = 256;
const MOST_ADDRESSES: usize = 16;
const MOST_CHANNELS: usize = 256;
/// A call that gets a channel again within this, under the same marker and address, has only paused.
const PAUSE_SECONDS: f64 = 5.0;
/// A call that is neither seen nor announced for so long is over.
const SILENCE_SECONDS: f64 = 30.0;
/// For so long after a call that can be read has had a marker, that is still its own.
const LINGERING_SECONDS: f64 = 2.0;

#[derive(Debug)]
struct Followed {
    call: Call,
    marker: u8,
    /// The addresses that were given the marker or spoken to on the channel, and how often.
    addresses: SmallVec<[(u32, u32); 2]>,
    /// The received carrier of the channels that it holds.
    carrier: Option<u32>,
    /// Whether an encrypted PDU belongs to it. Until then it may be a clear call whose set-up was missed.
    is_encrypted: bool,
}

impl Followed {
    fn held(&self) -> impl Iterator<Item = &TrafficChannel> {
        self.call.channels.iter().rev().take(4).filter(|channel| channel.end.is_none())
    }

    fn holds(&self, carrier: u32, timeslot: u8) -> bool {
        self.carrier == Some(carrier) && self.held().any(|channel| channel.timeslots == [timeslot])
    }

    fn is_paused(&self) -> bool {
        !self.call.channels.is_empty() && self.held().next().is_none()
    }

    fn hold(&mut self, watch: &Watch, timeslot: u8, start: f64, air: &Air) {
        let carrier = watch.place.carrier;
        let number = air.number_of(carrier);
        self.call.channels.drain(..self.call.channels.len().saturating_sub(MOST_CHANNELS - 1));
        self.call.channels.push(TrafficChannel {
            carrier_number: number.unwrap_or_default(),
            frequency_hz: carrier.frequency_hz.or(air.main_hz.filter(|_| number == air.main_carrier)),
            timeslots: vec![timeslot],
            usage_marker: Some(self.marker),
            scrambling: None,
            start,
            end: None,
            received: true,
        });
        (self.carrier, self.call.state) = (Some(carrier.id), CallState::Active);
    }

    /// A group is spoken to most. Of two radios, the caller is given the marker first.
    fn take(&mut self, pdu: &mut Pdu, address: Option<u32>, ledger: &Ledger) {
        (self.is_encrypted, self.call.last_heard, pdu.procedure) = (true, pdu.time, Some(self.call.id));
        match self.addresses.iter().position(|&(known, _)| Some(known) == address) {
            Some(index) => self.addresses[index].1 += 1,
            None if self.addresses.len() < MOST_ADDRESSES => self.addresses.extend(address.map(|address| (address, 1))),
            None => {}
        }
        let rank = |&(index, &(address, count)): &(usize, &(u32, u32))| {
            let is_radio = ledger.encrypted_identities.is_radio(address, &self.call.place);
            (!is_radio, is_radio && index > 0, count)
        };
        self.call.encrypted_ssi = self.addresses.iter().enumerate().max_by_key(rank).map(|(_, &(address, _))| address);
    }

    /// Gives its record, as ended in `state` if there is one.
    fn close(mut self, state: Option<CallState>, ledger: &mut Ledger) {
        if let Some(state) = state {
            let given_up = self.call.channels.last().and_then(|channel| channel.end);
            let end = given_up.unwrap_or(self.call.last_heard);
            self.call.channels.iter_mut().for_each(|channel| channel.end = channel.end.or(Some(end)));
            self.call.end_spurt(end);
            (self.call.state, self.call.end) = (state, Some(end));
        }
        if self.is_encrypted {
            self.call
                .encrypted_ssi
                .inspect(|&address| ledger.encrypted_identities.count_call(address, &self.call.place));
            ledger.records.push(Record::Call(Box::new(self.call)));
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct EncryptedCalls {
    open: Vec<Followed>,
    /// Each marker that a call that can be read has had, and when it last did.
    taken: SmallVec<[(u8, f64); 4]>,
}

impl EncryptedCalls {
    pub(super) fn open(&self) -> impl Iterator<Item = &Call> {
        self.open.iter().filter(|followed| followed.is_encrypted).map(|followed| &followed.call)
    }

    pub(super) fn holder(&self, carrier: u32, timeslot: u8) -> Option<&Call> {
        self.open.iter().find(|it| it.is_encrypted && it.holds(carrier, timeslot)).map(|followed| &followed.call)
    }

    pub(super) fn sender(&mut self, carrier: u32, timeslot: u8) -> Option<(&mut Call, [bool; 4])> {
        let followed = self.open.iter_mut().find(|followed| followed.holds(carrier, timeslot))?;
        let timeslots = [1, 2, 3, 4].map(|timeslot| followed.holds(carrier, timeslot));
        Some((&mut followed.call, timeslots))
    }

    fn is_taken_since(&self, marker: u8, since: f64) -> bool {
        self.taken.iter().any(|&(taken, time)| taken == marker && time >= since)
    }

    /// Leaves the calls that can be read to their own rules, though some of their PDUs may be encrypted.
    fn yield_to(&mut self, calls: &Calls, now: f64) {
        let channels = calls.open().flat_map(|call| call.channels.last()).filter(|channel| channel.end.is_none());
        for marker in channels.filter_map(|channel| channel.usage_marker) {
            self.taken.retain(|(taken, _)| *taken != marker);
            self.taken.push((marker, now));
            self.open.retain(|followed| followed.marker != marker || followed.carrier.is_some());
        }
    }

    fn begin(&mut self, marker: u8, place: Place, start: f64, ledger: &mut Ledger) -> usize {
        if self.open.len() == MOST_CALLS {
            self.open.remove(0).close(Some(CallState::TimedOut), ledger);
        }
        let call = Call { air_encrypted: true, ..Call::new(ledger.new_procedure(), place, start) };
        self.open.push(Followed { call, marker, addresses: SmallVec::new(), carrier: None, is_encrypted: false });
        self.open.len() - 1
    }

    /// Takes a PDU that stays encrypted.
    pub(super) fn take(&mut self, pdu: &mut Pdu, calls: &Calls, air: &Air, ledger: &mut Ledger) -> Option<()> {
        // One without content is given out only on request.
        let mac = Header::of(&pdu.tree).filter(|&mac| find!(mac.tm_sdu).is_some())?;
        let (address, is_uplink) = (get!(mac.encrypted_ssi as u32), pdu.direction == Direction::Uplink);
        let is_radio = is_uplink || get!(mac.random_access_flag) == Some(1) || get!(mac.slot_granting_flag) == Some(1);
        let marker = get!(mac.usage_marker as u8).filter(|&marker| marker >= 4);
        address.inspect(|&address| ledger.encrypted_identities.hear(address, pdu, is_radio, &mut ledger.records));

        self.yield_to(calls, pdu.time);
        let (carrier, timeslot) = (pdu.carrier.id, pdu.tdma.map_or(0, |tdma| tdma.timeslot));
        let knows = |followed: &Followed| followed.addresses.iter().any(|&(known, _)| Some(known) == address);
        let index = match marker {
            Some(marker) if self.is_taken_since(marker, pdu.time - LINGERING_SECONDS) => return None,
            Some(marker) => {
                let is_its = |it: &Followed| it.marker == marker && (!it.is_paused() || knows(it));
                self.open
                    .iter()
                    .rposition(is_its)
                    .unwrap_or_else(|| self.begin(marker, Place::of(pdu), pdu.time, ledger))
            }
            None => self.open.iter().position(|followed| followed.holds(carrier, timeslot)).or_else(|| {
                // Without the AACH, only what is stolen for a call shows where it is.
                let is_unseen =
                    air.slot(carrier, timeslot)?.usage == TimeslotUse::Unknown && pdu.channel == Channel::Stch;
                let index = self.open.iter().rposition(|it| is_unseen && knows(it) && it.call.channels.is_empty())?;
                let start = self.open[index].call.start;
                self.open[index].hold(air.carriers.get(&carrier)?, timeslot, start, air);
                Some(index)
            })?,
        };
        self.open[index].take(pdu, address, ledger);
        Some(())
    }

    /// Takes what the AACH has just said of a timeslot.
    pub(super) fn watch(
        &mut self,
        watch: &Watch,
        timeslot: u8,
        calls: &Calls,
        air: &Air,
        ledger: &mut Ledger,
    ) -> Option<()> {
        let (carrier, now) = (watch.place.carrier.id, ledger.now);
        let slot @ &Slot { usage, marker, assigned, since, .. } = air.slot(carrier, timeslot)?;
        let marker = marker.filter(|_| slot.is_assigned());
        let mut holder = self.open.iter().position(|followed| followed.holds(carrier, timeslot));
        if let Some(index) = holder.take_if(|index| marker != Some(self.open[*index].marker)) {
            let call = &mut self.open[index].call;
            let own = |channel: &&mut TrafficChannel| channel.end.is_none() && channel.timeslots == [timeslot];
            call.channels.iter_mut().filter(own).for_each(|channel| channel.end = Some(since));
            call.end_spurt(since);
        }
        let marker = marker?;
        if calls.holder(carrier, timeslot).is_some() {
            holder.map(|index| self.open.remove(index));
            self.yield_to(calls, now);
            return None;
        }
        if holder.is_none() && self.is_taken_since(marker, assigned.max(now - LINGERING_SECONDS)) {
            return None;
        }
        let index = holder.unwrap_or_else(|| {
            let is_free = |it: &Followed| it.carrier == Some(carrier) || it.held().next().is_none();
            let announced = self.open.iter().rposition(|it| it.marker == marker && is_free(it));
            let index = announced.unwrap_or_else(|| self.begin(marker, watch.place, now, ledger));
            // A timeslot that was in use when the input began has no time of assignment.
            self.open[index].call.picked_up |= announced.is_none() || !assigned.is_finite();
            self.open[index].hold(watch, timeslot, now, air);
            index
        });
        let Followed { call, .. } = &mut self.open[index];
        call.last_heard = now;
        match usage {
            TimeslotUse::Traffic if call.talking().is_none() => call.add_spurt(TalkSpurt::new(None, now)),
            TimeslotUse::Traffic => {}
            _ => call.end_spurt(now),
        }
        Some(())
    }

    pub(super) fn sweep(&mut self, calls: &Calls, ledger: &mut Ledger) {
        let now = ledger.now;
        if !self.open.is_empty() {
            self.yield_to(calls, now);
        }
        let patience = |followed: &Followed| if followed.is_paused() { PAUSE_SECONDS } else { SILENCE_SECONDS };
        for followed in self.open.extract_if(.., |it| (now - it.call.last_heard).abs() > patience(it)) {
            let state = if followed.is_paused() { CallState::Released } else { CallState::TimedOut };
            followed.close(Some(state), ledger);
        }
    }

    pub(super) fn finish(&mut self, ledger: &mut Ledger) {
        for followed in self.open.drain(..) {
            let state = followed.is_paused().then_some(CallState::Released);
            followed.close(state, ledger);
        }
    }
}

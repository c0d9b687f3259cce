//! Group and private calls as a control channel sets them up.

use std::collections::BTreeMap;

use super::site::Site;
use crate::language::lookup::*;
use crate::protocols::tetrapol::{Tsdu, link_address};
use crate::track::{
    Address, Call, CallKind, CallState, LateEntry, LateEntryKind, Ledger, Measure, Place, ProcedureId, Record, Share,
    TrafficChannel, forget_oldest,
};
use crate::{Carrier, Pdu};

views! {
    GroupCall: Tsdu "D_GROUP_PAGING" | "D_GROUP_ACTIVATION" | "D_GROUP_REJECT";
    Offer: Tsdu "D_CALL_SETUP";
    Assignment: Tsdu "D_GROUP_ACTIVATION" | "D_CALL_CONNECT";
    pub(super) Release: Tsdu "D_GROUP_IDLE" | "D_GROUP_END" | "D_GROUP_REJECT"
    | "D_RELEASE" | "D_REJECT" | "D_REFUSAL" | "D_CALL_END";
}

const MOST_CALLS: usize = 1024;
const CRISIS: u8 = 10;
const EMERGENCY: u8 = 12;

#[derive(Debug)]
pub(super) struct Open {
    pub(super) call: Call,
    /// The control channel that set it up.
    pub(super) site: Option<u32>,
    /// The group, or the terminals of a private call.
    pub(super) links: Vec<u16>,
    /// When its caller asked for it, until that is answered.
    requested: Option<f64>,
    /// A release that may have been its own came after its last announcement.
    may_have_ended: bool,
    pub(super) uplink_scrambling: Option<u8>,
    /// The carrier of its traffic channel, with the scrambling found there.
    pub(super) heard_on: Option<(Carrier, u8)>,
    /// The same of its uplink.
    pub(super) uplink_heard_on: Option<(Carrier, u8)>,
}

impl Open {
    /// How long it may give no sign. A private call on a channel that is not received gives none until it ends.
    fn patience(&self) -> f64 {
        match (self.heard_on, self.call.kind, self.call.state) {
            (Some(_), ..) => 10.0,
            (None, CallKind::Unknown, _) => 10.0,
            (None, CallKind::Individual, CallState::Active) => 600.0,
            (None, CallKind::Individual, _) => 60.0,
            _ => 20.0,
        }
    }

    /// Takes over what was known of the same call under another name.
    fn absorb(&mut self, other: Self) {
        let (call, earlier) = (&mut self.call, other.call);
        (call.start, call.encrypted) = (call.start.min(earlier.start), call.encrypted | earlier.encrypted);
        let is_subscriber = |address: &Address| matches!(address, Address::Rfsi(_));
        call.caller = call.caller.filter(is_subscriber).or(earlier.caller).or(call.caller);
        call.called = call.called.or(earlier.called);
        (call.woken_by, call.setup_time) = (call.woken_by.or(earlier.woken_by), call.setup_time.or(earlier.setup_time));
        if call.talk_spurts.is_empty() {
            call.talk_spurts = earlier.talk_spurts;
        }
        self.links.extend(other.links.into_iter().take(8_usize.saturating_sub(self.links.len())));
        self.heard_on = self.heard_on.or(other.heard_on);
        self.uplink_heard_on = self.uplink_heard_on.or(other.uplink_heard_on);
    }
}

#[derive(Debug, Default)]
pub(super) struct Calls {
    pub(super) open: BTreeMap<ProcedureId, Open>,
}

impl Calls {
    pub(super) fn find(&self, is_it: impl Fn(&Open) -> bool) -> Option<ProcedureId> {
        self.open.values().rev().find(|open| is_it(open)).map(|open| open.call.id)
    }

    pub(super) fn start(&mut self, place: Place, time: f64, ledger: &mut Ledger) -> ProcedureId {
        for open in forget_oldest(&mut self.open, MOST_CALLS, |open| open.call.last_heard) {
            conclude(open.call, None, ledger);
        }
        let call = Call { service: Some("speech"), ..Call::new(ledger.new_procedure(), place, time) };
        let (id, links) = (call.id, Vec::new());
        let (site, requested, uplink_scrambling, heard_on, uplink_heard_on) = Default::default();
        self.open.insert(
            id,
            Open { call, site, links, requested, may_have_ended: false, uplink_scrambling, heard_on, uplink_heard_on },
        );
        id
    }

    /// Ends a call with the PDU that releases it, or else as timed out.
    pub(super) fn end(&mut self, id: ProcedureId, release: Option<&Pdu>, ledger: &mut Ledger) {
        self.open.remove(&id).into_iter().for_each(|open| conclude(open.call, release, ledger));
    }

    pub(super) fn take_from_control(&mut self, pdu: &mut Pdu, site: &Site, ledger: &mut Ledger) -> Option<()> {
        let (message, carrier) = (Tsdu::of(&pdu.tree)?, Some(pdu.carrier.id));
        let group = GroupCall::of(&pdu.tree);
        let link = if group.is_some() { get!(group.group_id as u16)? } else { link_address(pdu)? };
        let known = self.find(|open| open.site == carrier && open.links.contains(&link));
        let id = match pdu.name {
            "D_GROUP_PAGING" | "D_GROUP_ACTIVATION" | "D_GROUP_REJECT" | "U_CALL_SETUP" | "D_CALL_SETUP"
            | "D_CALL_ALERT" | "D_CALL_CONNECT" => known.or_else(|| self.set_up(pdu, link, site, ledger))?,
            "D_GROUP_IDLE" => known.or_else(|| self.only_group_call(carrier))?,
            _ => known?,
        };
        pdu.procedure = Some(id);
        if Release::has(pdu.name) {
            self.end(id, Some(pdu), ledger);
            return Some(());
        }
        let open = self.open.get_mut(&id)?;
        open.may_have_ended = false;
        let call = &mut open.call;
        note_message(call, pdu.time, message);
        group.inspect(|&message| note_group(call, link, pdu.time, message, site));
        if pdu.name == "D_GROUP_PAGING" && call.channels.is_empty() {
            let polling = call.voice_polling.get_or_insert_default();
            polling.polls = polling.polls.saturating_add(1);
        }
        if let Some(requested) = open.requested.take_if(|_| matches!(pdu.name, "D_CALL_ALERT" | "D_CALL_CONNECT")) {
            call.setup_time = Some(pdu.time - requested);
            ledger.meters.time(Measure::CallSetup, pdu.time - requested);
        }
        self.assign(id, pdu.time, Assignment::of(&pdu.tree)?, ledger)
    }

    /// A release for all names no group, so it is taken only where it can mean but one call.
    fn only_group_call(&mut self, site: Option<u32>) -> Option<ProcedureId> {
        let is_candidate =
            |open: &&mut Open| open.site == site && open.call.kind != CallKind::Individual && !open.may_have_ended;
        let mut calls: Vec<_> = self.open.values_mut().filter(is_candidate).collect();
        calls.iter_mut().for_each(|open| open.may_have_ended = true);
        calls.first().filter(|only| calls.len() == 1 && only.heard_on.is_none()).map(|only| only.call.id)
    }

    fn set_up(&mut self, pdu: &Pdu, link: u16, site: &Site, ledger: &mut Ledger) -> Option<ProcedureId> {
        let place = site.place(pdu);
        let id = self.start(place, pdu.time, ledger);
        let open = self.open.get_mut(&id)?;
        (open.site, open.links) = (Some(pdu.carrier.id), vec![link]);
        open.requested = (pdu.name == "U_CALL_SETUP").then_some(pdu.time);
        let (call, party) = (&mut open.call, site.terminals.address(link));
        (call.kind, call.woken_by) = (CallKind::Individual, site.wake_up(link, None, pdu.time));
        match pdu.name {
            "D_CALL_SETUP" => {
                (call.caller, call.called) = (get!(Offer(pdu.tree).rfsi as u32).map(Address::Rfsi), party);
            }
            "U_CALL_SETUP" | "D_CALL_ALERT" => call.caller = party,
            "D_CALL_CONNECT" => call.picked_up = true,
            _ => {
                const BROADCAST: u64 = 2;
                let is_broadcast = get!(GroupCall(pdu.tree).activation_type) == Some(BROADCAST);
                call.kind = if is_broadcast { CallKind::Broadcast } else { CallKind::Group };
                call.called = Some(Address::OperationalGroup(link));
                let group = ledger.group(Address::OperationalGroup(link), pdu);
                (group.place, group.calls) = (place, group.calls.saturating_add(1));
            }
        }
        Some(id)
    }

    /// Gives a call its traffic channel, or counts an announcement for those who come late.
    fn assign(&mut self, id: ProcedureId, time: f64, message: Assignment, ledger: &mut Ledger) -> Option<()> {
        let (number, scrambling) = (get!(message.channel_id as u16)?, Some(get!(message.d_ch_scrambling as u8)?));
        let mut open = self.open.remove(&id)?;
        let is_same = |channel: &TrafficChannel| (channel.carrier_number, channel.scrambling) == (number, scrambling);
        if open.call.channels.last().is_some_and(is_same) {
            let first = LateEntry { kind: LateEntryKind::Broadcast, count: 0, interval: None };
            if open.call.kind != CallKind::Individual {
                open.call.late_entry.get_or_insert(first).count += 1;
            }
            self.open.insert(id, open);
            return Some(());
        }
        let channel = TrafficChannel {
            carrier_number: number,
            frequency_hz: ledger.channel_plan.map(|plan| plan.downlink_hz(number)),
            timeslots: Vec::new(),
            usage_marker: None,
            scrambling,
            start: time,
            end: None,
            received: false,
        };
        open.call.voice_polling.iter_mut().for_each(|polling| polling.activated = true);
        (open.heard_on, open.uplink_heard_on, open.uplink_scrambling) =
            (None, None, get!(message.u_ch_scrambling as u8));
        // Whoever held the channel is this call's other party, or has ended unheard.
        let holds = |other: &Open| other.call.channels.last().is_some_and(|held| held.carrier_number == number);
        if let Some(holder) =
            self.find(|other| other.site == open.site && holds(other)).and_then(|id| self.open.remove(&id))
        {
            let are_private = [&open, &holder].iter().all(|it| it.call.kind == CallKind::Individual);
            match are_private && holder.call.channels.last().is_some_and(is_same) {
                true => open.absorb(holder),
                false => conclude(holder.call, None, ledger),
            }
        }
        let is_there = |other: &Open| match other.heard_on {
            Some((carrier, found)) => channel.is(carrier, found),
            None => other.uplink_heard_on.is_some_and(|(_, found)| Some(found) == open.uplink_scrambling),
        };
        if let Some(nameless) =
            self.find(|other| other.site.is_none() && is_there(other)).and_then(|id| self.open.remove(&id))
        {
            open.call.picked_up |= nameless.call.start < open.call.start;
            open.absorb(nameless);
        }
        let call = &mut open.call;
        call.channels.last_mut().into_iter().for_each(|left| left.end = Some(time));
        call.channels.push(TrafficChannel { received: open.heard_on.is_some(), ..channel });
        call.channels.drain(..call.channels.len().saturating_sub(256));
        (call.state, call.connected) = (CallState::Active, call.connected.or(Some(time)));
        self.open.insert(id, open);
        Some(())
    }

    pub(super) fn sweep(&mut self, ledger: &mut Ledger) {
        let now = ledger.now;
        for (_, open) in self.open.extract_if(.., |_, open| (now - open.call.last_heard).abs() > open.patience()) {
            conclude(open.call, None, ledger);
        }
    }

    pub(super) fn finish(&mut self, ledger: &mut Ledger) {
        let open = std::mem::take(&mut self.open).into_values();
        ledger.records.extend(open.map(|open| Record::Call(Box::new(open.call))));
    }
}

pub(super) fn note_message(call: &mut Call, time: f64, message: Tsdu) {
    call.last_heard = call.last_heard.max(time);
    call.encrypted |= get!(message.encrypted) == Some(1);
    call.user_priority = get!(message.user_priority as u8).or(call.user_priority);
}

/// An open channel has its number in the place of the coverage, and its priority in the group list.
fn note_group(call: &mut Call, group: u16, time: f64, message: GroupCall, site: &Site) {
    call.coverage = get!(message.coverage_id as u8);
    let number = call.coverage.filter(|_| matches!(get!(message.activation_type), Some(0 | 2)));
    call.call_identifier = number.map(u16::from);
    call.woken_by = call.woken_by.or(site.wake_up(group, number, time));
    call.priority = site.open_channels().find(|known| Some(known.number) == number).map(|known| known.priority);
    call.emergency = matches!(call.priority, Some(CRISIS | EMERGENCY));
}

fn conclude(mut call: Call, release: Option<&Pdu>, ledger: &mut Ledger) {
    let end = release.map_or(call.last_heard, |pdu| pdu.time);
    let was_connected = call.state == CallState::Active;
    (call.end, call.last_heard, call.state) = (Some(end), end, CallState::TimedOut);
    if let Some(message) = release.and_then(|pdu| Release::of(&pdu.tree)) {
        // A cell in which no member answers saves its channel (clause 7.4), and that is no failure.
        let was_saved = call.voice_polling.is_some() && release.is_some_and(|pdu| pdu.name != "D_GROUP_REJECT");
        call.state = if was_connected || was_saved { CallState::Released } else { CallState::Failed };
        call.disconnect_cause = get!(message.cause as u8);
        call.disconnect_cause_name = get!(message.cause as Label);
    }
    if !call.picked_up && (was_connected || call.state == CallState::Failed) {
        ledger.meters.count(Share::CallSuccess, was_connected);
    }
    if !call.picked_up && was_connected && call.state == CallState::Released {
        ledger.meters.time(Measure::CallDuration, call.duration());
    }
    call.end_spurt(end);
    call.channels.last_mut().into_iter().for_each(|channel| channel.end = Some(end));
    ledger.records.push(Record::Call(Box::new(call)));
}

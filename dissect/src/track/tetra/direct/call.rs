//! One direct-mode call: its talk spurts, the reservation between them, and its end.

use super::{Direct, true_sender};
use crate::language::lookup::*;
use crate::track::{Address, Call, CallKind, CallState, CircuitMode, Ledger, Measure, Place, Record, Share, TalkSpurt};
use crate::{Block, Pdu, TdmaTime};

/// Nine announcements in a row are not all lost while a call goes on.
const SILENCE_SECONDS: f64 = 3.0;
/// From one announcement to the next: six frames, and a slot or two.
const ANNOUNCEMENT_SECONDS: f64 = 0.4;
/// The addresses of a call's parties that are remembered.
const MOST_ALIASES: usize = 16;
const EMERGENCY: u64 = 3;
const CHANNEL_B: u64 = 2;
/// The cease causes "pre-empted" and "time limit".
const CUT_SHORT: [u64; 2] = [2, 3];

/// What the radio that holds the channel sends to the called address.
const FROM_THE_MASTER: [&str; 8] = [
    "DM-SETUP",
    "DM-SETUP-PRES",
    "DM-CONNECT-ACK",
    "DM-OCCUPIED",
    "DM-INFO",
    "DM-TX-CEASED",
    "DM-RESERVED",
    "DM-RELEASE",
];
/// What it and one other radio send to each other.
const IN_DIALOGUE: [&str; 7] =
    ["DM-CONNECT", "DM-DISCONNECT", "DM-TX-REQUEST", "DM-TX-ACCEPT", "DM-PREEMPT", "DM-PRE-ACCEPT", "DM-REJECT"];

pub(super) fn is_call_control(name: &str) -> bool {
    FROM_THE_MASTER.contains(&name) || IN_DIALOGUE.contains(&name)
}

#[derive(Debug)]
pub(super) struct Followed {
    pub(super) call: Call,
    is_on_channel_b: bool,
    /// The source address of the radio that holds the channel, as sent.
    master: Option<u64>,
    /// The source addresses heard in it, each with the true identity behind it where that is known.
    aliases: Vec<(u64, Option<Address>)>,
    /// The name of the master's last message.
    latest: &'static str,
    /// When a frame of the master's last began.
    frame_start: Option<f64>,
    reserved_until: Option<f64>,
    /// When another radio asked for the channel, and whether that is granted.
    request: Option<(f64, bool)>,
}

impl Followed {
    /// The call that a message shows to exist, if it does.
    pub(super) fn open(pdu: &Pdu, dmo: Direct, ledger: &mut Ledger) -> Option<Self> {
        if !FROM_THE_MASTER.contains(&pdu.name) || pdu.name == "DM-RELEASE" {
            return None;
        }
        let mut call = Call::new(ledger.new_procedure(), Place::of(pdu), pdu.time);
        call.called = get!(dmo.destination_address as Address);
        call.encrypted_ssi = get!(dmo.encrypted_destination_address as u32);
        call.encrypted_ssi.inspect(|&address| ledger.encrypted_identities.count_call(address, &call.place));
        call.picked_up = !pdu.name.starts_with("DM-SETUP");
        if call.picked_up {
            call.state = CallState::Active;
        }
        let is_on_channel_b = get!(dmo.ab_channel_usage) == Some(CHANNEL_B);
        Some(Self {
            call,
            is_on_channel_b,
            master: None,
            aliases: Vec::new(),
            latest: "",
            frame_start: None,
            reserved_until: None,
            request: None,
        })
    }

    pub(super) fn is_concerned_by(&self, pdu: &Pdu, dmo: Direct) -> bool {
        let (to, from) = (get!(dmo.destination_address), get!(dmo.source_address));
        let is_party = |sent: Option<u64>| {
            let identity = sent.map(|sent| Address::Ssi(sent as u32));
            sent.is_some() && self.aliases.iter().any(|&(alias, known)| Some(alias) == sent || known == identity)
        };
        let is_called = to.is_some() && get!(dmo.destination_address as Address) == self.call.called;
        let is_about_it = match (IN_DIALOGUE.contains(&pdu.name), to) {
            (true, _) => is_called || is_party(to) || is_party(from),
            // In an individual call the called radio answers to the caller's address.
            (false, Some(_)) => is_called || self.call.kind != CallKind::Group && is_party(to),
            // Its other talkers send to the same encrypted address.
            (false, None)
                if get!(dmo.encrypted_destination_address as u32)
                    .is_some_and(|to| Some(to) == self.call.encrypted_ssi) =>
            {
                true
            }
            (false, None) => self.call.called.is_none() && (from.is_none() || is_party(from)),
        };
        pdu.carrier.id == self.call.place.carrier.id && is_about_it
    }

    /// Whether `block` lies in its timeslot 1. Two calls on one carrier each number the slots in their own way.
    pub(super) fn sends(&self, block: &Block) -> bool {
        let slots = self.frame_start.map(|start| ((block.time - start) / TdmaTime::SLOT_SECONDS).round());
        block.carrier.id == self.call.place.carrier.id && slots.is_some_and(|slots| slots % 4.0 == 0.0)
    }

    /// Whether it takes the channel that `other` had.
    pub(super) fn displaces(&self, other: &Self) -> bool {
        // A normal burst does not say which channel it is on.
        let is_placed = |followed: &Self| !followed.call.picked_up || followed.master.is_some();
        let channel = |followed: &Self| (followed.call.place.carrier.id, followed.is_on_channel_b);
        is_placed(self) && channel(self) == channel(other)
    }

    /// Takes a message, and gives the state in which it ends the call, if it does.
    pub(super) fn take(&mut self, pdu: &Pdu, dmo: Direct, ledger: &mut Ledger) -> Option<CallState> {
        self.read_properties(pdu, dmo, ledger);
        if let Some(code) = get!(dmo.disconnect_cause as u8).or(get!(dmo.release_cause as u8)) {
            self.call.disconnect_cause = Some(code);
            self.call.disconnect_cause_name = get!(dmo.disconnect_cause as Label);
        }
        let mut ending = None;
        match pdu.name {
            "DM-SETUP" | "DM-CONNECT-ACK" | "DM-OCCUPIED" | "DM-INFO" => self.talk(pdu, dmo, ledger),
            "DM-SETUP-PRES" => self.call.caller = self.identify(dmo),
            "DM-TX-CEASED" | "DM-RESERVED" => self.reserve(pdu, dmo),
            "DM-TX-REQUEST" | "DM-PREEMPT" => self.request = self.request.or(Some((pdu.time, false))),
            "DM-TX-ACCEPT" | "DM-PRE-ACCEPT" => {
                if let Some((asked, is_granted @ false)) = &mut self.request {
                    ledger.meters.time(Measure::TalkGrant, pdu.time - *asked);
                    *is_granted = true;
                }
            }
            "DM-REJECT" => self.request = None,
            "DM-DISCONNECT" | "DM-RELEASE" if self.call.state == CallState::SettingUp => {
                ending = Some(CallState::Failed)
            }
            "DM-DISCONNECT" | "DM-RELEASE" => ending = Some(CallState::Released),
            _ => {}
        }
        if FROM_THE_MASTER.contains(&pdu.name) {
            self.latest = pdu.name;
            let start = |tdma: TdmaTime| pdu.time - (f64::from(tdma.timeslot) - 1.0) * TdmaTime::SLOT_SECONDS;
            self.frame_start = pdu.tdma.map(start).or(self.frame_start);
        }
        self.call.last_heard = pdu.time;
        ending
    }

    fn read_properties(&mut self, pdu: &Pdu, dmo: Direct, ledger: &mut Ledger) {
        let call = &mut self.call;
        call.encrypted |= get!(dmo.end_to_end_encryption_flag).max(get!(dmo.air_interface_encryption_state)) > Some(0);
        call.air_encrypted |= get!(dmo.air_interface_encryption_state) > Some(0);
        let Some(service) = find!(dmo.circuit_mode_type).filter(|_| FROM_THE_MASTER.contains(&pdu.name)) else {
            return;
        };
        call.service = get!(service as Label);
        call.circuit_mode = get!(service as u8).map(CircuitMode::of_type);
        call.priority = call.priority.max(get!(dmo.priority_level as u8));
        call.emergency |= get!(dmo.priority_level) == Some(EMERGENCY);
        self.is_on_channel_b = get!(dmo.ab_channel_usage).map_or(self.is_on_channel_b, |usage| usage == CHANNEL_B);
        if let (CallKind::Unknown, Some(is_group)) = (call.kind, get!(dmo.call_type_flag).map(|flag| flag == 1)) {
            call.kind = if is_group { CallKind::Group } else { CallKind::Individual };
            if let Some(group) = call.called.filter(|_| is_group) {
                ledger.group(group, pdu).calls += 1;
            }
        }
    }

    /// Takes the sender for the master, and gives its true identity if this or an earlier message has told it.
    fn identify(&mut self, dmo: Direct) -> Option<Address> {
        self.master = get!(dmo.source_address).or(self.master);
        let Some(master) = self.master else { return true_sender(dmo) };
        let known = self.aliases.iter().position(|&(alias, _)| alias == master).map(|index| self.aliases.remove(index));
        let identity = true_sender(dmo).or(known.and_then(|(_, identity)| identity));
        self.aliases.truncate(MOST_ALIASES - 1);
        self.aliases.insert(0, (master, identity));
        identity
    }

    fn talk(&mut self, pdu: &Pdu, dmo: Direct, ledger: &mut Ledger) {
        let is_set_up = matches!(pdu.name, "DM-SETUP" | "DM-CONNECT-ACK");
        let has_other_master = get!(dmo.source_address).zip(self.master).is_some_and(|(new, old)| new != old);
        if has_other_master || is_set_up && self.latest != pdu.name {
            self.call.end_spurt(self.call.last_heard);
        }
        if self.call.talking().is_none() {
            // A DM-INFO has no source address, and need not come from the last master.
            self.master = None;
            self.begin_spurt(pdu.time);
        }
        if self.call.state == CallState::SettingUp {
            (self.call.state, self.call.connected) = (CallState::Active, Some(pdu.time));
            self.call.setup_time = (self.latest == "DM-SETUP-PRES").then_some(pdu.time - self.call.start);
            self.call.setup_time.inspect(|&seconds| ledger.meters.time(Measure::CallSetup, seconds));
            ledger.meters.count(Share::CallSuccess, true);
        }
        let (identity, call) = (self.identify(dmo), &mut self.call);
        let is_first = call.talk_spurts.len() == 1 && !call.picked_up;
        if let (Some(identity), Some(spurt)) = (identity, call.talk_spurts.last_mut()) {
            spurt.ssi = Some(identity);
            call.caller = if is_first { Some(identity) } else { call.caller };
            ledger.subscriber(identity, pdu);
        }
    }

    fn begin_spurt(&mut self, time: f64) {
        let requested = self.request.take().map(|(asked, _)| asked);
        self.call.add_spurt(TalkSpurt { requested, ..TalkSpurt::new(None, time) });
        self.reserved_until = None;
    }

    fn reserve(&mut self, pdu: &Pdu, dmo: Direct) {
        self.identify(dmo);
        if let Some(spurt) = self.call.talk_spurts.last_mut().filter(|spurt| spurt.end.is_none()) {
            spurt.interrupted = get!(dmo.cease_cause).is_some_and(|cause| CUT_SHORT.contains(&cause));
        }
        self.call.end_spurt(if pdu.name == "DM-TX-CEASED" { pdu.time } else { self.call.last_heard });
        self.reserved_until = get!(dmo.reservation_seconds as f64).map(|seconds| pdu.time + seconds);
    }

    /// When its reservation ran out, if that was followed to its last announcements.
    fn expiry(&self) -> Option<f64> {
        self.reserved_until.filter(|until| until - self.call.last_heard < 2.0 * ANNOUNCEMENT_SECONDS)
    }

    pub(super) fn is_over(&self, now: f64) -> bool {
        let is_handed_over = self.request.is_some_and(|(_, is_granted)| is_granted);
        let has_expired = self.expiry().is_some_and(|until| now > until + ANNOUNCEMENT_SECONDS);
        has_expired && !is_handed_over || (now - self.call.last_heard).abs() > SILENCE_SECONDS
    }

    /// Ends a call of which no more is to be heard from `now` on.
    pub(super) fn give_up(self, now: f64, ledger: &mut Ledger) {
        let last_heard = self.call.last_heard;
        let was_pre_empted = self.request.is_some_and(|(_, is_granted)| is_granted) && self.reserved_until.is_some();
        match (self.call.state, self.expiry()) {
            (CallState::SettingUp, _) => self.close(CallState::Failed, last_heard, ledger),
            (_, Some(until)) => self.close(CallState::Released, until.min(now).max(last_heard), ledger),
            _ if was_pre_empted => self.close(CallState::Released, last_heard, ledger),
            _ => self.close(CallState::TimedOut, last_heard, ledger),
        }
    }

    /// At the end of the input. No block follows the last announcement of a reservation to show that it has run out.
    pub(super) fn finish(self, ledger: &mut Ledger) {
        match self.expiry().filter(|until| until - self.call.last_heard < ANNOUNCEMENT_SECONDS) {
            Some(until) => self.close(CallState::Released, until, ledger),
            None => ledger.records.push(Record::Call(Box::new(self.call))),
        }
    }

    pub(super) fn close(mut self, state: CallState, end: f64, ledger: &mut Ledger) {
        self.call.end_spurt(end);
        (self.call.state, self.call.end) = (state, Some(end));
        match state {
            CallState::Failed => ledger.meters.count(Share::CallSuccess, false),
            CallState::Released if !self.call.picked_up => {
                ledger.meters.time(Measure::CallDuration, self.call.duration())
            }
            _ => {}
        }
        ledger.records.push(Record::Call(Box::new(self.call)));
    }
}

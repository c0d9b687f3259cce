//! What a call's PDUs say about it: its service, the numbers that are dialled, and who answers a poll or late entry.

use super::Followed;
use super::signal::Signal;
use crate::Pdu;
use crate::language::lookup::*;
use crate::track::{Address, CallKind, CallState};

views! {
    SetUp: Cmce "U-SETUP" | "D-SETUP";
    Information: Cmce "U-INFO" | "D-INFO";
}

/// Clause 14.8.12.
const EMERGENCY_PRIORITY: u8 = 15;
const MOST_DIGITS: usize = 256;
const MOST_ANSWERS: usize = 1024;
/// Clause 14.8.19b.
const TONE_END: u64 = 1;

#[derive(Debug, Default)]
pub(super) struct Tones {
    /// The digits that have started and not ended.
    sounding: Option<String>,
    /// The radio that was last heard to send some.
    sender: Option<Address>,
}

impl Followed {
    pub(super) fn describe(&mut self, signal: &Signal, is_for_member: bool) {
        self.call.encrypted |= signal.is_encrypted && signal.name != "U-INFO";
        self.parties.temporary_address = signal.temporary_address.or(self.parties.temporary_address);
        // A change counts once the network tells everyone (clauses 14.5.1.2.3 and 14.5.2.2.3).
        let is_settled = self.call.state == CallState::Active && self.call.service.is_some();
        if signal.name == "U-INFO" || (is_for_member && is_settled && !self.is_caller(signal.ssi)) {
            return;
        }
        let call = &mut self.call;
        self.parties.was_individual |= call.kind == CallKind::Individual && call.state == CallState::Active;
        call.kind = signal.kind.unwrap_or(call.kind);
        call.service = signal.service.or(call.service);
        call.circuit_mode = signal.circuit_mode.or(call.circuit_mode);
        call.duplex = signal.is_duplex.unwrap_or(call.duplex);
        call.priority = signal.priority.or(call.priority);
        call.emergency |= signal.priority == Some(EMERGENCY_PRIORITY);
        call.queued |= signal.is_queued;
        self.longest_seconds = signal.time_out_seconds.or(self.longest_seconds);
        if call.duplex {
            self.end_spurt(signal.time);
        }
    }

    /// Clauses 14.5.1.2.5, 14.5.1.2.6 and 14.5.2.6.
    pub(super) fn keep_particulars(&mut self, pdu: &Pdu, signal: &Signal) {
        if let Some(set_up) = SetUp::of(&pdu.tree) {
            let call = &mut self.call;
            let kept = if signal.name == "U-SETUP" { &mut call.called_number } else { &mut call.caller_number };
            // Late entry may name a later talker.
            if signal.name == "U-SETUP" || !self.announcements.is_set_up() {
                *kept = get!(set_up.external_subscriber_number as &str).map(str::to_owned);
            }
            call.called_short_number =
                get!(set_up.called_party_short_number_address as u8).or(call.called_short_number);
        } else if let Some(information) = Information::of(&pdu.tree) {
            self.hear_tones(information, signal);
            if get!(information.poll_response) == Some(1) {
                self.note_answer(signal.ssi);
            }
            let polled = each!(information.tsi_address).filter_map(|member| get!(member.ssi as Address));
            polled.for_each(|member| self.note_answer(member));
        }
    }

    fn hear_tones(&mut self, information: Information, signal: &Signal) {
        let (digits, kind) = (get!(information.dtmf_digits as &str), get!(information.dtmf_type));
        if signal.name == "U-INFO" && digits.is_some() {
            self.tones.sender = Some(signal.ssi);
        } else if signal.name == "D-INFO" && self.tones.sender.is_some_and(|sender| sender != signal.ssi) {
            // The network passes on what was heard from the other radio.
            return;
        }
        if let Some(digits) = digits.filter(|&digits| self.tones.sounding.as_deref() != Some(digits)) {
            let all = self.call.dtmf.get_or_insert_default();
            all.extend(digits.chars().take(MOST_DIGITS.saturating_sub(all.len())));
            // Edition 1 has no type, and no end.
            self.tones.sounding = kind.map(|_| digits.to_owned());
        } else if kind == Some(TONE_END) {
            self.tones.sounding = None;
        }
    }

    pub(super) fn note_answer(&mut self, member: Address) {
        if self.call.answered_by.len() < MOST_ANSWERS && !self.call.answered_by.contains(&member) {
            self.call.answered_by.push(member);
        }
    }
}

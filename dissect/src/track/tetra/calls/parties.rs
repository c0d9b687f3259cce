//! Whom a PDU concerns: the call, one of its groups, or one radio in it (clauses 14.5.2.2 and 14.5.2.2.6).

use super::Followed;
use super::signal::{Grant, Signal};
use crate::track::tetra::site::Context;
use crate::track::{Address, CallKind};

const MOST_GROUPS: usize = 64;

/// The addresses of a call that its record does not hold.
#[derive(Debug, Default)]
pub(super) struct Parties {
    /// The address under which the caller is reached in this cell.
    pub(super) local_caller: Option<Address>,
    pub(super) temporary_address: Option<Address>,
    /// Whether it began as an individual call, so that the called party is no group.
    pub(super) was_individual: bool,
    /// Its groups that have been released.
    left: Vec<Address>,
}

impl Followed {
    pub(super) fn is_group_call(&self) -> bool {
        matches!(self.call.kind, CallKind::Group | CallKind::Broadcast)
    }

    pub(super) fn is_caller(&self, ssi: Address) -> bool {
        [self.call.caller, self.parties.local_caller].contains(&Some(ssi))
    }

    pub(super) fn is_party(&self, ssi: Address) -> bool {
        self.is_caller(ssi) || self.call.called == Some(ssi)
    }

    /// Whether `ssi` is an address under which members listen.
    pub(super) fn is_group(&self, ssi: Address) -> bool {
        let called = self.call.called.filter(|_| !self.parties.was_individual);
        self.call.kind != CallKind::Individual
            && ([called, self.parties.temporary_address].contains(&Some(ssi)) || self.call.also_called.contains(&ssi))
    }

    /// Whether `signal` is from or for one radio among others.
    pub(super) fn concerns_one_member(&self, signal: &Signal) -> bool {
        let is_group_known = self.call.called.or(self.parties.temporary_address).is_some();
        match self.call.kind {
            CallKind::Individual => false,
            _ if is_group_known => !self.is_group(signal.ssi),
            CallKind::Unknown => false,
            _ => !signal.is_unacknowledged || signal.name.starts_with("U-") || self.is_caller(signal.ssi),
        }
    }

    /// Whether `signal` tells something to a stranger, in a call of which only the caller's side has been heard.
    pub(super) fn may_concern_one_member(&self, signal: &Signal) -> bool {
        (signal.name, self.call.kind, self.call.called) == ("D-INFO", CallKind::Unknown, None)
            && self.call.caller.is_some()
            && !self.is_caller(signal.ssi)
    }

    /// Whether an address that is neither the called one nor the talker's is a third party's.
    pub(super) fn has_listeners(&self) -> bool {
        let talker = self.call.talking().and_then(|spurt| spurt.ssi);
        self.is_group_call() || (talker.is_some() && talker != self.call.called)
    }

    /// Whether `ssi`, to which a call is offered that its group knows of, is no further group.
    pub(super) fn is_known_radio(&self, ssi: Address, context: &Context) -> bool {
        let (ledger, place) = (&*context.ledger, &self.call.place);
        self.announcements.is_set_up() && ledger.is_radio(ssi, place) && !ledger.is_group(ssi, place)
    }

    /// Without its set-up, a call is taken to be for the address that is told who talks.
    pub(super) fn guess_the_called(&mut self, signal: &Signal, context: &Context) {
        let tells_listeners = signal.name == "D-TX-CEASED" || signal.grant == Some(Grant::ToAnother);
        let has_talked = self.call.talk_spurts.last().is_some_and(|spurt| spurt.ssi == Some(signal.ssi));
        let may_be_group = signal.is_unacknowledged && !has_talked && !self.is_caller(signal.ssi);
        if self.call.called.is_none() && tells_listeners && may_be_group {
            self.call.called = Some(signal.ssi);
            if self.call.kind == CallKind::Unknown && context.ledger.is_group(signal.ssi, &self.call.place) {
                self.call.kind = CallKind::Group;
            }
        }
    }

    /// The call is announced to `group`, which is one more if groups are patched together.
    pub(super) fn include(&mut self, group: Address, is_first: bool, context: &mut Context) {
        let is_temporary = self.parties.temporary_address == Some(group);
        self.parties.left.retain(|&left| left != group);
        if is_first && !(is_temporary && self.call.called.is_some()) {
            (self.call.called, self.parties.was_individual) = (Some(group), false);
        } else if !self.is_group(group) && self.call.also_called.len() < MOST_GROUPS {
            self.call.also_called.push(group);
        } else if !is_first {
            return;
        }
        let group = context.ledger.group(group, &self.latest);
        group.calls = group.calls.saturating_add(1);
    }

    pub(super) fn has_left(&self, group: Address) -> bool {
        self.parties.left.contains(&group)
    }

    /// `group` is released. Tells whether the call goes on for another.
    pub(super) fn goes_on_without(&mut self, group: Address) -> bool {
        let group = if self.call.also_called.contains(&group) { Some(group) } else { self.call.called };
        self.parties.left.extend(group.filter(|&group| !self.has_left(group)));
        self.call.called.iter().chain(&self.call.also_called).any(|&group| !self.has_left(group))
    }
}

//! Calls in class DM-2-C, which hides the addresses and the kind of each message.
//!
//! All that shows is that a channel is held, by synchronisation bursts that go on for longer than short data takes.

use std::collections::BTreeMap;

use crate::Pdu;
use crate::language::lookup::*;
use crate::track::{Call, CallState, Ledger, Place, Record, forget_oldest};

views! { Burst: Dmo "DMAC-SYNC"; }

const ALL_HIDDEN: u64 = 1;
const CHANNEL_B: u64 = 2;
const MOST_CHANNELS: usize = 1024;
const SHORTEST_SECONDS: f64 = 1.5;
/// Four announcements in a row are not all lost while a call goes on.
const SILENCE_SECONDS: f64 = 1.5;

/// By carrier, and whether it is channel B.
#[derive(Debug, Default)]
pub(super) struct HiddenCalls(BTreeMap<(u32, bool), Call>);

impl HiddenCalls {
    pub(super) fn take(&mut self, pdu: &Pdu, ledger: &mut Ledger) -> Option<()> {
        let dmo = Burst::of(&pdu.tree).filter(|&dmo| get!(dmo.air_interface_encryption_state) == Some(ALL_HIDDEN))?;
        forget_oldest(&mut self.0, MOST_CHANNELS, |call| call.last_heard);
        let call = self.0.entry((pdu.carrier.id, get!(dmo.ab_channel_usage) == Some(CHANNEL_B))).or_insert_with(|| {
            let call = Call::new(ledger.new_procedure(), Place::of(pdu), pdu.time);
            Call { state: CallState::Active, encrypted: true, air_encrypted: true, ..call }
        });
        call.last_heard = pdu.time;
        Some(())
    }

    pub(super) fn open(&self) -> impl Iterator<Item = &Call> {
        self.0.values().filter(|call| call.duration() >= SHORTEST_SECONDS)
    }

    pub(super) fn sweep(&mut self, ledger: &mut Ledger) {
        let now = ledger.now;
        let over = self.0.extract_if(.., |_, call| (now - call.last_heard).abs() > SILENCE_SECONDS);
        record(over.map(|(_, call)| Call { state: CallState::TimedOut, end: Some(call.last_heard), ..call }), ledger);
    }

    pub(super) fn finish(&mut self, ledger: &mut Ledger) {
        record(std::mem::take(&mut self.0).into_values(), ledger);
    }
}

fn record(calls: impl Iterator<Item = Call>, ledger: &mut Ledger) {
    let long_enough = calls.filter(|call| call.duration() >= SHORTEST_SECONDS);
    ledger.records.extend(long_enough.map(|call| Record::Call(Box::new(call))));
}

//! Follows a call onto its traffic channel, which is known by the scrambling that the assignment names.

use super::calls::{Calls, Open, Release, note_message};
use crate::language::lookup::*;
use crate::protocols::tetrapol::{Tsdu, link_address};
use crate::track::{Address, Call, CallKind, CallState, Ledger, Place, ProcedureId, TalkSpurt, TrafficChannel};
use crate::{Block, Carrier, Direction, Pdu};

views! { Talker: Hdlc "TP_ADDRESS*"; }

/// Less than half of either raster.
const SAME_CARRIER_HZ: u64 = 4000;

impl TrafficChannel {
    /// Whether it may be the downlink `carrier`, on which `scrambling` was found.
    pub(super) fn is(&self, carrier: Carrier, scrambling: u8) -> bool {
        let apart = self.frequency_hz.zip(carrier.frequency_hz).map(|(planned, heard)| planned.abs_diff(heard));
        self.scrambling == Some(scrambling) && apart.is_none_or(|hz| hz < SAME_CARRIER_HZ)
    }
}

impl Open {
    fn is_on(&self, carrier: Carrier, scrambling: u8) -> bool {
        self.heard_on.is_some_and(|(own, found)| (own.id, found) == (carrier.id, scrambling))
    }

    fn is_on_uplink(&self, carrier: Carrier, scrambling: u8) -> bool {
        self.uplink_heard_on.is_some_and(|(own, found)| (own.id, found) == (carrier.id, scrambling))
    }
}

impl Calls {
    /// The call whose channel `block` is on, and whether that is its uplink. A recording's own word may be wrong.
    pub(super) fn carried_by(&self, block: &Block) -> Option<(ProcedureId, bool)> {
        let scrambling = block.coding?.scrambling;
        let down = self.find(|open| open.is_on(block.carrier, scrambling)).map(|id| (id, false));
        let up = self.find(|open| open.is_on_uplink(block.carrier, scrambling)).map(|id| (id, true));
        match block.direction {
            // The two links of a channel may share its number and its scrambling.
            Direction::Uplink => up,
            _ => down.or(up),
        }
    }

    /// A good frame keeps its channel's call alive.
    pub(super) fn hear(&mut self, block: &Block) {
        if let Some(open) = self.carried_by(block).and_then(|(id, _)| self.open.get_mut(&id)) {
            open.call.last_heard = open.call.last_heard.max(block.time);
        }
    }

    /// Follows a terminal's own frames. They give the talk spurts only while the downlink is not heard.
    fn take_from_uplink(&mut self, pdu: &mut Pdu, scrambling: u8, ledger: &mut Ledger) -> Option<()> {
        let is_speech = pdu.name == "U_START_SPEECH" || Talker::has(pdu.name);
        let is_paired =
            |open: &Open| open.site.is_none() && open.heard_on.is_some_and(|(own, _)| own.id == pdu.carrier.id);
        let known = self.find(|open| open.is_on_uplink(pdu.carrier, scrambling));
        let known = known
            .or_else(|| self.find(|open| open.uplink_scrambling == Some(scrambling)))
            .or_else(|| self.find(is_paired));
        let id = known.or_else(|| is_speech.then(|| self.start(Place::of(pdu), pdu.time, ledger)))?;
        pdu.procedure = Some(id);
        let open = self.open.get_mut(&id)?;
        (open.uplink_heard_on, open.call.state) = (Some((pdu.carrier, scrambling)), CallState::Active);
        open.call.picked_up |= known.is_none();
        let talker = get!(Talker(pdu.tree).rfsi as u32).map(Address::Rfsi);
        if open.heard_on.is_none() && is_speech {
            talk(&mut open.call, talker, pdu.time);
        } else if open.heard_on.is_none() && pdu.name.starts_with("U_END_SPEECH") {
            open.call.end_spurt(pdu.time);
        }
        ledger.subscriber(talker?, pdu).place.tetrapol_cell = open.call.place.tetrapol_cell;
        Some(())
    }

    /// The call that the downlink of `pdu` carries. One whose assignment was not heard starts with its first speech.
    fn on_downlink(&mut self, pdu: &Pdu, scrambling: u8, ledger: &mut Ledger) -> Option<ProcedureId> {
        if let Some(id) = self.find(|open| open.is_on(pdu.carrier, scrambling)) {
            return Some(id);
        }
        let is_assigned = |open: &Open| open.call.channels.last().is_some_and(|it| it.is(pdu.carrier, scrambling));
        let is_speech = matches!(pdu.name, "D_START_SPEECH" | "D_CALL_START") || pdu.name.starts_with("TP_");
        let assigned = self.find(|open| open.heard_on.is_none() && is_assigned(open));
        let is_paired =
            |open: &Open| open.site.is_none() && open.uplink_heard_on.is_some_and(|(own, _)| own.id == pdu.carrier.id);
        let paired = || self.find(|open| open.heard_on.is_none() && is_paired(open));
        let id =
            assigned.or_else(paired).or_else(|| is_speech.then(|| self.start(Place::of(pdu), pdu.time, ledger)))?;
        if let Some(earlier) = self.find(|open| open.heard_on.is_some_and(|(carrier, _)| carrier.id == pdu.carrier.id))
        {
            self.end(earlier, None, ledger);
        }
        let open = self.open.get_mut(&id)?;
        (open.heard_on, open.call.state) = (Some((pdu.carrier, scrambling)), CallState::Active);
        open.call.picked_up |= assigned.is_none();
        if let Some(channel) = open.call.channels.last_mut() {
            (channel.received, channel.frequency_hz) = (true, channel.frequency_hz.or(pdu.carrier.frequency_hz));
        }
        Some(id)
    }

    pub(super) fn take_from_traffic(&mut self, pdu: &mut Pdu, ledger: &mut Ledger) -> Option<()> {
        let scrambling = pdu.coding?.scrambling;
        if pdu.name == "FILL" || link_address(pdu).is_none() {
            return None;
        }
        if pdu.direction == Direction::Uplink {
            return self.take_from_uplink(pdu, scrambling, ledger);
        }
        let id = self.on_downlink(pdu, scrambling, ledger)?;
        pdu.procedure = Some(id);
        if Release::has(pdu.name) {
            self.end(id, Some(pdu), ledger);
            return Some(());
        }
        let call = &mut self.open.get_mut(&id)?.call;
        Tsdu::of(&pdu.tree).into_iter().for_each(|message| note_message(call, pdu.time, message));
        match pdu.name {
            "D_START_SPEECH" => talk(call, None, pdu.time),
            "D_FORCED_LISTENING" | "D_CHANNEL_FREE" => call.end_spurt(pdu.time),
            name if Talker::has(name) => {
                let talker = Address::Rfsi(get!(Talker(pdu.tree).rfsi as u32)?);
                talk(call, Some(talker), pdu.time);
                ledger.subscriber(talker, pdu).place.tetrapol_cell = call.place.tetrapol_cell;
            }
            _ => {}
        }
        Some(())
    }
}

/// Speech starts or goes on. The talker's address comes a little after its start.
fn talk(call: &mut Call, talker: Option<Address>, time: f64) {
    let is_same = |spurt: &TalkSpurt| spurt.ssi.zip(talker).is_none_or(|(known, named)| known == named);
    if !call.talking().is_some_and(is_same) {
        call.end_spurt(time);
        call.add_spurt(TalkSpurt::new(None, time));
    }
    call.talk_spurts.last_mut().into_iter().for_each(|spurt| spurt.ssi = spurt.ssi.or(talker));
    // Nothing else names the radio that activates a group.
    if call.kind != CallKind::Individual && !call.picked_up && call.talk_spurts.len() == 1 {
        call.caller = call.caller.or(talker);
    }
}

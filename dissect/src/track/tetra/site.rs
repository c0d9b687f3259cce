//! One cell with all its carriers, and everything that goes on in it.

use super::air::Air;
use super::aliases;
use super::broadcast::Broadcast;
use super::calls::Calls;
use super::carrier::{CONTROL_FRAME, Watches};
use super::encrypted_calls::EncryptedCalls;
use super::messages::Messages;
use super::mobility::Mobility;
use super::radios;
use super::reception::Reception;
use super::waits::Waits;
use crate::track::Ledger;
use crate::{Block, CellCode, Code, Direction, Layer, Pdu};

#[derive(Debug, Default)]
pub(super) struct Site {
    id: u64,
    pub(super) code: Option<CellCode>,
    pub(super) reception: Reception,
    pub(super) broadcast: Broadcast,
    pub(super) calls: Calls,
    pub(super) encrypted_calls: EncryptedCalls,
    pub(super) messages: Messages,
    mobility: Mobility,
    waits: Waits,
}

/// What a cell's rules work with.
pub(super) struct Context<'a> {
    pub(super) air: Air<'a>,
    pub(super) has_neighbours: bool,
    pub(super) reception: &'a Reception,
    pub(super) waits: &'a mut Waits,
    pub(super) ledger: &'a mut Ledger,
}

impl Site {
    pub(super) fn new(id: u64, code: Option<CellCode>) -> Self {
        Self { id, code, ..Self::default() }
    }

    fn with_calls(&mut self, carriers: &Watches, ledger: &mut Ledger, act: impl FnOnce(&mut Calls, &mut Context)) {
        self.with_context(carriers, ledger, |calls, _, context| act(calls, context));
    }

    fn with_context(
        &mut self,
        carriers: &Watches,
        ledger: &mut Ledger,
        act: impl FnOnce(&mut Calls, &mut Mobility, &mut Context),
    ) {
        let has_neighbours = self.broadcast.cell().is_some_and(|cell| !cell.neighbours.is_empty());
        let air = self.air(carriers);
        act(
            &mut self.calls,
            &mut self.mobility,
            &mut Context { air, has_neighbours, reception: &self.reception, waits: &mut self.waits, ledger },
        );
    }

    fn air<'a>(&self, carriers: &'a Watches) -> Air<'a> {
        let main_hz = self.broadcast.cell().and_then(|cell| cell.downlink_hz);
        Air { carriers, site: self.id, main_carrier: self.broadcast.main_carrier(), main_hz }
    }

    /// Takes an AACH in a cell that has sent something encrypted.
    #[inline(never)]
    pub(super) fn watch_markers(&mut self, block: &Block, carriers: &Watches, ledger: &mut Ledger) -> Option<()> {
        let (air, tdma) = (self.air(carriers), block.tdma.filter(|tdma| tdma.frame != CONTROL_FRAME)?);
        self.encrypted_calls.watch(carriers.get(&block.carrier.id)?, tdma.timeslot, &self.calls, &air, ledger)
    }

    pub(super) fn take(&mut self, pdu: &mut Pdu, carriers: &Watches, ledger: &mut Ledger) {
        for note in pdu.tree.notes() {
            match note.code {
                Code::Encrypted => self.reception.encrypted = pdu.time,
                Code::FcsMismatch | Code::UnknownEventLabel | Code::ReassemblyFailed | Code::ReassemblyNoStart => {
                    self.reception.lose(pdu.direction, pdu.time);
                }
                _ => {}
            }
        }
        self.broadcast.take(pdu, ledger);
        if pdu.tree.notes().iter().any(|note| note.code == Code::Encrypted) {
            let air = self.air(carriers);
            self.encrypted_calls.take(pdu, &self.calls, &air, ledger);
        }
        let Some(ssi) = ledger.aliases.take(pdu) else { return };
        if let Some(alias) = aliases::revealed_by(pdu) {
            self.waits.rename(alias, ssi);
            self.mobility.rename(alias, ssi);
        }
        let deepest = pdu.tree.layers().next_back().map(|view| view.layer());
        if pdu.direction == Direction::Uplink && deepest > Some(Layer::Mac) {
            self.reception.hear_radio(ssi, pdu.time);
            ledger.subscriber(ssi, pdu);
        }
        if self.reception.has_uplink && self.waits.shows_uplink_loss(pdu, ssi) {
            self.reception.lose(Direction::Uplink, pdu.time);
        }
        let acknowledged = self.waits.take_acknowledgement(pdu, ssi);
        // The fields that a cut PDU lacks could be mistaken for absent ones.
        if !pdu.tree.notes().iter().any(|note| note.code == Code::Truncated) {
            radios::take_labels(pdu, ledger);
            if Messages::has_rule(pdu.name) {
                self.messages.take(pdu, ssi, ledger);
            } else {
                self.with_context(carriers, ledger, |calls, mobility, context| {
                    mobility.take(pdu, ssi, context);
                    calls.take(pdu, ssi, context);
                });
            }
        }
        if pdu.name == "BL-ACK" {
            pdu.procedure = acknowledged;
        }
        self.waits.expect_acknowledgement(pdu, ssi, &self.reception, ledger);
    }

    pub(super) fn sweep(&mut self, carriers: &Watches, ledger: &mut Ledger) {
        for procedure in self.waits.sweep(&self.reception, ledger) {
            self.calls.mark_unanswered(procedure);
            self.mobility.mark_unanswered(procedure);
        }
        self.with_calls(carriers, ledger, Calls::sweep);
        self.encrypted_calls.sweep(&self.calls, ledger);
        self.mobility.sweep(ledger);
        self.messages.sweep(ledger);
    }

    /// The input ends.
    pub(super) fn finish(&mut self, carriers: &Watches, ledger: &mut Ledger) {
        self.broadcast.finish(ledger);
        self.waits.finish(&self.reception, ledger);
        self.with_calls(carriers, ledger, Calls::finish);
        self.encrypted_calls.finish(ledger);
        self.mobility.finish(ledger);
        self.messages.finish(ledger);
    }

    /// The cell is heard no more.
    pub(super) fn abandon(&mut self, carriers: &Watches, ledger: &mut Ledger) {
        self.reception.lose(Direction::Downlink, ledger.now);
        self.with_calls(carriers, ledger, Calls::abandon);
        self.finish(carriers, ledger);
    }
}

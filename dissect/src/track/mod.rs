//! Follows cells, subscribers, calls and messages through the PDUs. The records are the same for every system, and
//! each system has its own rules that fill them.

mod json_records;
mod ledger;
mod statistics;
mod tetra;
mod tetrapol;

pub use json_records::Record;
pub use json_records::call::{
    Call, CallKind, CallState, LateEntry, LateEntryKind, TalkSpurt, TrafficChannel, Trunking,
};
pub use json_records::cell::{CarrierUse, Cell, Neighbour, Reselection, Timeslot, TimeslotUse};
pub use json_records::encrypted::EncryptedIdentity;
pub use json_records::message::{Delivery, Message, MessageKind, Position};
pub use json_records::place::{Address, Place, ProcedureId};
pub use json_records::sound::SpurtSound;
pub use json_records::subscriber::{Group, Outcome, Registration, RegistrationKind, Subscriber};
pub use json_records::tetrapol::{
    CellIdentity, ChannelPlan, ComposedGroup, OpenChannel, TetrapolCell, VoicePolling, WakeUp,
};
pub(crate) use json_records::traffic::Holder;
pub use json_records::traffic::{Circuit, CircuitMode, DataChannel, DataCount, SpeechCount, Traffic};
pub(crate) use ledger::{Ledger, NOTE_NAME, finding, forget_oldest};
pub use statistics::figures::{Figure, FigureInfo, Figures, Unit};
pub(crate) use statistics::figures::{Level, Measure, Meters, Share};
pub use statistics::load::Load;

use crate::{Block, Channel, Direction, Pdu, System};

/// How often, in seconds of signal, timers are looked at.
const SWEEP_SECONDS: f64 = 0.25;

/// One system's rules. They keep what is still open, and write all else to the ledger.
pub(crate) trait Rules: std::fmt::Debug + Send + Sync {
    /// Takes a block of its system, with the PDUs that it completed.
    fn push(&mut self, block: &Block, pdus: &mut [Pdu], ledger: &mut Ledger);
    /// Looks at its timers.
    fn sweep(&mut self, ledger: &mut Ledger);
    /// Gives a record for everything that is still open.
    fn finish(&mut self, ledger: &mut Ledger);
    fn calls(&self) -> Vec<&Call>;
    fn cells(&self) -> Vec<&Cell>;
    fn carriers(&self) -> Vec<CarrierUse>;
    fn messages(&self) -> Vec<&Message>;
    /// The call that holds the slot of `block`.
    fn holder(&mut self, _block: &Block) -> Option<Holder<'_>> {
        None
    }
    /// Whether a radio sent that block to a cell.
    fn is_uplink(&self, block: &Block) -> bool {
        block.direction == Direction::Uplink
    }
}

/// Listens to blocks and their PDUs, and keeps the state of the network.
///
/// What it remembers is bounded, and expires by the blocks' time. It does not need the
/// [`Dissector`](crate::Dissector) to give every PDU.
#[derive(Debug)]
pub struct Tracker {
    ledger: Ledger,
    systems: Vec<(System, Box<dyn Rules>)>,
    swept: f64,
}

impl Default for Tracker {
    fn default() -> Self {
        let systems: Vec<(System, Box<dyn Rules>)> = vec![
            // One line for each system.
            (System::Tetra, Box::<tetra::Network>::default()),
            (System::Dmo, Box::<tetra::DirectMode>::default()),
            (System::Tetrapol, Box::<tetrapol::Network>::default()),
        ];
        Self { ledger: Ledger::default(), systems, swept: 0.0 }
    }
}

impl Tracker {
    /// A tracker that has heard nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the frequencies of a TETRAPOL network's channels.
    #[must_use]
    pub fn channel_plan(mut self, plan: Option<ChannelPlan>) -> Self {
        self.ledger.channel_plan = plan;
        self
    }

    /// Takes a block, good or bad, with the PDUs that it completed, and appends the records that are finished.
    ///
    /// The PDUs get their [`procedure`](Pdu::procedure) and their notes on procedure. A note that is found too late
    /// for its PDU, such as a time-out, is appended to `pdus` as a PDU named PROCEDURE-NOTE, which has no layers.
    pub fn push(&mut self, block: &Block, pdus: &mut Vec<Pdu>, records: &mut Vec<Record>) {
        // Traffic is demodulated only on request, so nothing may depend on it.
        if block.channel == Channel::Tch || !block.time.is_finite() {
            return;
        }
        let ledger = &mut self.ledger;
        ledger.now = block.time;
        ledger.load.advance(block.time);
        if (block.time - self.swept).abs() >= SWEEP_SECONDS {
            self.swept = block.time;
            self.systems.iter_mut().for_each(|(_, rules)| rules.sweep(ledger));
        }
        if block.channel.is_signalling() {
            ledger.load.current().add_block(block.crc_ok);
        }
        if let Some((_, rules)) = self.systems.iter_mut().find(|(system, _)| *system == block.system) {
            rules.push(block, pdus, ledger);
        }
        if !(ledger.notes.is_empty() && ledger.records.is_empty()) {
            self.hand_over(pdus, records);
        }
    }

    /// Appends the notes and records of everything that is still open at the end of the input.
    pub fn finish(&mut self, pdus: &mut Vec<Pdu>, records: &mut Vec<Record>) {
        self.systems.iter_mut().for_each(|(_, rules)| rules.finish(&mut self.ledger));
        let identities = self.ledger.encrypted_identities.all().cloned().map(Box::new);
        self.ledger.records.extend(identities.map(Record::EncryptedIdentity));
        self.hand_over(pdus, records);
    }

    fn hand_over(&mut self, pdus: &mut Vec<Pdu>, records: &mut Vec<Record>) {
        let (ledger, first) = (&mut self.ledger, records.len());
        pdus.append(&mut ledger.notes);
        records.append(&mut ledger.records);
        for record in &mut records[first..] {
            if let Record::Call(call) = record {
                json_records::traffic::measure_spurts(call, &mut ledger.meters);
                let place = call.place;
                call.caller_label = call.caller.and_then(|caller| ledger.label(caller, &place));
                for spurt in &mut call.talk_spurts {
                    spurt.label = spurt.ssi.and_then(|talker| ledger.label(talker, &place));
                }
            }
        }
    }

    /// The call that holds a block that has just been pushed: a TETRA slot in frames 1 to 17, or a TETRAPOL frame.
    pub fn circuit(&mut self, block: &Block) -> Option<Circuit<'_>> {
        let (_, rules) = self.systems.iter_mut().find(|(system, _)| *system == block.system)?;
        let is_uplink = rules.is_uplink(block);
        Some(Circuit::new(rules.holder(block)?, block.time, is_uplink, &mut self.ledger.meters))
    }

    fn rules(&self) -> impl Iterator<Item = &dyn Rules> {
        self.systems.iter().map(|(_, rules)| rules.as_ref())
    }

    /// The calls that have not ended.
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.rules().flat_map(Rules::calls)
    }

    /// The cells whose downlink is heard.
    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.rules().flat_map(Rules::cells)
    }

    /// What the timeslots of each downlink carrier are used for.
    pub fn carriers(&self) -> impl Iterator<Item = CarrierUse> {
        self.rules().flat_map(Rules::carriers)
    }

    /// The radios that were heard, or heard of, by network and address.
    pub fn subscribers(&self) -> impl Iterator<Item = &Subscriber> {
        self.ledger.subscribers()
    }

    /// The groups that were called or attached to, by network and address.
    pub fn groups(&self) -> impl Iterator<Item = &Group> {
        self.ledger.groups()
    }

    /// The addresses of the PDUs that stay encrypted, by network and address.
    pub fn encrypted_identities(&self) -> impl Iterator<Item = &EncryptedIdentity> {
        self.ledger.encrypted_identities.all()
    }

    /// The messages whose record still waits for repetitions or for a delivery report, in no particular order.
    pub fn messages(&self) -> impl Iterator<Item = &Message> {
        self.rules().flat_map(Rules::messages)
    }

    /// The figures so far.
    pub fn figures(&self) -> Figures {
        self.ledger.meters.figures(&self.ledger.load.total())
    }

    /// The load over time, in at most 1024 periods. They start at a second each, and double as the input grows.
    pub fn load(&self) -> &[Load] {
        self.ledger.load.periods()
    }
}

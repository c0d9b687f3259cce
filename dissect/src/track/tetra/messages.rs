//! Status and short data messages with their reports (clauses 13 and 29.3), and the positions in them.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::quality::FixedState;

use super::direct::{Direct, true_sender};
use super::fields::is_retransmission;
use crate::language::lookup::*;
use crate::protocols::tetra::sds::Sds;
use crate::track::{
    Address, Delivery, Ledger, Measure, Message, MessageKind, Place, Position, ProcedureId, Record, Share,
    forget_oldest,
};
use crate::{Direction, Pdu};

views! {
    ShortData: Cmce "D-SDS-DATA" | "U-SDS-DATA" | "D-STATUS" | "U-STATUS";
    Report: Sds "SDS-REPORT" | "SDS-SHORT-REPORT" | "SDS-ACK";
    Location: Lip "*";
}

const MOST_MESSAGES: usize = 4096;
/// The same again after so long is a new message.
const REPEAT_SECONDS: f64 = 10.0;
/// How long a record waits for a delivery report, and how long repetitions can hold it back.
const LONGEST_SECONDS: f64 = 60.0;
/// A busy cell always has a record due, and looking for it costs more than all else here.
const BATCH_SECONDS: f64 = 2.0;

/// Sender and recipient.
type Parties = (Option<Address>, Option<Address>);

#[derive(Debug)]
struct Open {
    message: Box<Message>,
    direction: Direction,
    last_heard: f64,
    is_forwarded: bool,
}

#[derive(Debug, Default)]
pub(super) struct Messages {
    /// By a digest of the parties and the content, which settles most comparisons, and the parties.
    open: BTreeMap<(u64, Parties), Open>,
    /// Before this, no record is due.
    next_due: f64,
}

impl Messages {
    pub(super) fn open(&self) -> impl Iterator<Item = &Message> {
        self.open.values().map(|open| &*open.message)
    }

    pub(super) fn take(&mut self, pdu: &mut Pdu, ssi: Address, ledger: &mut Ledger) {
        let (cmce, sds) = (ShortData::of(&pdu.tree), Sds::of(&pdu.tree));
        // Behind a service centre stands the true party (clause 29.4.3.6).
        let forward = get!(sds.forward_address_ssi as Address);
        let parties = match pdu.direction {
            Direction::Uplink => (Some(ssi), forward.or_else(|| get!(cmce.called_party_ssi as Address))),
            Direction::Direct => (Direct::of(&pdu.tree).and_then(true_sender), Some(ssi)),
            _ => (forward.or_else(|| get!(cmce.calling_party_address_ssi as Address)), Some(ssi)),
        };
        let message = match Report::of(&pdu.tree) {
            Some(report) => self.take_report(report, parties, pdu.time, ledger),
            None if sds.is_some_and(is_unfinished_part) => None,
            None => Some(self.take_message(pdu, sds, parties, ledger)),
        };
        pdu.procedure = message.map(|message| message.id);
    }

    fn take_message(&mut self, pdu: &Pdu, sds: Option<Sds>, parties: Parties, ledger: &mut Ledger) -> &Message {
        let (reference, text) = (get!(sds.message_reference as u8), get!(sds.text as &str));
        // In direct mode one layer holds what the CMCE does in a cell.
        let (cmce, dmo) = (ShortData::of(&pdu.tree), Direct::of(&pdu.tree));
        let status = get!(cmce.pre_coded_status as u16).or(get!(dmo.pre_coded_status as u16));
        // The network may change the flags and addresses of SDS-TL, so those are left out.
        let mut digest = FixedState::default().build_hasher();
        parties.hash(&mut digest);
        match sds {
            Some(sds) if reference.is_none() => sds.bits().slice(sds.range()).as_bytes().hash(&mut digest),
            Some(_) => (reference, text).hash(&mut digest),
            None => (status, short_data(cmce).or(short_data(dmo))).hash(&mut digest),
        }
        let position = position(pdu, parties.0);
        let oldest = forget_oldest(&mut self.open, MOST_MESSAGES, |open| open.last_heard);
        oldest.into_iter().for_each(|open| open.publish(ledger));
        let open = self.open.entry((digest.finish(), parties)).or_insert_with(|| {
            let kind = match (&position, text, status) {
                (Some(_), ..) => MessageKind::Position,
                (_, Some(_), _) => MessageKind::Text,
                (.., Some(_)) => MessageKind::Status,
                _ => MessageKind::Data,
            };
            let message = Message {
                id: ledger.new_procedure(),
                time: pdu.time,
                place: Place::of(pdu),
                from: parties.0,
                to: parties.1,
                kind,
                text: text.map(str::to_owned),
                status,
                reference,
                count: 0,
                report_requested: pdu.name == "DM-SDS-DATA" || get!(sds.delivery_report_request) > Some(0),
                delivery: None,
            };
            Open { message: Box::new(message), direction: pdu.direction, last_heard: pdu.time, is_forwarded: false }
        });
        open.last_heard = pdu.time;
        if pdu.direction == open.direction {
            open.message.count = open.message.count.saturating_add(1);
            if let Some(position) = position.filter(|_| !is_retransmission(pdu)) {
                ledger.subscriber(position.ssi, pdu).position = Some(Box::new(position.clone()));
                ledger.records.push(Record::Position(Box::new(position)));
            }
        } else if !std::mem::replace(&mut open.is_forwarded, true) && pdu.direction == Direction::Downlink {
            ledger.meters.time(Measure::SdsTransfer, pdu.time - open.message.time);
        }
        self.next_due = self.next_due.min(open.due());
        &open.message
    }

    fn take_report(&mut self, sds: Report, parties: Parties, time: f64, ledger: &mut Ledger) -> Option<&Message> {
        let reference = Some(get!(sds.message_reference as u8)?);
        let is_acknowledgement = sds.pdu() == Some("SDS-ACK");
        let (from, to) = if is_acknowledgement { parties } else { (parties.1, parties.0) };
        // The network reports under an address of its own, and a group's members under theirs.
        let fit = |message: &Message| 2 * u8::from(message.from == from) + u8::from(message.to == to);
        let candidates = self.open.values_mut().filter(|open| open.message.reference == reference);
        let open = candidates
            .filter(|open| fit(&open.message) > 0)
            .max_by_key(|open| (fit(&open.message), open.message.id))?;
        let message = &mut open.message;
        if let Some(delivery) = delivery(sds, time).filter(|_| !is_acknowledgement)
            && message.delivery.is_none_or(|known| known.report != delivery.report)
        {
            if delivery.delivered == Some(true) && message.delivery.is_none_or(|known| known.delivered != Some(true)) {
                ledger.meters.time(Measure::SdsDelivery, time - message.time);
            }
            message.delivery = Some(delivery);
        }
        open.last_heard = time;
        self.next_due = self.next_due.min(open.due());
        Some(&open.message)
    }

    /// Takes the answer with which direct mode confirms a message below SDS-TL.
    pub(super) fn acknowledge(&mut self, id: ProcedureId, delivery: Delivery, ledger: &mut Ledger) {
        let Some(open) = self.open.values_mut().find(|open| open.message.id == id) else { return };
        let known = open.message.delivery.replace(delivery);
        if delivery.delivered == Some(true) && known.is_none_or(|known| known.delivered != Some(true)) {
            ledger.meters.time(Measure::SdsDelivery, delivery.time - open.message.time);
        }
        self.next_due = self.next_due.min(open.due());
    }

    pub(super) fn sweep(&mut self, ledger: &mut Ledger) {
        let now = ledger.now;
        if now > self.next_due {
            self.publish(|open| now > open.due(), ledger);
            self.next_due = self.next_due.max(now + BATCH_SECONDS);
        }
    }

    pub(super) fn finish(&mut self, ledger: &mut Ledger) {
        self.publish(|_| true, ledger);
    }

    fn publish(&mut self, is_over: impl Fn(&Open) -> bool, ledger: &mut Ledger) {
        self.next_due = f64::INFINITY;
        let over = self.open.extract_if(.., |_, open| {
            let is_over = is_over(open);
            if !is_over {
                self.next_due = self.next_due.min(open.due());
            }
            is_over
        });
        let mut over: Vec<_> = over.map(|(_, open)| open).collect();
        over.sort_by_key(|open| open.message.id);
        over.into_iter().for_each(|open| open.publish(ledger));
    }
}

impl Open {
    fn due(&self) -> f64 {
        let Message { time, report_requested, delivery, .. } = *self.message;
        let waits_for_report = report_requested && delivery.is_none_or(|delivery| delivery.delivered.is_none());
        if waits_for_report {
            time + LONGEST_SECONDS
        } else {
            (self.last_heard + REPEAT_SECONDS).min(time + LONGEST_SECONDS)
        }
    }

    fn publish(self, ledger: &mut Ledger) {
        if let Some(delivered) = self.message.delivery.and_then(|delivery| delivery.delivered) {
            ledger.meters.count(Share::SdsSuccess, delivered);
        }
        ledger.records.push(Record::Message(self.message));
    }
}

/// User defined data 1, 2 or 3, which are numbers.
fn short_data<'a>(message: impl View<'a>) -> Option<u64> {
    get!(message.user_defined_data_1).or(get!(message.user_defined_data_2)).or(get!(message.user_defined_data_3))
}

/// A concatenated message counts once, with the part that completes it.
fn is_unfinished_part(sds: Sds) -> bool {
    let parts = get!(sds.maximum_number_of_messages).or_else(|| get!(sds.number_of_concatenation_parts));
    parts > Some(1) && find!(sds.joined_parts).is_none()
}

/// Clauses 29.4.3.2 and 29.4.3.11.
fn delivery(sds: Report, time: f64) -> Option<Delivery> {
    let delivered = match get!(sds.delivery_status) {
        None => Some(get!(sds.short_report_type)? >= 2),
        Some(0 | 2 | 6) => Some(true),
        Some(4 | 5 | 0x20..=0x3f) => None,
        Some(0x40..=0x58 | 0x5a..=0x5f) => Some(false),
        _ => return None,
    };
    Some(Delivery {
        time,
        report: get!(sds.delivery_status as Label).or(get!(sds.short_report_type as Label))?,
        delivered,
    })
}

fn position(pdu: &Pdu, radio: Option<Address>) -> Option<Position> {
    // Triggers have positions too, further down.
    let lip = Top::of(&Location::of(&pdu.tree)?);
    Some(Position {
        time: pdu.time,
        place: Place::of(pdu),
        ssi: radio?,
        latitude: get!(lip.latitude as f64)?,
        longitude: get!(lip.longitude as f64)?,
        speed_kmh: get!(lip.horizontal_velocity_kmh as f64),
        heading_degrees: get!(lip.direction_of_travel_degrees as f64),
    })
}

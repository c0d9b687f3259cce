//! One exchange between a radio and the network, while it is open.

use super::Step;
use super::security::Permission;
use crate::Pdu;
use crate::track::{Address, Ledger, Measure, Outcome, Place, Record, Registration, RegistrationKind as Kind, Share};

#[derive(Debug)]
pub(super) struct Exchange {
    pub(super) record: Registration,
    /// Its last PDU, without the tree.
    pub(super) latest: Pdu,
    /// When the request was first heard.
    pub(super) asked: Option<f64>,
    /// A digest of the radio's latest request.
    pub(super) request: Option<u64>,
    /// Whether the network has asked the radio for a request, or for a second one.
    pub(super) invites_request: bool,
    /// Whether the radio only asks for a list, of its groups or of the neighbours.
    pub(super) is_enquiry: bool,
    pub(super) is_authenticating: bool,
    /// The lifetimes that the network gives to the groups attached.
    pub(super) lifetimes: Vec<(Address, u8)>,
    /// What a confirmed order to disable or enable does, unless the radio says otherwise.
    pub(super) permission: Option<Permission>,
}

impl Exchange {
    pub(super) fn new(step: &mut Step, kind: Kind) -> Self {
        let id = step.context.ledger.new_procedure();
        step.pdu.procedure = Some(id);
        Self {
            record: Registration::new(id, step.pdu.time, Place::of(step.pdu), step.radio, kind),
            latest: step.pdu.heading(),
            asked: None,
            request: None,
            invites_request: false,
            is_enquiry: false,
            is_authenticating: false,
            lifetimes: Vec::new(),
            permission: None,
        }
    }

    pub(super) fn join(&mut self, pdu: &mut Pdu) {
        pdu.procedure = Some(self.record.id);
        self.latest = pdu.heading();
    }

    pub(super) fn answer(&mut self, pdu: &Pdu, outcome: Outcome, cause: Option<&'static str>) {
        (self.record.outcome, self.record.cause) = (Some(outcome), cause);
        self.record.duration = self.asked.take().map(|asked| pdu.time - asked).or(self.record.duration);
    }

    pub(super) fn publish(self, ledger: &mut Ledger) {
        let Self { record, latest, .. } = self;
        if let (Kind::Registration, Some(outcome)) = (record.kind, record.outcome) {
            ledger.meters.count(Share::RegistrationSuccess, outcome == Outcome::Accepted);
            record.duration.inspect(|&seconds| ledger.meters.time(Measure::Registration, seconds));
        }
        let (radio, permission) = (record.ssi, self.permission.filter(|_| record.outcome.is_none()));
        if !(self.is_enquiry && record.kind == Kind::Reselection) {
            ledger.records.push(Record::Registration(Box::new(record)));
        }
        permission.inspect(|permission| permission.apply(radio, &latest, ledger));
    }
}

pub(super) fn accepted_if(is_accepted: bool) -> Outcome {
    if is_accepted { Outcome::Accepted } else { Outcome::Rejected }
}

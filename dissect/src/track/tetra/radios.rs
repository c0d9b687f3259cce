//! What is learnt of a radio or a group outside an exchange: its label and its energy economy mode.

use super::fields::owner;
use crate::language::lookup::*;
use crate::track::{Address, Ledger, Record, Subscriber};
use crate::{Direction, Pdu};

views! {
    Economy: Mm "D-LOCATION-UPDATE-ACCEPT" | "D-MM-STATUS" | "U-MM-STATUS";
    Carrying: Cmce "D-*";
    Service: Ss "*";
}

/// Changes what is known of a radio, and gives a record if a fact is new that no other record holds for good.
pub(super) fn update(ssi: Address, pdu: &Pdu, ledger: &mut Ledger, change: impl FnOnce(&mut Subscriber)) {
    let facts = |it: &Subscriber| (it.label.clone(), it.tei.clone(), it.authenticated, it.energy_economy, it.disabled);
    let radio = ledger.subscriber(ssi, pdu);
    let before = facts(radio);
    change(radio);
    if facts(radio) != before {
        let record = Record::Subscriber(Box::new(radio.clone()));
        ledger.records.push(record);
    }
}

/// The network allocates the mode, and the radio may refuse it by staying awake (clauses 16.7.1 and 16.7.2).
pub(super) fn take_energy_economy(pdu: &Pdu, ssi: Address, ledger: &mut Ledger) {
    const RESPONSES: [Option<u64>; 2] = [Some(2), Some(5)];
    const END_OF_DUAL_WATCH: u64 = 4;
    let mm = Economy::of(&pdu.tree);
    let is_settled = pdu.direction == Direction::Downlink || RESPONSES.contains(&get!(mm.status_uplink));
    let mode = get!(mm.energy_saving_mode as u8).or((get!(mm.status_downlink) == Some(END_OF_DUAL_WATCH)).then_some(0));
    if is_settled && mode.is_some() {
        update(ssi, pdu, ledger, |radio| radio.energy_economy = mode);
    }
}

/// The name of a talking or sending party (EN 300 392-12-3 clause 5.2.1.5), and those of assigned groups.
pub(super) fn take_labels(pdu: &Pdu, ledger: &mut Ledger) {
    let (cmce, ss) = (Carrying::of(&pdu.tree), Service::of(&pdu.tree));
    for service in each!(ss.pdus).filter(|&it| find!(it.ss_clir_invoked).is_some()) {
        let named = find!(service.talking_sending_party);
        let party = get!(named.ssi as Address)
            .or(get!(cmce.calling_party_address_ssi as Address))
            .or(get!(cmce.transmitting_party_address_ssi as Address));
        let party = owner(party, pdu, ledger);
        // With a telephone number, the party is a gateway and the name is not its own.
        let numbers = [get!(service.external_subscriber_number as &str), get!(cmce.external_subscriber_number as &str)];
        let label = label(get!(service.mnemonic_name.character_string as &str));
        if let Some(party) = party.filter(|_| label.is_some() && numbers.iter().flatten().all(|it| it.is_empty())) {
            update(party, pdu, ledger, |radio| radio.label = label);
        }
    }
    for entry in each!(ss.group_assignment) {
        let group = owner(get!(entry.group_ssi as Address), pdu, ledger);
        if let Some((group, label)) = group.zip(label(get!(entry.mnemonic_group_name.character_string as &str))) {
            ledger.group(group, pdu).label = Some(label);
        }
    }
}

/// An OPTA is filled up to its fixed length.
fn label(text: Option<&str>) -> Option<String> {
    Some(text?.trim_end_matches([' ', '\0']).to_owned()).filter(|label| !label.is_empty())
}

//! Weighs what a key makes of a message.
//!
//! A wrong key gives random bits, and a TM-SDU has no check of its own. A weight of n says that random bits look so
//! right at most once in 2ⁿ tries; `tests::chance` measures that.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::language::Labels;
use crate::language::lookup::*;
use crate::protocols::tetra::mac::Content;
use crate::track::forget_oldest;
use crate::{CellCode, Code, Direction, Layer, Node, Severity, Ssi, Tree};

views! {
    Link: Llc "*";
    Call: Cmce "D-*" | "U-*";
    Mobility: Mm "D-*" | "U-*";
}

/// A layer 3 PDU on the basic link that has no note, and so ends exactly where the TM-SDU does.
pub(super) const WELL_FORMED: u32 = 8;
const BARE_ACKNOWLEDGEMENT: u32 = 3;
const CHECK_SEQUENCE: u32 = 32;
/// A length of 11 bits that is right.
const LENGTH: u32 = 8;
const MAIN_CARRIER: u32 = 10;
const OWN_NETWORK: u32 = 20;
/// These lose a bit for each doubling of the numbers that are known.
const KNOWN_SSI: u32 = 22;
const NEARBY_SSI: u32 = 10;
const KNOWN_CALL: u32 = 12;
const NEARBY: u32 = 1 << 11;
/// Sets a call identifier apart from the SSIs.
const CALL: u32 = 1 << 24;
const MOST_IDENTITIES: usize = 8192;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    /// It is valid, with this weight.
    Fits(u32),
    /// Nothing is wrong with it, but much of the same would come by chance.
    Silent,
    Fails,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Party {
    Radio,
    Group,
}

type Network = Option<(u16, u16)>;

/// The identities in PDUs that were clear or are proven.
#[derive(Debug, Default)]
pub(super) struct Acquaintances(BTreeMap<(Network, u32), (Option<Party>, f64)>);

fn network(cell: Option<CellCode>) -> Network {
    cell.map(|cell| (cell.mcc, cell.mnc))
}

/// The SSIs and call identifiers that a message names.
pub(super) fn mentions(tree: &Tree) -> impl Iterator<Item = (Node<'_>, u32)> {
    let layers = tree.layers().filter(|layer| matches!(layer.layer(), Layer::Mm | Layer::Cmce));
    layers.flat_map(|layer| layer.all_fields()).filter_map(|node| match node.field().labels {
        Labels::Ssi => Some((node, node.uint()? as u32)),
        _ if node.name() == name!(Call.call_identifier) => Some((node, CALL | node.uint()? as u32)),
        _ => None,
    })
}

impl Acquaintances {
    pub(super) fn knows(&self, cell: Option<CellCode>, ssi: u32) -> bool {
        self.0.contains_key(&(network(cell), ssi))
    }

    pub(super) fn party(&self, cell: Option<CellCode>, ssi: u32) -> Option<Party> {
        let is_everyone = ssi == Ssi::BROADCAST.value();
        if is_everyone { Some(Party::Group) } else { self.0.get(&(network(cell), ssi))?.0 }
    }

    /// The MAC header does not say whether an address is a radio's or a group's, but what is said of it does.
    pub(super) fn learn(
        &mut self,
        cell: Option<CellCode>,
        ssi: Option<u32>,
        direction: Direction,
        tree: &Tree,
        time: f64,
    ) {
        forget_oldest(&mut self.0, MOST_IDENTITIES, |(_, time)| *time);
        let mut note = |number: u32, party: Option<Party>| {
            let known = self.0.entry((network(cell), number)).or_default();
            *known = (party.or(known.0), time);
        };
        let is_acknowledged = matches!(link_pdu(tree), Some("BL-DATA" | "BL-ADATA" | "BL-ACK"));
        ssi.inspect(|&ssi| note(ssi, (is_acknowledged || direction == Direction::Uplink).then_some(Party::Radio)));
        let calls_a_group = get!(Call(tree).communication_type).is_some_and(|kind| kind != 0);
        for (node, number) in mentions(tree) {
            let is = |name: &str| node.name() == name;
            let is_group = is(name!(Mobility.gssi)) || is(name!(Mobility.v_gssi)) || is(name!(Call.temporary_address));
            let is_group = is_group || calls_a_group && is(name!(Call.called_party_ssi));
            let is_radio = is(name!(Call.calling_party_address_ssi)) || is(name!(Call.transmitting_party_address_ssi));
            note(number, is_group.then_some(Party::Group).or(is_radio.then_some(Party::Radio)));
        }
    }
}

fn link_pdu(tree: &Tree) -> Option<&'static str> {
    Link::of(tree)?.pdu()
}

/// Whether it shows that packet data flows, most of whose PDUs are [`Verdict::Silent`].
pub(super) fn is_packet_data(tree: &Tree) -> bool {
    tree.layer(Layer::Sndcp).is_some() || link_pdu(tree).is_some_and(|name| name.starts_with("AL-"))
}

/// The verdict on the form of a whole message. What is sent to a group is never acknowledged.
pub(super) fn form(content: &Content, is_for_a_group: bool) -> Verdict {
    let tree = &content.tree;
    // What users put into short data need not follow any standard.
    let is_own = |message: &str| !["sds:", "lip:", "ss:"].iter().any(|layer| message.starts_with(layer));
    let notes = || tree.notes().iter().filter(|note| is_own(&note.message));
    if content.is_cut || notes().any(|note| note.code.severity() > Severity::Note) {
        return Verdict::Fails;
    }
    let Some(link) = link_pdu(tree) else {
        return if content.allocation.is_some() { Verdict::Silent } else { Verdict::Fits(0) };
    };
    let is_unacknowledged = link.ends_with("UDATA") || link.ends_with("UFINAL") || link == "AL-SETUP";
    if is_for_a_group && !is_unacknowledged {
        return Verdict::Fails;
    }
    let layer_3 = tree.layers().find(|layer| layer.layer().is_layer_3() && layer.pdu().is_some());
    let ends_freely = |name: &str| {
        matches!(name, "SN-DATA" | "SN-UNITDATA" | "D-MM-STATUS" | "U-MM-STATUS")
            || matches!(name, "CMCE-FUNCTION-NOT-SUPPORTED" | "MM-PDU-FUNCTION-NOT-SUPPORTED" | "SN-NOT-SUPPORTED")
    };
    match layer_3.and_then(|layer| layer.pdu()) {
        _ if !link.starts_with("BL-") => Verdict::Silent,
        Some(_) if find!(Link(tree).fcs).is_some() => Verdict::Fits(CHECK_SEQUENCE),
        None if link == "BL-ACK" && tree.layer(Layer::Mle).is_none() => Verdict::Fits(BARE_ACKNOWLEDGEMENT),
        None => Verdict::Fails,
        Some(name) if ends_freely(name) || notes().any(|note| note.code == Code::UnknownLayout) => Verdict::Silent,
        Some(_) if notes().next().is_some() => Verdict::Silent,
        Some(_) => {
            // The MLE has only eight types of PDU, and what goes to a group has only one type of LLC PDU.
            let is_mle = layer_3.is_some_and(|layer| layer.layer() == Layer::Mle);
            Verdict::Fits(WELL_FORMED + 2 * u32::from(is_for_a_group) - 2 * u32::from(is_mle))
        }
    }
}

/// What a well-formed message may be held against.
pub(super) struct Context<'a> {
    pub(super) known: &'a Acquaintances,
    /// What the same key made of this message's address, and of earlier messages.
    pub(super) claimed: SmallVec<[u32; 9]>,
    pub(super) cell: Option<CellCode>,
    pub(super) main_carrier: Option<u16>,
}

impl Context<'_> {
    /// The weight of what the message agrees with.
    pub(super) fn agreement(&self, Content { tree, allocation, .. }: &Content) -> u32 {
        let doublings = (self.known.0.len() + self.claimed.len()).next_power_of_two().ilog2();
        let is_within = |low: u32, high: u32| {
            let place = |number| (network(self.cell), number);
            self.claimed.iter().any(|number| (low..=high).contains(number))
                || self.known.0.range(place(low)..=place(high)).next().is_some()
        };
        let identity = |(_, number): (Node, u32)| match number {
            _ if is_within(number, number) => {
                if number < CALL {
                    KNOWN_SSI
                } else {
                    KNOWN_CALL
                }
            }
            ..CALL if is_within(number.saturating_sub(NEARBY), number + NEARBY) => NEARBY_SSI,
            _ => 0,
        };
        let mobility = Mobility::of(tree);
        let named_network = get!(mobility.mcc as u16).zip(get!(mobility.mnc as u16));
        let agreements = [
            (find!(Call(tree).length_indicator).is_some(), LENGTH),
            (allocation.is_some_and(|(carrier, _)| Some(carrier) == self.main_carrier), MAIN_CARRIER),
            (named_network.is_some() && named_network == network(self.cell), OWN_NETWORK),
        ];
        let weights = agreements.into_iter().filter_map(|(holds, weight)| holds.then_some(weight));
        weights.chain(mentions(tree).map(|mention| identity(mention).saturating_sub(doublings))).sum()
    }
}

//! Identities and addresses (EN 300 392-1 clause 7, TR 102 300-5).

mod countries;
mod equipment;
mod foreign;
mod subscriber;

pub use equipment::Tei;
pub use subscriber::{Mni, Ssi, Tsi};

use crate::Kind;
use crate::language::*;
use crate::types::tree::Stored;

/// Why a text is not the identity that was asked for.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseIdentityError(&'static str);

const fn named(ssi: Ssi, text: &'static str) -> Label {
    is(ssi.value() as u64, text)
}

/// The SSIs that mean the same in every network that follows TR 102 300-5 (annexes C and D), and the broadcast address.
pub(crate) const WELL_KNOWN_SSIS: &[Label] = &[
    span(Ssi::FSSN_BASE.value() as u64, (Ssi::FSSN_BASE.value() + Ssi::LAST_FSSN) as u64, "FSSN block"),
    named(Ssi::E164_GATEWAY, "E.164 gateway"),
    named(Ssi::ISDN_GATEWAY, "ISDN gateway"),
    named(Ssi::PABX_GATEWAY, "PABX gateway"),
    named(Ssi::RUN_GATEWAY, "RUN gateway"),
    is(0xff_ffe4, "SDS service centre"),
    is(0xff_ffe5, "assisted GNSS requests"),
    is(0xff_ffe6, "assisted GNSS group"),
    span(0xff_ffe7, 0xff_ffef, "reserved for gateways and servers"),
    named(Ssi::BROADCAST, "all subscribers"),
];

/// Mobile country code.
pub(crate) const MCC: Row =
    number("mcc", Mni::MCC_WIDTH, "EN 300 392-1 7.2.5").some_values(countries::COUNTRIES).about("mobile country code");

/// Mobile network code.
pub(crate) const MNC: Row = number("mnc", Mni::MNC_WIDTH, "EN 300 392-1 7.2.5").about("mobile network code");

/// A mobile network identity, as every address extension holds it.
pub(crate) const fn mni(name: &'static str, clause: &'static str) -> Row {
    composite(name, clause, &[MCC, MNC])
}

/// The coding of an external subscriber number (TS 100 392-2 clause 14.8.20).
pub(crate) const EXTERNAL_DIGITS: Coding = Coding::Digits("0123456789*#+");

const FSSN: Formula = Formula {
    kind: Kind::Uint,
    compute: |inputs| Some(Stored::Uint(Ssi::new(u32::try_from(*inputs.first()?).ok()?)?.fssn()?.into())),
};

/// The fleet specific short number that the SSI in the one field `of` would stand for.
pub(crate) const fn fssn(name: &'static str, of: &'static [&'static str]) -> Row {
    derived(name, Derivation::Computed { of, formula: &FSSN }, "TR 102 300-5 C.2.3")
        .about("the fleet specific short number, if the network uses them with the default base")
}

/// The four gateways follow each other, in the order of these values.
const NUMBERING_PLANS: &[Label] = &[is(0, "E.164"), is(1, "ISDN"), is(2, "PABX"), is(3, "RUN")];

const NUMBERING_PLAN: Formula = Formula {
    kind: Kind::Uint,
    compute: |inputs| {
        let plan = inputs.first()?.checked_sub(Ssi::E164_GATEWAY.value().into())?;
        (plan < NUMBERING_PLANS.len() as u64).then_some(Stored::Uint(plan))
    },
};

/// The plan of an external number that goes with the SSI in the one field `of` (TR 102 300-5 clause 5.4.1).
pub(crate) const fn numbering_plan(of: &'static [&'static str]) -> Row {
    derived("external_numbering_plan", Derivation::Computed { of, formula: &NUMBERING_PLAN }, "TR 102 300-5 D")
        .some_values(NUMBERING_PLANS)
        .about("the kind of external subscriber number, where the party is a predefined gateway")
}

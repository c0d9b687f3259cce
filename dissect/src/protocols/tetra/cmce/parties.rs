//! The addresses of those who take part.

use crate::language::*;
use crate::protocols::tetra::identity::{fssn, mni, numbering_plan};

const SHORT_NUMBER: u64 = 0;
const SSI: u64 = 1;
const TSI: u64 = 2;

const FROM_THE_NETWORK: &[Label] = &[is(SSI, "SSI"), is(TSI, "TSI")];
const FROM_A_RADIO: &[Label] = &[is(SHORT_NUMBER, "short number address"), is(SSI, "SSI"), is(TSI, "TSI")];

pub(super) const CALLING_PARTY: Row = include(&[
    number("calling_party_type_identifier", 2, "14.8.9").values(FROM_THE_NETWORK),
    when(
        "calling_party_type_identifier",
        &[SSI, TSI],
        &[
            ssi("calling_party_address_ssi", "14.8.11").sender(),
            fssn("calling_party_fssn", &["calling_party_address_ssi"]),
            numbering_plan(&["calling_party_address_ssi"]),
        ],
    ),
    when("calling_party_type_identifier", &[TSI], &[mni("calling_party_extension", "14.8.10")]),
]);

pub(super) const TRANSMITTING_PARTY: Row = include(&[
    number("transmitting_party_type_identifier", 2, "14.8.44").values(FROM_THE_NETWORK),
    when(
        "transmitting_party_type_identifier",
        &[SSI, TSI],
        &[
            ssi("transmitting_party_address_ssi", "14.8.46").sender(),
            fssn("transmitting_party_fssn", &["transmitting_party_address_ssi"]),
            numbering_plan(&["transmitting_party_address_ssi"]),
        ],
    ),
    when("transmitting_party_type_identifier", &[TSI], &[mni("transmitting_party_extension", "14.8.45")]),
]);

pub(super) const CALLED_PARTY: Row = include(&[
    number("called_party_type_identifier", 2, "14.8.5").values(FROM_A_RADIO),
    when(
        "called_party_type_identifier",
        &[SHORT_NUMBER],
        &[number("called_party_short_number_address", 8, "14.8.6").brief("to short number {}")],
    ),
    when(
        "called_party_type_identifier",
        &[SSI, TSI],
        &[
            ssi("called_party_ssi", "14.8.8").recipient(),
            fssn("called_party_fssn", &["called_party_ssi"]),
            numbering_plan(&["called_party_ssi"]),
        ],
    ),
    when("called_party_type_identifier", &[TSI], &[mni("called_party_extension", "14.8.7")]),
]);

pub(super) const OTHER_PARTY: Row = include(&[
    number("other_party_type_identifier", 2, "14.8.27a").values(FROM_A_RADIO),
    when(
        "other_party_type_identifier",
        &[SHORT_NUMBER],
        &[number("other_party_short_number_address", 8, "14.8.27b").brief("to short number {}")],
    ),
    when(
        "other_party_type_identifier",
        &[SSI, TSI],
        &[ssi("other_party_ssi", "14.8.27d").recipient(), fssn("other_party_fssn", &["other_party_ssi"])],
    ),
    when("other_party_type_identifier", &[TSI], &[mni("other_party_extension", "14.8.27c")]),
]);

pub(super) const TEMPORARY_ADDRESS: Row =
    ssi("temporary_address", "14.8.41").about("a group address that holds for this call only");

//! The elements that several services use (EN 300 392-9 clause 8.4).

use crate::language::*;
use crate::protocols::tetra::identity::{EXTERNAL_DIGITS, fssn, mni, numbering_plan};
use crate::protocols::tetra::sds::TEXT_CODING_SCHEME;
use crate::protocols::text::DIGIT_WIDTH;

const IDENTITY: &str = "EN 300 392-9 8.4.1";
const SHORT_NUMBER: u64 = 0;
const SSI: u64 = 1;
const TSI: u64 = 2;

const ADDRESS_TYPE: Row = number("address_type", 2, IDENTITY);

const SSI_OR_TSI: Row = include(&[
    when(
        "address_type",
        &[SSI, TSI],
        &[ssi("ssi", IDENTITY).brief("{}"), fssn("fssn", &["ssi"]), numbering_plan(&["ssi"])],
    ),
    when("address_type", &[TSI], &[mni("extension", IDENTITY)]),
]);

/// A user or group as a request names it.
pub(super) const ANY_ADDRESS: &[Row] = &[
    ADDRESS_TYPE.values(&[is(SHORT_NUMBER, "short number address"), is(SSI, "SSI"), is(TSI, "TSI")]),
    when("address_type", &[SHORT_NUMBER], &[number("short_number_address", 8, IDENTITY).brief("short number {}")]),
    SSI_OR_TSI,
];

/// A user or group as the network names it: never by a short number.
pub(super) const FULL_ADDRESS: &[Row] = &[ADDRESS_TYPE.values(&[is(SSI, "SSI"), is(TSI, "TSI")]), SSI_OR_TSI];

pub(super) const SHORTEST_FULL_ADDRESS: usize = 2 + 24;

pub(super) const fn party(name: &'static str, address: &'static [Row]) -> Row {
    composite(name, IDENTITY, address)
}

const STRING: &str = "EN 300 392-9 8.4.2";

/// An operational-tactical address has 24 characters of 8 bits (TR 102 021-4 annex A).
const OPTA_WIDTH: u64 = 24 * 8;

pub(super) const SHORTEST_MNEMONIC_NAME: usize = 7 + 8;

pub(super) const MNEMONIC_NAME: Row = composite(
    "mnemonic_name",
    STRING,
    &[
        TEXT_CODING_SCHEME,
        number("length_of_character_string", 8, STRING)
            .some_values(&[is(OPTA_WIDTH, "as long as an OPTA")])
            .about("in bits"),
        text("character_string", bits_by("length_of_character_string"), Coding::Unpacked("text_coding_scheme"), STRING)
            .about("the name, or an operational-tactical address (OPTA)")
            .brief("name {}"),
    ],
);

const EXTERNAL: &str = "EN 300 392-9 8.4.3";

pub(super) const EXTERNAL_NUMBER: &[Row] = &[
    number("number_of_external_subscriber_number_digits", 5, EXTERNAL),
    text(
        "external_subscriber_number",
        Length::Counted { by: "number_of_external_subscriber_number_digits", plus: 0, unit: DIGIT_WIDTH as u16 },
        EXTERNAL_DIGITS,
        EXTERNAL,
    )
    .brief("number {}"),
];

pub(super) const RANGE: u64 = 15;

pub(super) const RANGE_TYPE: Row = number("range_type", 4, "EN 300 392-9 8.3.1")
    .some_values(&[is(RANGE, "a range")])
    .about("how many members follow, or that two bound a range");

/// A range type, and as many members as it says.
macro_rules! list_or_range {
    ($member:expr) => {
        include(&[
            RANGE_TYPE,
            when("range_type", &[RANGE], &[repeat(Count::Times(2), &$member)]),
            unless("range_type", &[RANGE], &[repeat(Count::By("range_type"), &$member)]),
        ])
    };
}

pub(super) use list_or_range;

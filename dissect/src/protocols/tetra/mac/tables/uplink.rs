//! The headers of uplink PDUs (clause 21.4.2).

use super::elements::*;
use crate::Kind;
use crate::language::*;
use crate::types::tree::Stored;

const ACCESS: &str = "21.4.2.1";
const LENGTH: u64 = 0;
const REQUEST: u64 = 1;

const fn subslot_pdu_type(value: u64) -> Row {
    fixed("mac_pdu_type_in_subslot", 1, value, "21.4.1")
}

const ENCRYPTED_FLAG: Row = number("encrypted_flag", 1, ACCESS).values(&[is(0, "not encrypted"), is(1, "encrypted")]);

const ADDRESS: Row = include(&[
    FILL_BIT_INDICATION,
    ENCRYPTED_FLAG,
    number("address_type", 2, ACCESS).values(&[is(0, "SSI"), is(1, "event label"), is(2, "USSI"), is(3, "SMI")]),
    when("address_type", &[0], &[when("encrypted_flag", &[0], &[SSI]), when("encrypted_flag", &[1], &[ENCRYPTED_SSI])]),
    when("address_type", &[1], &[EVENT_LABEL]),
    when("address_type", &[2], &[USSI]),
    when("address_type", &[3], &[SMI]),
]);

const CHOICE: &str = "length_indication_or_capacity_request";
const LENGTH_OR_REQUEST: Row =
    number(CHOICE, 1, ACCESS).values(&[is(LENGTH, "length indication"), is(REQUEST, "capacity request")]);
const FRAGMENTATION_FLAG: Row =
    number("fragmentation_flag", 1, ACCESS).values(&[is(0, "not fragmented"), is(1, "start of fragmentation")]);
const RESERVATION_REQUIREMENT: Row =
    number("reservation_requirement", 4, "21.5.4").values(REQUIREMENTS).brief_if_bare("asks for {}");

pub(super) const MAC_ACCESS: Table = uplink(
    "MAC-ACCESS",
    ACCESS,
    &[
        subslot_pdu_type(0),
        ADDRESS,
        flag("optional_field_flag", ACCESS),
        when("optional_field_flag", &[1], &[LENGTH_OR_REQUEST]),
        when(CHOICE, &[LENGTH], &[length_indication(5, ACCESS).some_values(&[is(0, "null PDU")])]),
        when(CHOICE, &[REQUEST], &[FRAGMENTATION_FLAG, RESERVATION_REQUIREMENT]),
        CONTENT,
    ],
);

pub(super) const MAC_END_HU: Table = uplink(
    "MAC-END-HU",
    "21.4.2.2",
    &[
        subslot_pdu_type(1),
        FILL_BIT_INDICATION,
        LENGTH_OR_REQUEST,
        when(CHOICE, &[LENGTH], &[length_indication(4, "21.4.2.2")]),
        when(CHOICE, &[REQUEST], &[RESERVATION_REQUIREMENT]),
        CONTENT,
    ],
);

const DATA_LENGTH: Row = length_indication(6, "21.4.2.3").some_values(&[
    is(0, "null PDU"),
    is(62, "second half slot stolen"),
    is(63, "start of fragmentation"),
]);

pub(super) const MAC_DATA: Table = uplink(
    "MAC-DATA",
    "21.4.2.3",
    &[
        pdu_type(0),
        ADDRESS,
        LENGTH_OR_REQUEST,
        when(CHOICE, &[LENGTH], &[DATA_LENGTH]),
        when(CHOICE, &[REQUEST], &[FRAGMENTATION_FLAG, RESERVATION_REQUIREMENT, reserved(1)]),
        CONTENT,
    ],
);

pub(super) const MAC_FRAG_UP: Table =
    uplink("MAC-FRAG", "21.4.2.4", &[pdu_type(1), pdu_subtype(0), FILL_BIT_INDICATION, CONTENT]);

/// From here on, the low four bits of a MAC-END's length indication are a reservation requirement.
const FIRST_REQUIREMENT: u64 = 0b11_0000;
const REQUIREMENT_IN_LENGTH: Formula =
    Formula { kind: Kind::Uint, compute: |inputs| inputs.first()?.checked_sub(FIRST_REQUIREMENT).map(Stored::Uint) };

pub(super) const MAC_END_UP: Table = uplink(
    "MAC-END",
    "21.4.2.5",
    &[
        pdu_type(1),
        pdu_subtype(1),
        FILL_BIT_INDICATION,
        length_indication(6, "21.4.2.5").some_values(&[span(FIRST_REQUIREMENT, 63, "reservation requirement")]),
        derived(
            "reservation_requirement",
            Derivation::Computed { of: &["length_indication"], formula: &REQUIREMENT_IN_LENGTH },
            "21.5.4",
        )
        .values(REQUIREMENTS)
        .brief_if_bare("asks for {}"),
        CONTENT,
    ],
);

pub(super) const MAC_U_BLCK: Table = uplink(
    "MAC-U-BLCK",
    "21.4.2.6",
    &[
        pdu_type(3),
        SUPPLEMENTARY_SUBTYPE,
        FILL_BIT_INDICATION,
        ENCRYPTED_FLAG,
        EVENT_LABEL,
        RESERVATION_REQUIREMENT.values(BLOCK_REQUIREMENTS).brief_unless(15, "asks for {}"),
        CONTENT,
    ],
);

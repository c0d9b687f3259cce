//! The DM-MAC PDUs. Their fill bits are taken off before they are parsed.

use super::elements::flag;
use super::messages::{HEADS, WHOLE};
use super::presence::DPRES_SYNC;
use super::{AGREED, DISPUTED, ONE_SOURCE};
use crate::language::*;
use crate::protocols::tetra::identity::{MCC, MNC};
use crate::types::tree::Stored;
use crate::{Kind, Layer};

const RADIO_TO_RADIO: u64 = 0;
pub(super) const REPEATER: u64 = 1;
pub(super) const GATEWAY: u64 = 2;
pub(super) const REPEATER_GATEWAY: u64 = 3;

const TRUE_SSI: u64 = 0;
const NO_ADDRESS: u64 = 2;

const ENCRYPTION: &str = "air_interface_encryption_state";
const CLEAR: u64 = 0;
const ALL_HIDDEN: u64 = 1;
const SDU_HIDDEN: u64 = 2;
const DESTINATION_HIDDEN: u64 = 3;

pub(super) const FILL_BITS: Row = annotation("fill_bits", Kind::Bits, "a 1 and then zeros, to the end of the block");
pub(super) const FRAGMENTS: Row = annotation("fragments", Kind::Uint, "the number of fragments that were joined");

const SYSTEM_CODE: Row = number("system_code", 4, AGREED).some_values(&[
    span(10, 11, "direct mode"),
    is(12, "direct mode, edition 1"),
    span(13, 15, "direct mode"),
]);

pub(super) const COMMUNICATION_TYPE: Row = number("communication_type", 2, AGREED).values(&[
    is(RADIO_TO_RADIO, "radio to radio"),
    is(REPEATER, "repeater"),
    is(GATEWAY, "gateway"),
    is(REPEATER_GATEWAY, "repeater and gateway"),
]);

pub(super) const MASTER_SLAVE_LINK: Row =
    flag("master_slave_link_flag").values(&[is(0, "slave link"), is(1, "master link")]);

const COUNTED_FROM_1: Formula = Formula { kind: Kind::Uint, compute: |code| Some(Stored::Uint(code.first()? + 1)) };

pub(super) const SLOT_AND_FRAME: Row = include(&[
    number("slot_number_code", 2, AGREED).about("the slot, counted from 0"),
    derived("slot_number", Derivation::Computed { of: &["slot_number_code"], formula: &COUNTED_FROM_1 }, AGREED)
        .about("the slot, 1 to 4"),
    number("frame_number", 5, AGREED).about("1 to 18"),
]);

pub(super) const FRAME_COUNTDOWN: Row =
    number("frame_countdown", 2, AGREED).about("how many more frames will repeat this message");

pub(super) const RELAY_ADDRESS: Row = include(&[
    when("communication_type", &[RADIO_TO_RADIO], &[reserved(10)]),
    when("communication_type", &[REPEATER], &[number("repeater_address", 10, AGREED).brief("repeater {}")]),
    when(
        "communication_type",
        &[GATEWAY, REPEATER_GATEWAY],
        &[number("gateway_address", 10, AGREED).brief("gateway {}")],
    ),
]);

const ENCRYPTION_STATE: Row = number(ENCRYPTION, 2, ONE_SOURCE)
    .values(&[is(CLEAR, "clear"), is(ALL_HIDDEN, "DM-2-C"), is(SDU_HIDDEN, "DM-2-A"), is(DESTINATION_HIDDEN, "DM-2-B")])
    .brief_unless(CLEAR, "{}");

const FILL_BIT_INDICATION: Row = flag("fill_bit_indication");
const FRAGMENTATION_FLAG: Row = flag("fragmentation_flag");
const SECOND_HALF_STOLEN: Row = flag("second_half_slot_stolen_flag");

const ADDRESS_TYPES: &[Label] = &[is(TRUE_SSI, "true SSI"), is(1, "pseudo SSI"), is(NO_ADDRESS, "no address")];

const DESTINATION: Row = include(&[
    when(ENCRYPTION, &[CLEAR, SDU_HIDDEN], &[ssi("destination_address", AGREED)]),
    when(ENCRYPTION, &[DESTINATION_HIDDEN], &[number("encrypted_destination_address", 24, ONE_SOURCE)]),
]);

const ADDRESSES: Row = include(&[
    number("destination_address_type", 2, AGREED).values(ADDRESS_TYPES),
    unless("destination_address_type", &[NO_ADDRESS], &[DESTINATION]),
    number("source_address_type", 2, AGREED).values(ADDRESS_TYPES),
    unless("source_address_type", &[NO_ADDRESS], &[ssi("source_address", AGREED).sender()]),
]);

const MNI: &[Row] = &[MCC, MNC];

/// One decoder never expects it through a gateway. This follows the more detailed one.
const MNI_VIA_GATEWAY: Row = include(&[
    when("destination_address_type", &[TRUE_SSI], MNI),
    unless("destination_address_type", &[TRUE_SSI], &[when("source_address_type", &[TRUE_SSI], MNI)]),
]);

const DM_SDU: Row = bits("dm_sdu", REST, AGREED).about("a fragment of a DM-SDU");
const ENCRYPTED_BITS: Row = bits("encrypted_bits", REST, ONE_SOURCE).about("what air interface encryption hides");

const CARRIED_MESSAGE: Row = include(&[
    when(
        ENCRYPTION,
        &[CLEAR],
        &[
            when("fragmentation_flag", &[0], &[one_of("pdu", WHOLE)]),
            when("fragmentation_flag", &[1], &[one_of("pdu", HEADS), DM_SDU]),
        ],
    ),
    unless(ENCRYPTION, &[CLEAR], &[one_of("pdu", HEADS), if_bits_left(1, &[ENCRYPTED_BITS])]),
]);

const HIDDEN: Row = when(ENCRYPTION, &[ALL_HIDDEN], &[ENCRYPTED_BITS]);

const DMAC_SYNC: Table = either_way(
    "DMAC-SYNC",
    AGREED,
    &[
        fixed("sync_pdu_type", 2, 0, AGREED),
        COMMUNICATION_TYPE,
        when("communication_type", &[REPEATER, REPEATER_GATEWAY], &[MASTER_SLAVE_LINK]),
        when("communication_type", &[RADIO_TO_RADIO, GATEWAY], &[reserved(1)]),
        when("communication_type", &[GATEWAY, REPEATER_GATEWAY], &[flag("gateway_generated_message_flag")]),
        when("communication_type", &[RADIO_TO_RADIO, REPEATER], &[reserved(1)]),
        number("ab_channel_usage", 2, ONE_SOURCE)
            .some_values(&[is(0, "channel A"), is(1, "channel A, frequency-efficient"), is(2, "channel B")])
            .brief_unless(0, "{}"),
        SLOT_AND_FRAME,
        ENCRYPTION_STATE,
        when(ENCRYPTION, &[CLEAR], &[reserved(39)]),
        unless(
            ENCRYPTION,
            &[CLEAR],
            &[
                number("time_variant_parameter", 29, AGREED),
                reserved(1),
                number("ksg_number", 4, AGREED),
                number("encryption_key_number", 5, AGREED).brief("key {}"),
            ],
        ),
        RELAY_ADDRESS,
        FILL_BIT_INDICATION,
        FRAGMENTATION_FLAG,
        when("fragmentation_flag", &[1], &[number("number_of_sch_f_slots", 4, AGREED)]),
        FRAME_COUNTDOWN,
        HIDDEN,
        unless(
            ENCRYPTION,
            &[ALL_HIDDEN],
            &[
                ADDRESSES,
                when("communication_type", &[RADIO_TO_RADIO, REPEATER], MNI),
                when("communication_type", &[GATEWAY, REPEATER_GATEWAY], &[MNI_VIA_GATEWAY]),
                CARRIED_MESSAGE,
            ],
        ),
    ],
);

const fn pdu_type(value: u64) -> Row {
    fixed("mac_pdu_type", 2, value, AGREED)
}

macro_rules! dmac_data {
    ($source:expr, $mni:expr) => {
        either_way(
            "DMAC-DATA",
            $source,
            &[
                pdu_type(0),
                FILL_BIT_INDICATION,
                SECOND_HALF_STOLEN,
                FRAGMENTATION_FLAG,
                flag("null_pdu_flag").values(&[is(0, "message"), is(1, "null PDU")]).brief_unless(0, "{}"),
                when(
                    "null_pdu_flag",
                    &[0],
                    &[
                        FRAME_COUNTDOWN,
                        ENCRYPTION_STATE,
                        HIDDEN,
                        unless(ENCRYPTION, &[ALL_HIDDEN], &[ADDRESSES, $mni, CARRIED_MESSAGE]),
                    ],
                ),
            ],
        )
    };
}

const DMAC_DATA: Table = dmac_data!(AGREED, include(MNI));
const DMAC_DATA_VIA_GATEWAY: Table = dmac_data!(DISPUTED, MNI_VIA_GATEWAY);

const DMAC_FRAG: Table = either_way(
    "DMAC-FRAG",
    AGREED,
    &[pdu_type(1), fixed("mac_pdu_subtype", 1, 0, AGREED), FILL_BIT_INDICATION, DM_SDU],
);

const DMAC_END: Table =
    either_way("DMAC-END", AGREED, &[pdu_type(1), fixed("mac_pdu_subtype", 1, 1, AGREED), FILL_BIT_INDICATION, DM_SDU]);

const DMAC_U_SIGNAL: Table =
    either_way("DMAC-U-SIGNAL", ONE_SOURCE, &[pdu_type(3), SECOND_HALF_STOLEN, bits("user_data", REST, ONE_SOURCE)]);

const DMAC_TRAFFIC: Table = either_way("DMAC-TRAFFIC", AGREED, &[bits("traffic_bits", REST, AGREED)]);

const fn dmo(rows: &'static [Row]) -> Protocol {
    Protocol { layer: Layer::Dmo, rows }
}

/// Both blocks of a synchronisation burst, one behind the other.
pub(crate) static SYNC: Protocol = dmo(&[SYSTEM_CODE, one_of("mac_pdu", &[DMAC_SYNC, DPRES_SYNC]), FILL_BITS]);

/// SCH/F and the STCH.
pub(crate) static NORMAL: Protocol = dmo(&[one_of("mac_pdu", &[DMAC_DATA, DMAC_FRAG, DMAC_END, DMAC_U_SIGNAL])]);

/// The same after a DMAC-SYNC that names a gateway.
pub(crate) static NORMAL_VIA_GATEWAY: Protocol =
    dmo(&[one_of("mac_pdu", &[DMAC_DATA_VIA_GATEWAY, DMAC_FRAG, DMAC_END, DMAC_U_SIGNAL])]);

pub(crate) static TRAFFIC: Protocol = dmo(&[one_of("mac_pdu", &[DMAC_TRAFFIC])]);

/// A message from its type on, as fragments make it together.
pub(crate) static MESSAGE: Protocol = dmo(&[one_of("pdu", WHOLE), FRAGMENTS]);

//! Data services. What the data holds is the application's affair.

use super::causes::CAUSE;
use super::elements::*;
use super::{MESSAGES, ONE_SOURCE, code, field};
use crate::Kind;
use crate::language::*;

const DISPUTED: &str = "PAS 0001-3-2; in doubt: the decoders differ on the priority's place and the reference's order";
const OPAQUE: &str = "PAS 0001-3-2; the layout of its data is not known";

pub(in crate::protocols::tetrapol) const DATA_LENGTH: Row =
    annotation("data_length", Kind::Uint, "the octets of data").brief("{} octets");
const DATA: Row = include(&[bits("data", REST, MESSAGES), DATA_LENGTH]);

const AUTHENTICATION: Row =
    include(&[KEY_TYPE.renamed("auth_key_type").brief("key {}"), field("auth_key_index", 4), CHALLENGE, KEY]);

const UDP_MESSAGE: u64 = 8;

const TRANSMISSION: Row = include(&[
    reserved(4),
    field("trans_mode", 4)
        .some_values(&[
            is(1, "packet data by the home switch"),
            is(2, "packet data by the visited switch"),
            is(UDP_MESSAGE, "UDP message"),
            is(9, "UDP or TCP application"),
        ])
        .brief("{}"),
    field("trans_param1", 16),
    field("trans_param2", 16),
]);

const DATAGRAM: Row = include(&[
    CALL_PRIORITY.brief("priority {}"),
    reserved(4),
    field("message_reference", 16).brief("message {}"),
    KEY,
]);

pub(super) const TSDUS: &[Table] = &[
    downlink("D_DATAGRAM_NOTIFY", DISPUTED, &[code(0x49), DATAGRAM]),
    downlink("D_DATAGRAM", DISPUTED, &[code(0x4a), DATAGRAM, DATA]),
    downlink("D_EXPLICIT_SHORT_DATA", OPAQUE, &[code(0x46), DATA]),
    downlink("D_DATA_MSG_DOWN", OPAQUE, &[code(0x45), DATA]),
    downlink("D_ABILITY_MNGT", OPAQUE, &[code(0x77), DATA]),
    downlink("D_DATA_END", MESSAGES, &[code(0x48), CAUSE]),
    downlink("D_CONNECT_DCH", MESSAGES, &[code(0x60), field("dch_low_layer", 8), CHANNEL]),
    downlink("D_CONNECT_CCH", ONE_SOURCE, &[code(0x62)]),
    downlink("D_DCH_OPEN", ONE_SOURCE, &[code(0x65)]),
    downlink("D_CCH_OPEN", ONE_SOURCE, &[code(0x68)]),
    downlink("D_DATA_AUTHENTICATION", ONE_SOURCE, &[code(0x63), AUTHENTICATION]),
    downlink(
        "D_DATA_REQUEST",
        ONE_SOURCE,
        &[code(0x64), AUTHENTICATION, TRANSMISSION, when("trans_mode", &[UDP_MESSAGE], &[field("trans_param3", 16)])],
    ),
    uplink("U_DATA_REQUEST", ONE_SOURCE, &[code(0x66), TRANSMISSION]),
];

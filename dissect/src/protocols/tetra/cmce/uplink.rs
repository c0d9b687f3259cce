//! The call control PDUs that a radio sends (clause 14.7.2).

use super::call_elements::*;
use super::parties::{CALLED_PARTY, OTHER_PARTY};
use super::pdu_type;
use super::service_elements::*;
use super::type3::{
    CALL_UNRELATED_ROUTEING, DM_MS_ADDRESS, DTMF, EXTERNAL_SUBSCRIBER_NUMBER, FACILITY_LIST, PROPRIETARY,
    UPLINK_FACILITY as FACILITY,
};
use crate::language::*;

/// What U-DISCONNECT and U-RELEASE hold.
const CLEARING: Row = include(&[CALL_IDENTIFIER, DISCONNECT_CAUSE, optional(&[], &[FACILITY, PROPRIETARY])]);

pub(super) const U_ALERT: Table = uplink(
    "U-ALERT",
    "14.7.2.1",
    &[
        pdu_type(0),
        CALL_IDENTIFIER,
        FORMER_HOOK_METHOD,
        SIMPLEX_DUPLEX_SELECTION,
        optional(&[&[BASIC_SERVICE_INFORMATION]], &[FACILITY, PROPRIETARY]),
    ],
);

pub(super) const U_CALL_RESTORE: Table = uplink(
    "U-CALL-RESTORE",
    "14.7.2.2",
    &[
        pdu_type(14),
        CALL_IDENTIFIER,
        REQUEST_TO_TRANSMIT,
        OTHER_PARTY,
        optional(&[&[BASIC_SERVICE_INFORMATION]], &[FACILITY, DM_MS_ADDRESS, PROPRIETARY]),
    ],
);

pub(super) const U_CONNECT: Table = uplink(
    "U-CONNECT",
    "14.7.2.3",
    &[
        pdu_type(2),
        CALL_IDENTIFIER,
        HOOK_METHOD_SELECTION,
        SIMPLEX_DUPLEX_SELECTION,
        optional(&[&[BASIC_SERVICE_INFORMATION]], &[FACILITY, PROPRIETARY]),
    ],
);

pub(super) const U_DISCONNECT: Table = uplink("U-DISCONNECT", "14.7.2.4", &[pdu_type(4), CLEARING]);

pub(super) const U_FACILITY: Table =
    uplink("U-FACILITY", "14.7.2.5", &[pdu_type(16), CALL_UNRELATED_ROUTEING, FACILITY_LIST]);

pub(super) const U_INFO: Table = uplink(
    "U-INFO",
    "14.7.2.6",
    &[pdu_type(5), CALL_IDENTIFIER, POLL_RESPONSE, optional(&[&[MODIFY]], &[DTMF, FACILITY, PROPRIETARY])],
);

pub(super) const U_RELEASE: Table = uplink("U-RELEASE", "14.7.2.9", &[pdu_type(6), CLEARING]);

pub(super) const U_SETUP: Table = uplink(
    "U-SETUP",
    "14.7.2.10",
    &[
        pdu_type(7),
        AREA_SELECTION,
        HOOK_METHOD_SELECTION,
        SIMPLEX_DUPLEX_SELECTION,
        BASIC_SERVICE_INFORMATION,
        REQUEST_TO_TRANSMIT,
        CALL_PRIORITY,
        CLIR_CONTROL,
        CALLED_PARTY,
        optional(&[], &[EXTERNAL_SUBSCRIBER_NUMBER, FACILITY, DM_MS_ADDRESS, PROPRIETARY]),
    ],
);

pub(super) const U_TX_CEASED: Table = uplink(
    "U-TX-CEASED",
    "14.7.2.11",
    &[pdu_type(9), CALL_IDENTIFIER, optional(&[], &[FACILITY, DM_MS_ADDRESS, PROPRIETARY])],
);

pub(super) const U_TX_DEMAND: Table = uplink(
    "U-TX-DEMAND",
    "14.7.2.12",
    &[
        pdu_type(10),
        CALL_IDENTIFIER,
        TX_DEMAND_PRIORITY,
        ENCRYPTION_CONTROL,
        reserved(1),
        optional(&[], &[FACILITY, DM_MS_ADDRESS, PROPRIETARY]),
    ],
);

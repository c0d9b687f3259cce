//! The call control PDUs that the network sends (clause 14.7.1).

use super::call_elements::*;
use super::parties::{CALLING_PARTY, TEMPORARY_ADDRESS, TRANSMITTING_PARTY};
use super::service_elements::*;
use super::type3::{
    DM_MS_ADDRESS, DOWNLINK_FACILITY as FACILITY, DTMF, EXTERNAL_SUBSCRIBER_NUMBER, FACILITY_LIST,
    POLL_RESPONSE_ADDRESSES, PROPRIETARY,
};
use super::{pdu_type, type3};
use crate::language::*;

/// What D-DISCONNECT and D-RELEASE hold.
const CLEARING: Row =
    include(&[CALL_IDENTIFIER, DISCONNECT_CAUSE, optional(&[&[NOTIFICATION_INDICATOR]], &[FACILITY, PROPRIETARY])]);

/// What D-TX-GRANTED and D-TX-INTERRUPT hold.
const CHANGE_OF_TALKER: Row = include(&[
    CALL_IDENTIFIER,
    TRANSMISSION_GRANT,
    TRANSMISSION_REQUEST_PERMISSION,
    ENCRYPTION_CONTROL,
    reserved(1),
    optional(
        &[&[NOTIFICATION_INDICATOR], &[TRANSMITTING_PARTY]],
        &[EXTERNAL_SUBSCRIBER_NUMBER, FACILITY, DM_MS_ADDRESS, PROPRIETARY],
    ),
]);

const PAUSE_OPTIONS: Row = optional(&[&[NOTIFICATION_INDICATOR]], &[FACILITY, DM_MS_ADDRESS, PROPRIETARY]);

pub(super) const D_ALERT: Table = downlink(
    "D-ALERT",
    "14.7.1.1",
    &[
        pdu_type(0),
        CALL_IDENTIFIER,
        SET_UP_TIME_OUT,
        FORMER_HOOK_METHOD,
        SIMPLEX_DUPLEX_SELECTION,
        CALL_QUEUED,
        optional(&[&[BASIC_SERVICE_INFORMATION], &[NOTIFICATION_INDICATOR]], &[FACILITY, PROPRIETARY]),
    ],
);

pub(super) const D_CALL_PROCEEDING: Table = downlink(
    "D-CALL-PROCEEDING",
    "14.7.1.2",
    &[
        pdu_type(1),
        CALL_IDENTIFIER,
        SET_UP_TIME_OUT,
        HOOK_METHOD_SELECTION,
        SIMPLEX_DUPLEX_SELECTION,
        optional(&[&[BASIC_SERVICE_INFORMATION], &[CALL_STATUS], &[NOTIFICATION_INDICATOR]], &[FACILITY, PROPRIETARY]),
    ],
);

pub(super) const D_CALL_RESTORE: Table = downlink(
    "D-CALL-RESTORE",
    "14.7.1.3",
    &[
        pdu_type(14),
        CALL_IDENTIFIER,
        TRANSMISSION_GRANT,
        TRANSMISSION_REQUEST_PERMISSION,
        RESET_CALL_TIME_OUT_TIMER,
        optional(
            &[&[NEW_CALL_IDENTIFIER], &[CALL_TIME_OUT], &[CALL_STATUS], &[MODIFY], &[NOTIFICATION_INDICATOR]],
            &[FACILITY, type3::TEMPORARY_ADDRESS, DM_MS_ADDRESS, PROPRIETARY],
        ),
    ],
);

pub(super) const D_CONNECT: Table = downlink(
    "D-CONNECT",
    "14.7.1.4",
    &[
        pdu_type(2),
        CALL_IDENTIFIER,
        CALL_TIME_OUT,
        HOOK_METHOD_SELECTION,
        SIMPLEX_DUPLEX_SELECTION,
        TRANSMISSION_GRANT,
        TRANSMISSION_REQUEST_PERMISSION,
        CALL_OWNERSHIP,
        optional(
            &[&[CALL_PRIORITY], &[BASIC_SERVICE_INFORMATION], &[TEMPORARY_ADDRESS], &[NOTIFICATION_INDICATOR]],
            &[FACILITY, PROPRIETARY],
        ),
    ],
);

pub(super) const D_CONNECT_ACKNOWLEDGE: Table = downlink(
    "D-CONNECT-ACKNOWLEDGE",
    "14.7.1.5",
    &[
        pdu_type(3),
        CALL_IDENTIFIER,
        CALL_TIME_OUT,
        TRANSMISSION_GRANT,
        TRANSMISSION_REQUEST_PERMISSION,
        optional(&[&[NOTIFICATION_INDICATOR]], &[FACILITY, PROPRIETARY]),
    ],
);

pub(super) const D_DISCONNECT: Table = downlink("D-DISCONNECT", "14.7.1.6", &[pdu_type(4), CLEARING]);

pub(super) const D_FACILITY: Table = downlink("D-FACILITY", "14.7.1.7", &[pdu_type(16), FACILITY_LIST]);

pub(super) const D_INFO: Table = downlink(
    "D-INFO",
    "14.7.1.8",
    &[
        pdu_type(5),
        CALL_IDENTIFIER,
        RESET_CALL_TIME_OUT_TIMER,
        POLL_REQUEST,
        optional(
            &[
                &[NEW_CALL_IDENTIFIER],
                &[CALL_TIME_OUT],
                &[SET_UP_TIME_OUT],
                &[CALL_OWNERSHIP],
                &[MODIFY],
                &[CALL_STATUS],
                &[TEMPORARY_ADDRESS],
                &[NOTIFICATION_INDICATOR],
                &[POLL_RESPONSE_PERCENTAGE],
                &[POLL_RESPONSE_NUMBER],
            ],
            &[DTMF, FACILITY, POLL_RESPONSE_ADDRESSES, PROPRIETARY],
        ),
    ],
);

pub(super) const D_RELEASE: Table = downlink("D-RELEASE", "14.7.1.9", &[pdu_type(6), CLEARING]);

pub(super) const D_SETUP: Table = downlink(
    "D-SETUP",
    "14.7.1.12",
    &[
        pdu_type(7),
        CALL_IDENTIFIER,
        CALL_TIME_OUT,
        HOOK_METHOD_SELECTION,
        SIMPLEX_DUPLEX_SELECTION,
        BASIC_SERVICE_INFORMATION,
        TRANSMISSION_GRANT.brief_unless(GRANTED_TO_ANOTHER_USER, "{}"),
        TRANSMISSION_REQUEST_PERMISSION,
        CALL_PRIORITY,
        optional(
            &[&[NOTIFICATION_INDICATOR], &[TEMPORARY_ADDRESS], &[CALLING_PARTY]],
            &[EXTERNAL_SUBSCRIBER_NUMBER, FACILITY, DM_MS_ADDRESS, PROPRIETARY],
        ),
    ],
);

pub(super) const D_TX_CEASED: Table = downlink(
    "D-TX-CEASED",
    "14.7.1.13",
    &[pdu_type(9), CALL_IDENTIFIER, TRANSMISSION_REQUEST_PERMISSION, PAUSE_OPTIONS],
);

pub(super) const D_TX_CONTINUE: Table = downlink(
    "D-TX-CONTINUE",
    "14.7.1.14",
    &[pdu_type(10), CALL_IDENTIFIER, CONTINUE, TRANSMISSION_REQUEST_PERMISSION, PAUSE_OPTIONS],
);

pub(super) const D_TX_GRANTED: Table = downlink("D-TX-GRANTED", "14.7.1.15", &[pdu_type(11), CHANGE_OF_TALKER]);

pub(super) const D_TX_INTERRUPT: Table = downlink("D-TX-INTERRUPT", "14.7.1.16", &[pdu_type(13), CHANGE_OF_TALKER]);

pub(super) const D_TX_WAIT: Table = downlink(
    "D-TX-WAIT",
    "14.7.1.17",
    &[pdu_type(12), CALL_IDENTIFIER, TRANSMISSION_REQUEST_PERMISSION, PAUSE_OPTIONS],
);

//! Private calls, and the messages that end any transaction.

use super::causes::CAUSE;
use super::elements::*;
use super::{MESSAGES, ONE_SOURCE, code, field};
use crate::language::*;

const SECOND_ADDRESS: Row = when("address_follows", &[1], &[composite("second_address", MESSAGES, &[ADDRESS])]);

pub(super) const TSDUS: &[Table] = &[
    downlink("D_CALL_SETUP", MESSAGES, &[code(0x32), CALLER, SECOND_ADDRESS, OPTIONS]),
    downlink("D_CALL_ALERT", MESSAGES, &[code(0x31)]),
    downlink(
        "D_CALL_CONNECT",
        MESSAGES,
        &[
            code(0x34),
            reserved(1),
            field("trfs", 1),
            field("destination", 3).some_values(PLACES),
            ORIGIN,
            CHANNEL,
            KEY,
            CHALLENGE,
            KEY_IN_MESSAGE,
        ],
    ),
    downlink("D_CALL_START", MESSAGES, &[code(0x3e), OPTIONS]),
    uplink("U_CALL_CONNECT", "PAS 0001-3-2; in doubt: U_CALL_SWITCH has the same code", &[code(0x3d), ANSWER]),
    downlink("D_RELEASE", MESSAGES, &[code(0x0c), CAUSE]),
    downlink("D_REJECT", MESSAGES, &[code(0x08), CAUSE]),
    downlink("D_REFUSAL", MESSAGES, &[code(0x09), CAUSE]),
    downlink("D_RETURN", MESSAGES, &[code(0x10), CAUSE]),
    downlink("D_HOOK_ON_INVITATION", MESSAGES, &[code(0x0f), CAUSE]),
    uplink("U_TERMINATE", ONE_SOURCE, &[code(0x0e), CAUSE]),
];

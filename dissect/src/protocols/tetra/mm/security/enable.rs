//! Disabling and enabling equipment and subscriptions (clause A.6).

use super::authentication::{RANDOM_CHALLENGE, RANDOM_SEED};
use super::equipment::TEI;
use super::flag;
use crate::language::*;
use crate::protocols::tetra::mm::elements::{ADDRESS_EXTENSION, PROPRIETARY, SSI};
use crate::protocols::tetra::mm::pdu_type;

const INTENT_CONFIRM: Row =
    number("intent_confirm", 1, annex!("A.8.35")).values(&[is(0, "intent"), is(1, "confirm")]).brief("{}");

const SUBSCRIPTION: &[Row] = &[ADDRESS_EXTENSION, SSI.brief("subscription {}")];

const CHALLENGE_OR_PROPRIETARY: Row = optional(
    &[&[composite("authentication_challenge", annex!("A.8.3"), &[RANDOM_CHALLENGE, RANDOM_SEED])]],
    &[PROPRIETARY],
);

pub(in crate::protocols::tetra::mm) const D_DISABLE: Table = downlink(
    "D-DISABLE",
    annex!("A.6.1"),
    &[
        pdu_type(3),
        INTENT_CONFIRM,
        number("disabling_type", 1, annex!("A.8.18")).values(&[is(0, "temporary"), is(1, "permanent")]).brief("{}"),
        flag("equipment_disable", annex!("A.8.21")),
        when("equipment_disable", &[1], &[TEI]),
        flag("subscription_disable", annex!("A.8.81")),
        when("subscription_disable", &[1], SUBSCRIPTION),
        CHALLENGE_OR_PROPRIETARY,
    ],
);

pub(in crate::protocols::tetra::mm) const D_ENABLE: Table = downlink(
    "D-ENABLE",
    annex!("A.6.2"),
    &[
        pdu_type(4),
        INTENT_CONFIRM,
        flag("equipment_enable", annex!("A.8.22")),
        when("equipment_enable", &[1], &[TEI]),
        flag("subscription_enable", annex!("A.8.82")),
        when("subscription_enable", &[1], SUBSCRIPTION),
        CHALLENGE_OR_PROPRIETARY,
    ],
);

const STATES: &[Label] = &[is(0, "enabled"), is(1, "temporarily disabled"), is(2, "permanently disabled")];

const ENABLE_DISABLE_RESULT: Row = number("enable_disable_result", 3, annex!("A.8.19"))
    .values(&[
        is(0, "successful"),
        is(1, "address mismatch"),
        is(2, "TEI mismatch"),
        is(3, "TEI and address mismatch"),
        is(4, "authentication required"),
        is(5, "encryption required"),
        is(6, "encryption and authentication required"),
        is(7, "authentication not supported"),
    ])
    .brief_unless(0, "{}");

pub(in crate::protocols::tetra::mm) const U_DISABLE_STATUS: Table = uplink(
    "U-DISABLE-STATUS",
    annex!("A.6.3"),
    &[
        pdu_type(11),
        number("equipment_status", 2, annex!("A.8.23")).values(STATES).brief("equipment {}"),
        number("subscription_status", 2, annex!("A.8.83")).values(STATES).brief("subscription {}"),
        ENABLE_DISABLE_RESULT,
        optional(&[&[ADDRESS_EXTENSION], &[SSI], &[TEI]], &[PROPRIETARY]),
    ],
);

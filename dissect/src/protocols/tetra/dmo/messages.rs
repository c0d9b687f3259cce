//! The messages. Each has elements that belong to the DM-MAC, and then a DM-SDU that may be fragmented or encrypted.

use super::elements::*;
use super::{AGREED, ONE_SOURCE};
use crate::language::*;

const CEASE_CAUSE: Row = number("cease_cause", 4, ONE_SOURCE)
    .some_values(&[
        is(0, "unspecified"),
        is(1, "normal end"),
        is(2, "pre-empted"),
        is(3, "time limit"),
        span(4, 8, "from the trunked network"),
    ])
    .brief("{}");

const DISCONNECT_CAUSE: Row = number("disconnect_cause", 4, ONE_SOURCE)
    .some_values(&[
        is(0, "unspecified"),
        is(1, "end-to-end encryption not supported"),
        is(2, "service not supported"),
        is(3, "refused by the called party"),
        is(4, "static key fault"),
        is(5, "poor signal"),
        is(6, "end-to-end encryption needed"),
        is(7, "security settings differ"),
    ])
    .brief("{}");

const REJECT_CAUSE: Row = number("reject_cause", 4, ONE_SOURCE)
    .some_values(&[
        is(0, "unspecified"),
        is(1, "invalid request"),
        is(2, "the master is about to transmit"),
        is(3, "short data not supported"),
        is(4, "short data not supported by the gateway"),
        is(5, "refused by the gateway"),
        is(6, "security settings differ"),
    ])
    .brief("{}");

const RELEASE_CAUSE: Row = include(&[
    number("release_cause", 4, AGREED).brief("cause {}"),
    when("release_cause", &[15], &[number("release_cause_extension", 5, AGREED)]),
]);

const PERCEIVED_CHANNEL_STATE: Row = number("perceived_channel_state", 2, ONE_SOURCE).values(&[
    is(0, "occupied by a call"),
    is(1, "reserved for a call"),
    is(2, "occupied by short data"),
    is(3, "gateway registration"),
]);

const INFORMATION: Row = include(&[
    number("information_type", 3, AGREED).some_values(&[
        is(0, "TSI"),
        is(1, "external number"),
        is(2, "TSI and external number"),
    ]),
    when("information_type", &[0, 2], &[CALLING_PARTY]),
    when("information_type", &[1, 2], &[EXTERNAL_NUMBER, SURPLUS]),
    unless("information_type", &[0, 1, 2], &[STOP]),
]);

const ACKNOWLEDGEMENT: Row = include(&[
    number("acknowledgement_type", 4, ONE_SOURCE)
        .some_values(&[is(0, "received"), is(1, "received, with data"), is(2, "FCS wrong"), is(3, "incomplete")])
        .brief("{}"),
    when("acknowledgement_type", &[1], &[SHORT_DATA]),
]);

const GATEWAY_MESSAGE_SUBTYPE: Row = number("gateway_message_subtype", 5, ONE_SOURCE)
    .some_values(&[
        is(0, "DM-GSETUP"),
        is(1, "DM-GCONNECT"),
        is(2, "DM-GACK"),
        is(3, "DM-GRELEASE"),
        is(4, "DM-GTX-REQUEST"),
        is(5, "DM-GTX-ACCEPT"),
        is(6, "DM-GPREEMPT"),
        is(7, "DM-GPRE-ACCEPT"),
        is(8, "DM-GREJECT"),
        is(9, "DM-GREGISTER-REQUEST"),
        is(10, "DM-GREGISTER-ACCEPT"),
        is(11, "DM-GREGISTER-REJECT"),
        is(12, "DM-GREGISTER-CANCEL"),
        is(13, "DM-GCANCEL-ACK"),
    ])
    .brief("{}");

/// Radios of the first edition omit them. Only a message's length tells, so they are not read in an encrypted one.
const LATER_FLAGS: Row = if_bits_left(2, &[DUAL_WATCH, TWO_FREQUENCY]);

const OPAQUE: Row = bits("message_data", REST, ONE_SOURCE).about("the part of a message whose layout is not known");

macro_rules! messages {
    ($($type:literal $name:literal $source:ident [$($element:expr),*] [$($sdu:expr),*];)*) => {
        /// Each message with its DM-SDU.
        pub(super) const WHOLE: &[Table] =
            &[$(either_way($name, $source, &[fixed("message_type", 5, $type, AGREED), $($element,)* $($sdu,)*])),*];

        /// Each message up to its DM-SDU.
        pub(super) const HEADS: &[Table] =
            &[$(either_way($name, $source, &[fixed("message_type", 5, $type, AGREED), $($element,)*])),*];
    };
}

messages! {
    0 "DM-RESERVED" AGREED [flag("channel_reservation_type"), HOLD, POWER, PRIORITY_LEVEL] [LATER_FLAGS];
    1 "DM-SDS-OCCUPIED" AGREED [SDS_CHANNEL] [SURPLUS];
    2 "DM-TIMING-REQUEST" AGREED [TIMING_ADJUSTMENT] [SURPLUS];
    3 "DM-TIMING-ACK" AGREED [flag("timing_acceptance_flag"), ANNOUNCE] [SURPLUS];
    8 "DM-SETUP" AGREED [TIMED_CALL] [CALL_SDU];
    9 "DM-SETUP-PRES" AGREED [reserved(3), CALL] [CALL_SDU, SURPLUS];
    10 "DM-CONNECT" AGREED [CIRCUIT_MODE_TYPE, reserved(4)] [reserved(4), SURPLUS];
    11 "DM-DISCONNECT" AGREED [] [DISCONNECT_CAUSE, SURPLUS];
    12 "DM-CONNECT-ACK" AGREED [TIMED_CALL] [CALL_SDU, SURPLUS];
    13 "DM-OCCUPIED" AGREED [TIMED_CALL] [CALL_SDU];
    14 "DM-RELEASE" AGREED [] [RELEASE_CAUSE, SURPLUS];
    15 "DM-TX-CEASED" AGREED [HOLD, flag("recent_user_priority_flag"), ANNOUNCE, PRIORITY_LEVEL] [CEASE_CAUSE];
    16 "DM-TX-REQUEST" AGREED [REQUIRE, PRIORITY_LEVEL] [SURPLUS];
    17 "DM-TX-ACCEPT" AGREED [ANNOUNCE] [SURPLUS];
    18 "DM-PREEMPT" AGREED [PERCEIVED_CHANNEL_STATE, REQUIRE, PRE_EMPTION, PRIORITY_LEVEL] [SURPLUS];
    19 "DM-PRE-ACCEPT" AGREED [ANNOUNCE, PRE_EMPTION] [SURPLUS];
    20 "DM-REJECT" AGREED [] [REJECT_CAUSE, SURPLUS];
    21 "DM-INFO" AGREED [] [INFORMATION];
    22 "DM-SDS-UDATA" ONE_SOURCE [SDS_CHANNEL, FCS_FLAG] [ADDITIONAL_ADDRESS, SHORT_DATA, FCS, SURPLUS];
    23 "DM-SDS-DATA" ONE_SOURCE [SDS_CHANNEL, FCS_FLAG] [ADDITIONAL_ADDRESS, SHORT_DATA, FCS, SURPLUS];
    24 "DM-SDS-ACK" ONE_SOURCE [FCS_FLAG] [ACKNOWLEDGEMENT, FCS, SURPLUS];
    25 "DM-GATEWAY-MESSAGE" ONE_SOURCE [GATEWAY_MESSAGE_SUBTYPE] [OPAQUE];
    30 "DM-PROPRIETARY" AGREED [] [OPAQUE];
    31 "DM-PROPRIETARY" AGREED [] [OPAQUE];
}

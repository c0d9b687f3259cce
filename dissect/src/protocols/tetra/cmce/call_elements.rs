//! The elements that steer a call: its identifier, timers, state and the right to talk.

use crate::language::*;

pub(crate) const CALL_IDENTIFIER: Row =
    number("call_identifier", 14, "14.8.3").some_values(&[is(0, "dummy")]).brief("call {}");

pub(super) const NEW_CALL_IDENTIFIER: Row = CALL_IDENTIFIER.renamed("new_call_identifier").brief("now call {}");

pub(super) const CALL_OWNERSHIP: Row = number("call_ownership", 1, "14.8.4")
    .values(&[is(0, "not the owner, or a normal individual call"), is(1, "the owner, or an amalgamated call")]);

pub(crate) const CALL_PRIORITY: Row = number("call_priority", 4, "14.8.12")
    .some_values(&[
        is(0, "not defined"),
        is(12, "pre-emptive 1"),
        is(13, "pre-emptive 2"),
        is(14, "pre-emptive 3"),
        is(15, "emergency"),
    ])
    .about("1 is the lowest")
    .brief_unless(0, "priority {}");

pub(super) const CALL_STATUS: Row = number("call_status", 3, "14.8.13")
    .values(&[
        is(0, "proceeding"),
        is(1, "queued"),
        is(2, "paging the called party"),
        is(3, "continue"),
        is(4, "hang time expired"),
    ])
    .brief("{}");

pub(super) const CALL_QUEUED: Row =
    number("call_queued", 1, "14.8.14").values(&[is(0, "not queued"), is(1, "queued")]).brief_unless(0, "{}");

pub(super) const CONTINUE: Row = number("continue", 1, "14.8.15")
    .values(&[is(0, "do not continue"), is(1, "continue")])
    .about("whether the radio goes on in the state that it had before the pause")
    .brief("{}");

pub(super) const CALL_TIME_OUT: Row = include(&[
    number("call_time_out", 4, "14.8.16")
        .values(&[
            is(0, "infinite"),
            is(1, "30 s"),
            is(2, "45 s"),
            is(3, "60 s"),
            is(4, "2 min"),
            is(5, "3 min"),
            is(6, "4 min"),
            is(7, "5 min"),
            is(8, "6 min"),
            is(9, "8 min"),
            is(10, "10 min"),
            is(11, "12 min"),
            is(12, "15 min"),
            is(13, "20 min"),
            is(14, "30 min"),
        ])
        .about("the longest that the call may last (T310)"),
    derived(
        "call_time_out_seconds",
        Derivation::Scaled {
            of: "call_time_out",
            segments: &[
                linear(1, 3, 15.0, 15.0),
                linear(4, 8, 60.0, -120.0),
                linear(9, 11, 120.0, -600.0),
                linear(12, 13, 300.0, -2700.0),
                linear(14, 14, 0.0, 1800.0),
            ],
        },
        "14.8.16",
    ),
]);

pub(super) const SET_UP_TIME_OUT: Row = include(&[
    number("call_time_out_set_up_phase", 3, "14.8.17")
        .values(&[
            is(0, "predefined"),
            is(1, "1 s"),
            is(2, "2 s"),
            is(3, "5 s"),
            is(4, "10 s"),
            is(5, "20 s"),
            is(6, "30 s"),
            is(7, "60 s"),
        ])
        .about("the longest that the set-up may last (T301, T302)"),
    derived(
        "call_time_out_set_up_phase_seconds",
        Derivation::Scaled {
            of: "call_time_out_set_up_phase",
            segments: &[
                linear(1, 2, 1.0, 0.0),
                linear(3, 4, 5.0, -10.0),
                linear(5, 6, 10.0, -30.0),
                linear(7, 7, 0.0, 60.0),
            ],
        },
        "14.8.17",
    ),
]);

pub(super) const RESET_CALL_TIME_OUT_TIMER: Row =
    number("reset_call_time_out_timer", 1, "14.8.37").values(&[is(0, "no reset"), is(1, "reset T310")]);

pub(super) const DISCONNECT_CAUSE: Row = number("disconnect_cause", 5, "14.8.18")
    .values(&[
        is(0, "unknown cause"),
        is(1, "user requested"),
        is(2, "called party busy"),
        is(3, "called party not reachable"),
        is(4, "called party does not support encryption"),
        is(5, "congestion"),
        is(6, "traffic case not allowed"),
        is(7, "traffic case incompatible"),
        is(8, "service not available"),
        is(9, "pre-empted"),
        is(10, "invalid call identifier"),
        is(11, "rejected by the called party"),
        is(12, "no idle call control entity"),
        is(13, "timer expired"),
        is(14, "network requested"),
        is(15, "acknowledged service not completed"),
        is(16, "unknown TETRA identity"),
        is(17, "ended by a supplementary service"),
        is(18, "unknown external subscriber"),
        is(19, "the other user's call restoration failed"),
        is(20, "called party requires encryption"),
        is(21, "concurrent set-up not supported"),
        is(22, "both parties under the same direct mode gateway"),
        is(23, "requested by a user who does not own the call"),
    ])
    .brief("{}");

pub(super) const POLL_REQUEST: Row = number("poll_request", 1, "14.8.29")
    .values(&[is(0, "no answer requested"), is(1, "answer requested")])
    .brief_unless(0, "poll");

pub(super) const POLL_RESPONSE: Row = number("poll_response", 1, "14.8.30")
    .values(&[is(0, "no response"), is(1, "response")])
    .brief_unless(0, "poll response");

pub(super) const POLL_RESPONSE_NUMBER: Row =
    number("poll_response_number", 6, "14.8.32").about("how many group members answered").brief("{} answered");

pub(super) const POLL_RESPONSE_PERCENTAGE: Row = include(&[
    number("poll_response_percentage", 6, "14.8.33")
        .values(&[span(0, 50, "in steps of 2 %")])
        .about("the share of group members that answered"),
    derived(
        "poll_response_percent",
        Derivation::Scaled { of: "poll_response_percentage", segments: &[linear(0, 50, 2.0, 0.0)] },
        "14.8.33",
    )
    .brief("{} % answered"),
]);

pub(super) const REQUEST_TO_TRANSMIT: Row = number("request_to_transmit_send_data", 1, "14.8.36")
    .values(&[is(0, "asks to transmit"), is(1, "the other party may transmit")]);

pub(super) const GRANTED_TO_ANOTHER_USER: u64 = 3;

pub(super) const TRANSMISSION_GRANT: Row = number("transmission_grant", 2, "14.8.42")
    .values(&[
        is(0, "granted"),
        is(1, "not granted"),
        is(2, "queued"),
        is(GRANTED_TO_ANOTHER_USER, "granted to another user"),
    ])
    .brief("{}");

pub(super) const TRANSMISSION_REQUEST_PERMISSION: Row = number("transmission_request_permission", 1, "14.8.43")
    .values(&[is(0, "allowed"), is(1, "not allowed")])
    .brief_unless(0, "requests {}");

pub(crate) const TX_DEMAND_PRIORITY: Row = number("tx_demand_priority", 2, "14.8.47")
    .values(&[is(0, "low"), is(1, "high"), is(2, "pre-emptive"), is(3, "emergency")])
    .brief_unless(0, "priority {}");

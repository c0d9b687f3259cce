//! The elements that say what kind of call it is, and which supplementary services act on it.

use crate::language::*;

pub(super) const AREA_SELECTION: Row = number("area_selection", 4, "14.8.1")
    .some_values(&[is(0, "not defined")])
    .about("the area over which the call or message is spread")
    .brief_unless(0, "area {}");

const CIRCUIT_MODE_TYPE: Row = number("circuit_mode_type", 3, "14.8.17a")
    .values(&[
        is(0, "speech"),
        is(1, "data at 7.2 kbit/s"),
        is(2, "data at 4.8 kbit/s with depth 1"),
        is(3, "data at 4.8 kbit/s with depth 4"),
        is(4, "data at 4.8 kbit/s with depth 8"),
        is(5, "data at 2.4 kbit/s with depth 1"),
        is(6, "data at 2.4 kbit/s with depth 4"),
        is(7, "data at 2.4 kbit/s with depth 8"),
    ])
    .about("the traffic channel's type and interleaving depth")
    .brief_unless(0, "{}");

const ENCRYPTION: &[Label] = &[is(0, "clear"), is(1, "end-to-end encrypted")];

pub(super) const ENCRYPTION_CONTROL: Row =
    number("encryption_control", 1, "14.8.21").values(ENCRYPTION).brief_unless(0, "{}");

const COMMUNICATION_TYPE: Row = number("communication_type", 2, "14.8.17c")
    .values(&[is(0, "individual"), is(1, "group"), is(2, "acknowledged group"), is(3, "broadcast")])
    .brief("{}");

const SPEECH_SERVICE: Row =
    number("speech_service", 2, "14.8.40").values(&[is(0, "TETRA codec"), is(3, "proprietary codec")]);

const SLOTS_PER_FRAME: Row = number("slots_per_frame", 2, "14.8.39a").values(&[
    is(0, "1 slot"),
    is(1, "2 slots"),
    is(2, "3 slots"),
    is(3, "4 slots"),
]);

pub(super) const BASIC_SERVICE_INFORMATION: Row = composite(
    "basic_service_information",
    "14.8.2",
    &[
        CIRCUIT_MODE_TYPE,
        number("encryption_flag", 1, "14.8.21a").values(ENCRYPTION).brief_unless(0, "{}"),
        COMMUNICATION_TYPE,
        when("circuit_mode_type", &[0], &[SPEECH_SERVICE]),
        unless("circuit_mode_type", &[0], &[SLOTS_PER_FRAME]),
    ],
);

pub(super) const CLIR_CONTROL: Row = number("clir_control", 2, "14.8.17b")
    .values(&[is(0, "default"), is(2, "presentation not restricted"), is(3, "presentation restricted")])
    .about("whether the caller's identity may be shown")
    .brief_unless(0, "{}");

pub(super) const HOOK_METHOD_SELECTION: Row =
    number("hook_method_selection", 1, "14.8.23").values(&[is(0, "direct"), is(1, "on/off hook signalling")]);

/// Edition 1 had the hook method here; it is now always 1.
pub(super) const FORMER_HOOK_METHOD: Row = reserved_as(1, 1);

pub(super) const SIMPLEX_DUPLEX_SELECTION: Row =
    number("simplex_duplex_selection", 1, "14.8.39").values(&[is(0, "simplex"), is(1, "duplex")]).brief_unless(0, "{}");

pub(super) const MODIFY: Row = composite("modify", "14.8.26", &[SIMPLEX_DUPLEX_SELECTION, BASIC_SERVICE_INFORMATION]);

pub(super) const NOTIFICATION_INDICATOR: Row = number("notification_indicator", 6, "EN 300 392-9 7.2.2")
    .values(&[
        is(0, "late entry broadcast"),
        is(1, "late entry acknowledgement"),
        is(2, "late entry paging"),
        is(3, "ambience listening operation"),
        is(4, "incoming call barred"),
        is(5, "outgoing call barred"),
        is(6, "call is forwarded"),
        is(7, "forwarding activated"),
        is(8, "identity presentation restricted"),
        is(9, "presentation restriction overridden"),
        is(10, "call waiting"),
        is(11, "call put on hold"),
        is(12, "held call retrieved"),
        is(13, "include call"),
        is(14, "multiparty call"),
        is(15, "list search call"),
        is(16, "rejected by area selection"),
        is(17, "area selection not invoked or not supported"),
        is(18, "called user alerted"),
        is(19, "called user connected"),
        is(20, "call proceeding"),
        is(21, "forwarded unconditionally"),
        is(22, "forwarded on busy"),
        is(23, "forwarded on no reply"),
        is(24, "forwarded on not reachable"),
        is(25, "ambience listening call or speech item"),
        is(26, "disconnection imminent"),
        is(27, "limited group coverage"),
    ])
    .about("a supplementary service's event; 0, 1 and 2 make a D-SETUP late entry's INFORM1, INFORM2 and INFORM3")
    .brief("{}");

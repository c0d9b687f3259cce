//! The elements that several messages share.

use super::{MESSAGES, field};
use crate::Kind;
use crate::language::*;
use crate::types::tree::Stored;

pub(super) const GROUP_ID: Row = number("group_id", 12, "PAS 0001-1-3 4.3.5")
    .labelled(Labels::Group)
    .about("an operational group")
    .brief("group {}");

pub(super) const COVERAGE_ID: Row = number("coverage_id", 8, "PAS 0001-1-3 4.6")
    .some_values(&[is(0, "none")])
    .about("a list of cells, or the number of an open channel")
    .brief_unless(0, "coverage {}");

pub(super) const ORGANISATION: Row = field("organisation", 8).some_values(&[is(255, "none")]);
pub(super) const BN_ID: Row = field("bn_id", 8).some_values(&[is(0, "undefined")]).about("the base network's number");
pub(super) const CHANNEL_ID: Row =
    field("channel_id", 12).about("a carrier's number in the network's channel plan").brief("channel {}");
pub(super) const UPLINK_SCRAMBLING: Row = field("u_ch_scrambling", 8).about("the uplink's scrambling constant");

pub(super) const CHANNEL: Row = include(&[
    reserved(4),
    CHANNEL_ID,
    UPLINK_SCRAMBLING,
    field("d_ch_scrambling", 8).about("the downlink's scrambling constant").brief("scrambling {}"),
]);

pub(super) const CALL_PRIORITY: Row = number("call_priority", 4, "PAS 0001-1-3 7.2.3.1").some_values(&[
    is(0, "none"),
    is(2, "routine"),
    is(4, "urgent"),
    is(6, "flash"),
    is(8, "broadcast"),
    is(10, "crisis"),
    is(12, "emergency"),
    is(13, "tower"),
]);

const ESCAPE: u64 = 15;

pub(super) const KEY_TYPE: Row = field("key_type", 4).some_values(&[
    is(0, "RNK"),
    is(1, "RNK+"),
    is(2, "FRNK"),
    is(3, "NNK"),
    is(4, "FNNK"),
    is(5, "FAK"),
    is(ESCAPE, "escape"),
]);

const IS_ENCRYPTED: Formula =
    Formula { kind: Kind::Uint, compute: |key| Some(Stored::Uint((!matches!(key, [0 | ESCAPE, 0])).into())) };

/// The key of a call's speech or of a message's data. Signalling is always clear.
pub(super) const KEY: Row = include(&[
    KEY_TYPE,
    field("key_index", 4),
    derived("encrypted", Derivation::Computed { of: &["key_type", "key_index"], formula: &IS_ENCRYPTED }, MESSAGES)
        .values(&[is(0, "clear"), is(1, "encrypted")])
        .about("whether the speech or data is encrypted")
        .brief_unless(0, "{}"),
]);

/// The key that an authentication uses, which says nothing about a call.
pub(super) const KEY_REFERENCE: Row = include(&[KEY_TYPE.brief("key {}"), field("key_index", 4).brief("index {}")]);

pub(super) const CHALLENGE: Row = bits("valid_rt", Length::Exactly(64), MESSAGES).about("the authentication challenge");
pub(super) const ANSWER: Row =
    include(&[field("val", 8), field("result_rt", 32).about("the answer to the challenge").brief("answer {}")]);

pub(super) const KEY_IN_MESSAGE: Row =
    when("key_type", &[ESCAPE], &[when("key_index", &[15], &[bits("call_key", Length::Exactly(128), MESSAGES)])]);

pub(super) const MODE: Row = include(&[
    field("activation_type", 2)
        .values(&[is(0, "open channel"), is(1, "internal group"), is(2, "broadcast"), is(3, "external group")])
        .brief("{}"),
    field("activation_hook", 2).values(&[is(0, "automatic"), is(1, "automatic with tone"), is(2, "ring")]),
]);

/// A cell within its base network: the two parts share ten bits in either of two ways.
macro_rules! cell {
    ($station:expr, $switch:expr, $station_brief:expr, $switch_brief:expr) => {{
        const fn part(name: &'static str, width: usize, brief: Brief, about: &'static str) -> Row {
            Row::Field(Field { brief, about, ..*field(name, width).field() })
        }
        const STATION: &str = "the base station";
        const SWITCH: &str = "the radio switch";
        include(&[
            field("cell_format", 2).values(&[is(0, "up to 64 base stations"), is(1, "up to 64 switches")]),
            when(
                "cell_format",
                &[0],
                &[part($station, 6, $station_brief, STATION), part($switch, 4, $switch_brief, SWITCH)],
            ),
            when(
                "cell_format",
                &[1],
                &[part($switch, 6, $switch_brief, SWITCH), part($station, 4, $station_brief, STATION)],
            ),
            when("cell_format", &[2, 3], &[reserved(10)]),
        ])
    }};
}

pub(super) const CELL: Row = cell!("bs_id", "rsw_id", Brief::Always("station {}"), Brief::Always("switch {}"));
pub(super) const LISTED_CELL: Row = cell!("bs_id", "rsw_id", Brief::Never, Brief::Never);
pub(super) const EMERGENCY_CELL: Row =
    cell!("emergency_bs_id", "emergency_rsw_id", Brief::Always("emergency at station {}"), Brief::Never);

const RFSI: Row = decimal("rfsi", Length::Exactly(36), "PAS 0001-1-3 4.2.2")
    .labelled(Labels::Rfsi)
    .about("a subscriber: the nine digits of base network, fleet, subfleet and individual as one number");

const PABX: Row = decimal("pabx", Length::Counted { by: "digit_count", plus: 0, unit: 4 }, "PAS 0001-1-3 4.4")
    .about("a number behind a telephone exchange; digit_count tells its leading zeros")
    .brief("PABX {}");

macro_rules! address {
    ($rfsi:expr) => {
        include(&[
            field("address_follows", 1),
            field("address_kind", 3).values(&[
                is(0, "none"),
                is(1, "RFSI"),
                is(2, "X.400"),
                is(3, "PABX"),
                is(4, "functional"),
                is(5, "long"),
                is(6, "binary"),
                is(7, "escape"),
            ]),
            when("address_kind", &[0], &[reserved(4)]),
            when("address_kind", &[1], &[$rfsi]),
            when(
                "address_kind",
                &[3],
                &[field("digit_count", 4), PABX, provided("digit_count", Test::AnyBit(1), &[reserved(4)])],
            ),
            unless("address_kind", &[0, 1, 3], &[STOP]),
        ])
    };
}

pub(in crate::protocols::tetrapol) const ADDRESS: Row = address!(RFSI.brief("{}"));
/// The address of the party that calls or talks.
pub(in crate::protocols::tetrapol) const CALLER: Row = address!(RFSI.sender());

pub(super) const ORIGIN: Row = field("origin", 3).some_values(PLACES);
pub(super) const PLACES: &[Label] = &[is(0, "TETRAPOL"), is(1, "PABX"), is(2, "dispatch centre"), is(7, "several")];

type Element = (u64, &'static [Row]);

const CALL_KEY: Element =
    (0x03, &[field("call_key_length", 8), bits("call_key", octets_by("call_key_length"), MESSAGES)]);
const TTI: Element = (0x05, &[field("tti_z", 1), field("tti_y", 3), field("tti_x", 12)]);
const USER_PRIORITY: Element = (
    0x81,
    &[number("user_priority", 8, "PAS 0001-1-3 7.2.3.1")
        .some_values(&[is(0, "minimal"), is(1, "intermediate"), is(2, "maximal")])
        .brief("user priority {}")],
);
const SETUP: Element = (0x84, &[field("sil", 1), field("mod", 1), field("id", 1), reserved(2), ORIGIN]);
const PROFILE: Element = (0x85, &[field("profile_id", 8)]);

pub(super) const OPTIONS: Row =
    options(&[TTI, USER_PRIORITY, (0x82, &[COVERAGE_ID]), (0x83, &[KEY]), CALL_KEY, SETUP, PROFILE]);
/// Those of a message that has its coverage and key in fixed places.
pub(super) const ACTIVATION_OPTIONS: Row = options(&[TTI, USER_PRIORITY, CALL_KEY, SETUP, PROFILE]);
pub(super) const AUTHORISATION_OPTIONS: Row = options(&[TTI, USER_PRIORITY, (0x83, &[KEY_REFERENCE]), PROFILE]);

//! What a cell broadcasts about itself and its neighbours (PAS 0001-1-3 clause 6.1.3).

use super::elements::*;
use super::{MESSAGES, code, field};
use crate::Kind;
use crate::language::*;
use crate::types::tree::Stored;

const MODE: Row = number("mode", 3, "PAS 0001-1-3 6.1.7")
    .values(&[
        is(0, "normal"),
        is(1, "cut off from other base networks"),
        is(2, "cut off from the main switch"),
        is(3, "cut off from the radio switch"),
        is(4, "cut off from the base station controller"),
    ])
    .about("the fallback mode")
    .brief_unless(0, "{}");

const EXPERIMENTAL: Row = field("exp", 1).values(&[is(0, "operational"), is(1, "experimental")]);

const fn dbm(name: &'static str, of: &'static str, segments: &'static [Segment]) -> Row {
    derived(name, Derivation::Scaled { of, segments }, MESSAGES)
}

const ACCESS_LEVELS: &[Segment] = &[linear(0, 15, 4.0, -92.0)];

const RADIO: Row = include(&[
    field("tx_max", 3).some_values(&[is(0, "no limit")]),
    field("radio_link_timeout", 5).some_values(&[is(0, "the terminal's own")]),
    field("pwr_tx_adjust", 4),
    dbm("pwr_tx_adjust_dbm", "pwr_tx_adjust", &[linear(0, 15, 4.0, -76.0)]),
    field("rx_lev_access", 4),
    dbm("rx_lev_access_dbm", "rx_lev_access", ACCESS_LEVELS),
]);

const IN_DECIMAL: Formula =
    Formula { kind: Kind::Uint, compute: |digits| format!("{:x}", digits[0]).parse().ok().map(Stored::Uint) };

const CELL_BN: Row = field("cell_bn", 12).about("the base network's R field, as three digits of four bits");
const BASE_NETWORK: Row =
    derived("base_network", Derivation::Computed { of: &["cell_bn"], formula: &IN_DECIMAL }, "PAS 0001-1-3 4.2.2")
        .about("the first three digits of the addresses that are at home there");

const WHOLE_INFO: &[Row] = &[
    reserved(2),
    field("roam", 1).values(&[is(0, "visitors admitted"), is(1, "home terminals only")]),
    EXPERIMENTAL,
    field("ecch", 1).about("1 if there is an extended control channel"),
    field("atta", 1).about("1 if terminals attach and detach"),
    reserved(1),
    field("mux_type", 3).values(&[is(0, "default"), is(1, "paging every second")]),
    field("sim", 1).about("1 in a simulcast cell"),
    field("dc", 1).about("1 under double coverage or an umbrella cell"),
    field("country_code", 8).about("not a telephone or mobile country code").brief("country {}"),
    field("network", 4).brief("network {}"),
    field("version", 4),
    field("loc_mode", 2).values(&[is(0, "switch and base station"), is(1, "base station"), is(2, "loc_id")]),
    field("loc_id", 6).about("the location area"),
    BN_ID,
    CELL,
    CELL_BN,
    BASE_NETWORK,
    UPLINK_SCRAMBLING,
    RADIO,
    field("system_time", 8),
    number("min_reg_class", 4, "PAS 0001-1-3 6.2.3.1")
        .about("the lowest class of terminal that may register")
        .brief_unless(0, "registration class {}"),
    field("min_service_class", 4),
    reserved(4),
    field("superframe_cpt", 12).about("counts superframes"),
];

const SHORT_INFO: &[Row] = &[CELL, BN_ID, UPLINK_SCRAMBLING, RADIO, field("band", 4), CHANNEL_ID];

const NEIGHBOUR: Row = composite(
    "neighbour",
    "PAS 0001-1-3 6.1.3.2",
    &[
        field("bn_nb", 4).about("the place of its base network in neighbour_network, from 1"),
        CHANNEL_ID,
        field("same_bn", 1),
        field("same_loc", 1),
        reserved(1),
        EXPERIMENTAL,
        field("rxlev_access", 4),
    ],
);

const IDENTITIES: &[Row] = &[
    field("identities_length", 8),
    within(
        octets_by("identities_length"),
        &[repeat(Count::WhileBitsLeft(16), &composite("neighbour_identity", MESSAGES, &[LISTED_CELL, reserved(4)]))],
    ),
];

const NETWORK: Row = composite("neighbour_network", MESSAGES, &[CELL_BN, BASE_NETWORK]);
const NETWORKS: &[Row] = &[
    field("networks_length", 8),
    within(octets_by("networks_length"), &[repeat(Count::WhileBitsLeft(12), &NETWORK), PADDING]),
];

pub(super) const TSDUS: &[Table] = &[
    downlink(
        "D_SYSTEM_INFO",
        "PAS 0001-3-2; in doubt: the short form of the fallback modes",
        &[
            code(0x90),
            MODE,
            field("bch", 1).values(&[is(0, "frame 0"), is(1, "frame 100")]),
            when("mode", &[0], WHOLE_INFO),
            unless("mode", &[0], &[either(SHORT_INFO, WHOLE_INFO)]),
        ],
    ),
    downlink(
        "D_NEIGHBOURING_CELL",
        MESSAGES,
        &[
            code(0x94),
            reserved(4),
            field("cell_count", 4).brief("{} cells"),
            unless(
                "cell_count",
                &[0],
                &[
                    field("ccr_param", 8),
                    repeat(Count::By("cell_count"), &NEIGHBOUR),
                    options(&[(0x02, IDENTITIES), (0x04, NETWORKS)]),
                ],
            ),
        ],
    ),
];

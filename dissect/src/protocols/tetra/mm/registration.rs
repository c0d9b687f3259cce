//! Registering with a network, and leaving it.

use super::capabilities::{CELL_TYPES, CLASS_OF_MS, EXTENDED_CAPABILITIES};
use super::elements::*;
use super::group::{
    GROUP_IDENTITY_LOCATION_ACCEPT, GROUP_IDENTITY_LOCATION_DEMAND, GROUP_IDENTITY_REPORT, GROUP_REPORT_RESPONSE,
    LIFETIMES,
};
use super::pdu_type;
use super::security::{
    AUTHENTICATION_DOWNLINK, AUTHENTICATION_UPLINK, CIPHERING_PARAMETERS, GROUP_IDENTITY_SECURITY_RELATED_INFORMATION,
    SECURITY_DOWNLINK,
};
use crate::language::*;
use crate::protocols::tetra::mle::{LOCATION_AREA, NO_OR_YES, SUBSCRIBER_CLASS};

const LOCATION_UPDATE_TYPE: Row = number("location_update_type", 3, "16.10.35")
    .values(&[
        is(0, "roaming"),
        is(1, "migrating"),
        is(2, "periodic"),
        is(3, "ITSI attach"),
        is(4, "roaming with service restoration"),
        is(5, "migrating with service restoration"),
        is(6, "on demand"),
        is(7, "disabled radio"),
    ])
    .brief("{}");

const LOCATION_UPDATE_ACCEPT_TYPE: Row = number("location_update_accept_type", 3, "16.10.35a")
    .values(&[
        is(0, "roaming"),
        is(1, "temporary"),
        is(2, "periodic"),
        is(3, "ITSI attach"),
        is(4, "roaming with service restoration"),
        is(5, "migrating"),
        is(6, "on demand"),
        is(7, "disabled radio"),
    ])
    .brief("{}");

const REJECT_CAUSE: Row = number("reject_cause", 5, "16.10.42")
    .values(&[
        is(1, "unknown ITSI or ATSI"),
        is(2, "illegal radio"),
        is(3, "location area not allowed"),
        is(4, "location area unknown"),
        is(5, "network failure"),
        is(6, "congestion"),
        is(7, "forward registration failed"),
        is(8, "service not subscribed"),
        is(9, "mandatory element error"),
        is(10, "inconsistent message"),
        is(11, "roaming not supported"),
        is(12, "migration not supported"),
        is(13, "no cipher KSG"),
        is(14, "cipher KSG not supported"),
        is(15, "cipher key type not available"),
        is(16, "cipher key not available"),
        is(18, "ciphering required"),
        is(19, "authentication failed"),
        is(20, "conventional-access cell not permitted"),
        is(21, "direct-access cell not permitted"),
    ])
    .brief("{}");

const CIPHERING: Row = include(&[
    number("cipher_control", 1, "16.10.2").values(&[is(0, "ciphering off"), is(1, "ciphering on")]),
    when("cipher_control", &[1], &[CIPHERING_PARAMETERS]),
]);

const NEW_REGISTERED_AREA: Row = composite(
    "new_registered_area",
    "16.10.40",
    &[
        number("la_timer", 3, "16.10.33")
            .values(&[
                is(0, "10 minutes"),
                is(1, "30 minutes"),
                is(2, "1 hour"),
                is(3, "2 hours"),
                is(4, "4 hours"),
                is(5, "8 hours"),
                is(6, "24 hours"),
                is(7, "no limit"),
            ])
            .about("how long the registration in this area lasts"),
        LOCATION_AREA,
        optional_type2(&[
            &[number("lacc", 10, "16.10.31").about("the location area's country code")],
            &[number("lanc", 14, "16.10.32").about("the location area's network code")],
        ]),
    ],
);

/// A list control of up to 8 is the length of an ordered list; from 10 on, it is 8 more than that of an unordered one.
const ORDERED: Test = Test::Between(0, 8);
const UNORDERED: Test = Test::Between(10, 15);

const fn list_control(name: &'static str, clause: &'static str) -> Row {
    number(name, 4, clause)
        .values(const { &[is(0, "none listed"), span(1, 8, "in order of preference"), span(10, 15, "unordered")] })
}

const fn unordered_count(by: &'static str) -> Count {
    Count::Adjusted { by, plus: -8 }
}

const REQUIRED: &str = "required_cell_type_list_control";
const REQUIRED_CELL_TYPE: Row = number("required_cell_type", 3, "16.10.43a").values(CELL_TYPES);
const PREFERRED: &str = "preferred_cell_type_list_control";
const PREFERRED_CELL_TYPE: Row = number("preferred_cell_type", 3, "16.10.40a").values(CELL_TYPES);

const CELL_TYPE_LISTS: &[Row] = &[
    list_control(REQUIRED, "16.10.43b"),
    provided(REQUIRED, ORDERED, &[repeat(Count::By(REQUIRED), &REQUIRED_CELL_TYPE)]),
    provided(REQUIRED, UNORDERED, &[repeat(unordered_count(REQUIRED), &REQUIRED_CELL_TYPE)]),
    list_control(PREFERRED, "16.10.40b"),
    provided(PREFERRED, ORDERED, &[repeat(Count::By(PREFERRED), &PREFERRED_CELL_TYPE)]),
    provided(PREFERRED, UNORDERED, &[repeat(unordered_count(PREFERRED), &PREFERRED_CELL_TYPE)]),
];

const CELL_TYPE_CONTROL: Tagged = tagged(
    13,
    &composite(
        "cell_type_control",
        "16.10.1a",
        &[
            number("revert_to_user_application_setting", 1, "16.10.43e").values(NO_OR_YES),
            when("revert_to_user_application_setting", &[0], CELL_TYPE_LISTS),
            optional_type2(&[&[reserved(4)]]),
        ],
    ),
);

pub(super) const D_LOCATION_UPDATE_ACCEPT: Table = downlink(
    "D-LOCATION-UPDATE-ACCEPT",
    "16.9.2.7",
    &[
        pdu_type(5),
        LOCATION_UPDATE_ACCEPT_TYPE,
        optional(
            &[
                &[SSI],
                &[ADDRESS_EXTENSION],
                &[SUBSCRIBER_CLASS],
                &[ENERGY_SAVING_INFORMATION],
                &[SCCH_INFORMATION_AND_DISTRIBUTION],
            ],
            &[
                tagged(1, &number("default_group_attachment_lifetime", 2, "16.10.7a").values(LIFETIMES)),
                listed(2, &NEW_REGISTERED_AREA),
                tagged(3, &SECURITY_DOWNLINK),
                tagged(5, &GROUP_IDENTITY_LOCATION_ACCEPT),
                tagged(10, &AUTHENTICATION_DOWNLINK),
                GROUP_IDENTITY_SECURITY_RELATED_INFORMATION,
                CELL_TYPE_CONTROL,
                PROPRIETARY,
            ],
        ),
    ],
);

pub(super) const D_LOCATION_UPDATE_COMMAND: Table = downlink(
    "D-LOCATION-UPDATE-COMMAND",
    "16.9.2.8",
    &[
        pdu_type(6),
        GROUP_IDENTITY_REPORT,
        CIPHERING,
        optional(&[&[ADDRESS_EXTENSION]], &[CELL_TYPE_CONTROL, PROPRIETARY]),
    ],
);

pub(super) const D_LOCATION_UPDATE_REJECT: Table = downlink(
    "D-LOCATION-UPDATE-REJECT",
    "16.9.2.9",
    &[
        pdu_type(7),
        LOCATION_UPDATE_TYPE,
        REJECT_CAUSE,
        CIPHERING,
        optional(&[&[ADDRESS_EXTENSION]], &[CELL_TYPE_CONTROL, PROPRIETARY]),
    ],
);

pub(super) const D_LOCATION_UPDATE_PROCEEDING: Table = downlink(
    "D-LOCATION-UPDATE-PROCEEDING",
    "16.9.2.10",
    &[pdu_type(9), SSI.brief("visitor alias {}"), ADDRESS_EXTENSION, PROPRIETARY_ONLY],
);

pub(super) const U_LOCATION_UPDATE_DEMAND: Table = uplink(
    "U-LOCATION-UPDATE-DEMAND",
    "16.9.3.4",
    &[
        pdu_type(2),
        LOCATION_UPDATE_TYPE,
        number("request_to_append_la", 1, "16.10.43").values(NO_OR_YES),
        CIPHERING,
        optional(
            &[
                &[CLASS_OF_MS],
                &[ENERGY_SAVING_MODE],
                &[composite("la_information", "16.10.34", &[LOCATION_AREA, reserved(1)])],
                &[SSI],
                &[ADDRESS_EXTENSION],
            ],
            &[
                tagged(3, &GROUP_IDENTITY_LOCATION_DEMAND),
                GROUP_REPORT_RESPONSE,
                tagged(9, &AUTHENTICATION_UPLINK),
                tagged(11, &EXTENDED_CAPABILITIES),
                PROPRIETARY,
            ],
        ),
    ],
);

pub(super) const U_ITSI_DETACH: Table =
    uplink("U-ITSI-DETACH", "16.9.3.3", &[pdu_type(1), optional(&[&[ADDRESS_EXTENSION]], &[PROPRIETARY])]);

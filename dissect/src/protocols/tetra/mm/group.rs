//! Attaching and detaching groups.

use super::elements::{ADDRESS_EXTENSION, GSSI, PROPRIETARY};
use super::pdu_type;
use super::security::GROUP_IDENTITY_SECURITY_RELATED_INFORMATION;
use crate::language::*;

const ATTACH: u64 = 0;
const DETACH: u64 = 1;
const ATTACH_OR_DETACH: &str = "group_identity_attach_detach_type_identifier";
const TYPE_IDENTIFIER: Row =
    number(ATTACH_OR_DETACH, 1, "16.10.18").values(&[is(ATTACH, "attach"), is(DETACH, "detach")]);

pub(super) const LIFETIMES: &[Label] = &[
    is(0, "no attachment needed"),
    is(1, "attach at the next ITSI attach"),
    is(2, "not allowed at the next ITSI attach"),
    is(3, "attach at the next location update"),
];

const CLASS_OF_USAGE: Row = number("class_of_usage", 3, "16.10.6")
    .values(&[
        is(0, "class 1"),
        is(1, "class 2"),
        is(2, "class 3"),
        is(3, "class 4"),
        is(4, "class 5"),
        is(5, "class 6"),
        is(6, "class 7"),
        is(7, "class 8"),
    ])
    .about("the group's priority for the user");

const ADDRESS_TYPE: &str = "group_identity_address_type";
const ADDRESS_TYPES: &[Label] = &[is(0, "GSSI"), is(1, "GTSI"), is(2, "(V)GSSI"), is(3, "GTSI and (V)GSSI")];

const ATTACHED_OR_DETACHED_GSSI: &[Row] = &[
    when(ATTACH_OR_DETACH, &[ATTACH], &[GSSI.brief("attach {}")]),
    when(ATTACH_OR_DETACH, &[DETACH], &[GSSI.brief("detach {}")]),
];

const GROUP_ADDRESS: Row = include(&[
    when(ADDRESS_TYPE, &[0, 1, 3], ATTACHED_OR_DETACHED_GSSI),
    when(ADDRESS_TYPE, &[1, 3], &[ADDRESS_EXTENSION]),
    when(ADDRESS_TYPE, &[2, 3], &[ssi("v_gssi", "16.10.52").about("the group's SSI in a visited network")]),
]);

const GROUP_IDENTITY_ATTACHMENT: Row = composite(
    "group_identity_attachment",
    "16.10.19",
    &[number("group_identity_attachment_lifetime", 2, "16.10.16").values(LIFETIMES), CLASS_OF_USAGE],
);

const DETACHMENT_DOWNLINK: Row = number("group_identity_detachment_downlink", 2, "16.10.20").values(&[
    is(0, "unknown group"),
    is(1, "temporary 1"),
    is(2, "temporary 2"),
    is(3, "permanent"),
]);

const DETACHMENT_UPLINK: Row = number("group_identity_detachment_uplink", 2, "16.10.21").values(&[
    is(0, "unknown group"),
    is(1, "no valid end-to-end key"),
    is(2, "by the user"),
    is(3, "capacity exceeded"),
]);

const GROUP_IDENTITY_DOWNLINK: Tagged = listed(
    7,
    &composite(
        "group_identity_downlink",
        "16.10.22",
        &[
            TYPE_IDENTIFIER,
            when(ATTACH_OR_DETACH, &[ATTACH], &[GROUP_IDENTITY_ATTACHMENT]),
            when(ATTACH_OR_DETACH, &[DETACH], &[DETACHMENT_DOWNLINK]),
            number(ADDRESS_TYPE, 2, "16.10.15").values(ADDRESS_TYPES),
            GROUP_ADDRESS,
        ],
    ),
);

const GROUP_IDENTITY_UPLINK: Tagged = listed(
    8,
    &composite(
        "group_identity_uplink",
        "16.10.27",
        &[
            TYPE_IDENTIFIER,
            when(ATTACH_OR_DETACH, &[ATTACH], &[CLASS_OF_USAGE]),
            when(ATTACH_OR_DETACH, &[DETACH], &[DETACHMENT_UPLINK]),
            // The last type is reserved in this direction.
            number(ADDRESS_TYPE, 2, "16.10.15").values(ADDRESS_TYPES.split_at(3).0),
            when(ADDRESS_TYPE, &[3], &[STOP]),
            GROUP_ADDRESS,
        ],
    ),
);

pub(super) const GROUP_IDENTITY_REPORT: Row = number("group_identity_report", 1, "16.10.26")
    .values(&[is(0, "not requested"), is(1, "requested")])
    .brief_unless(0, "group report {}");

pub(super) const GROUP_REPORT_RESPONSE: Tagged =
    tagged(4, &number("group_report_response", 1, "16.10.27a").values(&[is(0, "complete")]).brief("group report {}"));

const ATTACH_DETACH_MODE: Row = number("group_identity_attach_detach_mode", 1, "16.10.17")
    .values(&[is(0, "amend"), is(1, "replace all groups")])
    .brief_unless(0, "{}");

const OUTCOMES: &[Label] = &[is(0, "all accepted"), is(1, "some rejected")];
const ACCEPT_REJECT: Row = number("group_identity_accept_reject", 1, "16.10.12").values(OUTCOMES).brief_unless(0, "{}");

pub(super) const GROUP_IDENTITY_LOCATION_ACCEPT: Row = composite(
    "group_identity_location_accept",
    "16.10.23",
    &[ACCEPT_REJECT, reserved(1), optional(&[], &[GROUP_IDENTITY_DOWNLINK])],
);

pub(super) const GROUP_IDENTITY_LOCATION_DEMAND: Row = composite(
    "group_identity_location_demand",
    "16.10.24",
    &[reserved(1), ATTACH_DETACH_MODE, optional(&[], &[GROUP_IDENTITY_UPLINK])],
);

pub(super) const D_ATTACH_DETACH_GROUP_IDENTITY: Table = downlink(
    "D-ATTACH-DETACH-GROUP-IDENTITY",
    "16.9.2.1",
    &[
        pdu_type(10),
        GROUP_IDENTITY_REPORT,
        number("group_identity_acknowledgement_request", 1, "16.10.13")
            .values(&[is(0, "not requested"), is(1, "requested")]),
        ATTACH_DETACH_MODE,
        optional(
            &[],
            &[GROUP_REPORT_RESPONSE, GROUP_IDENTITY_DOWNLINK, GROUP_IDENTITY_SECURITY_RELATED_INFORMATION, PROPRIETARY],
        ),
    ],
);

pub(super) const D_ATTACH_DETACH_GROUP_IDENTITY_ACKNOWLEDGEMENT: Table = downlink(
    "D-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT",
    "16.9.2.2",
    &[
        pdu_type(11),
        ACCEPT_REJECT,
        reserved(1),
        optional(&[], &[GROUP_IDENTITY_DOWNLINK, GROUP_IDENTITY_SECURITY_RELATED_INFORMATION, PROPRIETARY]),
    ],
);

pub(super) const U_ATTACH_DETACH_GROUP_IDENTITY: Table = uplink(
    "U-ATTACH-DETACH-GROUP-IDENTITY",
    "16.9.3.1",
    &[
        pdu_type(7),
        GROUP_IDENTITY_REPORT,
        ATTACH_DETACH_MODE,
        optional(&[], &[GROUP_REPORT_RESPONSE, GROUP_IDENTITY_UPLINK, PROPRIETARY]),
    ],
);

pub(super) const U_ATTACH_DETACH_GROUP_IDENTITY_ACKNOWLEDGEMENT: Table = uplink(
    "U-ATTACH-DETACH-GROUP-IDENTITY-ACKNOWLEDGEMENT",
    "16.9.3.2",
    &[
        pdu_type(8),
        number("group_identity_acknowledgement_type", 1, "16.10.14").values(OUTCOMES).brief_unless(0, "{}"),
        optional(&[], &[GROUP_IDENTITY_UPLINK, PROPRIETARY]),
    ],
);

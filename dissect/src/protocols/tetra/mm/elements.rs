//! Elements that several kinds of MM PDU share.

use crate::language::*;
use crate::protocols::tetra::identity::mni;

pub(super) const SSI: Row = ssi("ssi", "16.10.44");
pub(super) const GSSI: Row = ssi("gssi", "16.10.28");
pub(super) const ADDRESS_EXTENSION: Row = mni("address_extension", "16.10.1");

pub(super) const PROPRIETARY: Tagged = tagged(
    15,
    &composite(
        "proprietary",
        "16.10.41",
        &[number("proprietary_element_owner", 8, "16.10.41"), bits("proprietary_information", REST, "16.10.41")],
    ),
);

/// How a PDU ends that has no other optional element.
pub(super) const PROPRIETARY_ONLY: Row = optional(&[], &[PROPRIETARY]);

pub(super) const FRAME_NUMBER: Row = number("frame_number", 5, "16.10.11");
pub(super) const MULTIFRAME_NUMBER: Row = number("multiframe_number", 6, "16.10.38");
pub(super) const TIMESLOTS: &[Label] =
    &[is(0, "timeslot 1"), is(1, "timeslot 2"), is(2, "timeslot 3"), is(3, "timeslot 4")];

pub(super) const ENERGY_SAVING_MODE: Row = number("energy_saving_mode", 3, "16.10.9")
    .values(&[
        is(0, "stay alive"),
        is(1, "economy mode 1"),
        is(2, "economy mode 2"),
        is(3, "economy mode 3"),
        is(4, "economy mode 4"),
        is(5, "economy mode 5"),
        is(6, "economy mode 6"),
        is(7, "economy mode 7"),
    ])
    .brief_unless(0, "{}");

pub(super) const ENERGY_SAVING_INFORMATION: Row =
    composite("energy_saving_information", "16.10.10", &[ENERGY_SAVING_MODE, FRAME_NUMBER, MULTIFRAME_NUMBER])
        .about("the economy mode, and the frame in which it starts");

pub(super) const SCCH_INFORMATION_AND_DISTRIBUTION: Row = composite(
    "scch_information_and_distribution_on_18th_frame",
    "16.10.46",
    &[
        number("scch_information", 4, "16.10.45")
            .some_values(&[span(12, 15, Labels::RESERVED)])
            .about("the parameter from which a radio works out its common control channel"),
        number("distribution_on_18th_frame", 2, "16.10.8").values(TIMESLOTS).about("where to listen in minimum mode"),
    ],
);

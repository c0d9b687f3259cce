//! Authentication of a radio, of a network, or of both (clause A.1).

use crate::language::*;
use crate::protocols::tetra::mm::elements::PROPRIETARY_ONLY;
use crate::protocols::tetra::mm::pdu_type;

const D_AUTHENTICATION: Row = pdu_type(1);
const U_AUTHENTICATION: Row = pdu_type(0);

const fn sub_type(value: u64) -> Row {
    fixed("authentication_sub_type", 2, value, annex!("A.8.6"))
}

pub(super) const RANDOM_CHALLENGE: Row =
    bits("random_challenge", Length::Exactly(80), annex!("A.8.62")).about("RAND1 on the downlink, RAND2 on the uplink");
pub(super) const RANDOM_SEED: Row = bits("random_seed", Length::Exactly(80), annex!("A.8.63"));
const RESPONSE_VALUE: Row =
    bits("response_value", Length::Exactly(32), annex!("A.8.66")).about("RES1 on the uplink, RES2 on the downlink");

pub(super) const AUTHENTICATION_RESULT: Row = number("authentication_result", 1, annex!("A.8.5"))
    .values(&[is(0, "failed"), is(1, "successful")])
    .about("also successful where no authentication is in progress");

const MUTUAL: &str = "mutual_authentication_flag";
const MUTUAL_FLAG: Row =
    number(MUTUAL, 1, annex!("A.8.50")).values(&[is(0, "one way"), is(1, "mutual")]).brief_unless(0, "{}");

const RESPONSE: Row =
    include(&[RESPONSE_VALUE, MUTUAL_FLAG, when(MUTUAL, &[1], &[RANDOM_CHALLENGE]), PROPRIETARY_ONLY]);

const RESULT: Row =
    include(&[AUTHENTICATION_RESULT.brief("{}"), MUTUAL_FLAG, when(MUTUAL, &[1], &[RESPONSE_VALUE]), PROPRIETARY_ONLY]);

const REJECT: Row = include(&[
    number("authentication_reject_reason", 3, annex!("A.8.4")).values(&[is(0, "not supported")]).brief("{}"),
    optional(&[], &[]),
]);

pub(in crate::protocols::tetra::mm) const D_AUTHENTICATION_DEMAND: Table = downlink(
    "D-AUTHENTICATION-DEMAND",
    annex!("A.1.1"),
    &[D_AUTHENTICATION, sub_type(0), RANDOM_CHALLENGE, RANDOM_SEED, PROPRIETARY_ONLY],
);

pub(in crate::protocols::tetra::mm) const D_AUTHENTICATION_RESPONSE: Table =
    downlink("D-AUTHENTICATION-RESPONSE", annex!("A.1.3"), &[D_AUTHENTICATION, sub_type(1), RANDOM_SEED, RESPONSE]);

pub(in crate::protocols::tetra::mm) const D_AUTHENTICATION_RESULT: Table =
    downlink("D-AUTHENTICATION-RESULT", annex!("A.1.4"), &[D_AUTHENTICATION, sub_type(2), RESULT]);

pub(in crate::protocols::tetra::mm) const D_AUTHENTICATION_REJECT: Table =
    downlink("D-AUTHENTICATION-REJECT", annex!("A.1.2"), &[D_AUTHENTICATION, sub_type(3), REJECT]);

pub(in crate::protocols::tetra::mm) const U_AUTHENTICATION_DEMAND: Table = uplink(
    "U-AUTHENTICATION-DEMAND",
    annex!("A.1.5"),
    &[U_AUTHENTICATION, sub_type(0), RANDOM_CHALLENGE, PROPRIETARY_ONLY],
);

pub(in crate::protocols::tetra::mm) const U_AUTHENTICATION_RESPONSE: Table =
    uplink("U-AUTHENTICATION-RESPONSE", annex!("A.1.7"), &[U_AUTHENTICATION, sub_type(1), RESPONSE]);

pub(in crate::protocols::tetra::mm) const U_AUTHENTICATION_RESULT: Table =
    uplink("U-AUTHENTICATION-RESULT", annex!("A.1.8"), &[U_AUTHENTICATION, sub_type(2), RESULT]);

pub(in crate::protocols::tetra::mm) const U_AUTHENTICATION_REJECT: Table =
    uplink("U-AUTHENTICATION-REJECT", annex!("A.1.6"), &[U_AUTHENTICATION, sub_type(3), REJECT]);

//! The activation request and state of talking party identification.
//!
//! The PDU tables give each 8 bits, while their own tables leave out the parts that do not apply. Both forms are read.

use super::END;
use crate::language::*;

const REQUEST: &str = "EN 300 392-12-3 5.2.2.5";
const STATE: &str = "EN 300 392-12-3 5.2.2.7";

const ON: &[u64] = &[1];
const SENT: &[Label] = &[is(0, "not sent"), is(1, "sent")];

const SPEECH_OPTIONS: &[Row] = &[
    number("speech_call_mnemonic_name", 1, REQUEST).values(SENT),
    number("speech_call_priority_levels", 1, REQUEST).values(SENT),
];

const DATA_OPTIONS: &[Row] = &[
    number("data_call_mnemonic_name", 1, REQUEST).values(SENT),
    number("data_call_priority_levels", 1, REQUEST).values(SENT),
];

const SPEECH_REQUEST: Row =
    number("speech_call_activation", 2, REQUEST).values(&[is(0, "deactivate"), is(1, "activate"), is(2, "no change")]);
const DATA_REQUEST: Row = SPEECH_REQUEST.renamed("data_call_activation");

const fn request(rows: &'static [Row]) -> Row {
    composite("activation_request", REQUEST, rows)
}

const SHORT_REQUEST: Row = request(&[
    SPEECH_REQUEST,
    when("speech_call_activation", ON, SPEECH_OPTIONS),
    DATA_REQUEST,
    when("data_call_activation", ON, DATA_OPTIONS),
]);

const FULL_REQUEST: Row = request(&[SPEECH_REQUEST, include(SPEECH_OPTIONS), DATA_REQUEST, include(DATA_OPTIONS)]);

pub(super) const REQUEST_AND_END: Row = either(&[SHORT_REQUEST, END], &[FULL_REQUEST, END]);

const SPEECH_SUBSCRIPTION: Row =
    number("speech_call_subscription", 1, STATE).values(&[is(0, "not subscribed"), is(1, "subscribed")]);
const DATA_SUBSCRIPTION: Row = SPEECH_SUBSCRIPTION.renamed("data_call_subscription");

const SPEECH_STATE: Row =
    number("speech_call_activation", 1, STATE).values(&[is(0, "deactivated"), is(1, "activated")]);
const DATA_STATE: Row = SPEECH_STATE.renamed("data_call_activation");

const fn state(rows: &'static [Row]) -> Row {
    composite("activation_state", STATE, rows)
}

const SHORT_STATE: Row = state(&[
    SPEECH_SUBSCRIPTION,
    when("speech_call_subscription", ON, &[SPEECH_STATE, when("speech_call_activation", ON, SPEECH_OPTIONS)]),
    DATA_SUBSCRIPTION,
    when("data_call_subscription", ON, &[DATA_STATE, when("data_call_activation", ON, DATA_OPTIONS)]),
]);

const FULL_STATE: Row = state(&[
    SPEECH_SUBSCRIPTION,
    SPEECH_STATE,
    include(SPEECH_OPTIONS),
    DATA_SUBSCRIPTION,
    DATA_STATE,
    include(DATA_OPTIONS),
]);

pub(super) const STATE_AND_END: Row = either(&[SHORT_STATE, END], &[FULL_STATE, END]);

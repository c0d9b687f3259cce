//! Every MLE, MM and CMCE PDU either has a rule in the tracker, or needs none for a reason that stands here.

use super::broadcast::Broadcast;
use super::messages::Messages;
use super::mobility::Mobility;
use crate::{Layer, pdus};

/// The rules of `calls` do not go by one list of names.
const CALLS: &str = "
    U-SETUP D-SETUP D-CALL-PROCEEDING U-ALERT D-ALERT U-CONNECT D-CONNECT D-CONNECT-ACKNOWLEDGE U-INFO D-INFO
    U-TX-DEMAND D-TX-GRANTED U-TX-CEASED D-TX-CEASED D-TX-INTERRUPT D-TX-WAIT D-TX-CONTINUE
    U-DISCONNECT D-DISCONNECT U-RELEASE D-RELEASE CMCE-FUNCTION-NOT-SUPPORTED
    U-RESTORE U-CALL-RESTORE D-RESTORE-ACK D-CALL-RESTORE D-RESTORE-FAIL";

/// The sub-PDUs of MM STATUS that the rule for that PDU reads.
const STATUSES: &str = "
    D-CHANGE-OF-ENERGY-SAVING-MODE-REQUEST D-CHANGE-OF-ENERGY-SAVING-MODE-RESPONSE U-CHANGE-OF-ENERGY-SAVING-MODE-RESPONSE
    D-DUAL-WATCH-MODE-RESPONSE D-TERMINATING-DUAL-WATCH-MODE-RESPONSE D-CHANGE-OF-DUAL-WATCH-MODE-REQUEST
    U-CHANGE-OF-DUAL-WATCH-MODE-RESPONSE U-START-OF-DIRECT-MODE-OPERATION";

const NEED_NONE: &[(&str, &str)] = &[
    (
        "U-CHANGE-OF-ENERGY-SAVING-MODE-REQUEST U-DUAL-WATCH-MODE-REQUEST U-TERMINATING-DUAL-WATCH-MODE-REQUEST",
        "a wish changes nothing: the network's answer sets the mode (16.7)",
    ),
    (
        "D-MS-FREQUENCY-BANDS-REQUEST U-MS-FREQUENCY-BANDS-INFORMATION D-DISTANCE-REPORTING-REQUEST",
        "no answer is required, and no record holds a radio's bands or distance (16.4.10, 16.4.11)",
    ),
    (
        "D-DM-SCK-ACTIVATE-DEMAND U-DM-SCK-ACTIVATE-RESULT",
        "they choose keys for direct mode, and change nothing in a cell",
    ),
    (
        "U-CHANNEL-REQUEST D-CHANNEL-RESPONSE U-CHANNEL-CLASS-ADVICE U-IRREGULAR-CHANNEL-ADVICE",
        "they advise on a packet data channel; a change of channel comes as an allocation in the MAC",
    ),
    ("D-NWRK-BROADCAST-EXTENSION", "it has channel classes and irregular channels, which no record holds"),
    ("D-MLE-SYNC-DA D-MLE-SYSINFO-DA D-MLE-SYSINFO-Q", "they are sent only on QAM channels, which are not received"),
];

#[test]
fn every_pdu_has_a_rule_or_a_reason_for_none() {
    let is_in = |list: &str, name: &str| list.split_whitespace().any(|listed| listed == name);
    let declared: Vec<_> =
        pdus().into_iter().filter(|it| matches!(it.layer, Layer::Mle | Layer::Mm | Layer::Cmce)).collect();
    for name in declared.iter().map(|pdu| pdu.name) {
        let rules = [Broadcast::has_rule, Messages::has_rule, Mobility::has_rule];
        let has_rule = rules.iter().any(|has_rule| has_rule(name)) || is_in(CALLS, name) || is_in(STATUSES, name);
        assert_ne!(has_rule, NEED_NONE.iter().any(|(names, _)| is_in(names, name)), "{name} must have one of the two");
    }
    for name in NEED_NONE.iter().map(|&(names, _)| names).chain([CALLS, STATUSES]).flat_map(str::split_whitespace) {
        assert!(declared.iter().any(|pdu| pdu.name == name), "no PDU is named {name}");
    }
}

//! A radio, and its dealings with the network.

use serde::Serialize;

use super::place::{addresses, named};
use crate::track::{Address, Place, Position, ProcedureId};

/// What is known of one radio.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Subscriber {
    /// Its address.
    pub ssi: Address,
    /// The name or OPTA that last went with its speech or data. It comes from the air and may hold any character.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// Where it was last heard, or heard of.
    #[serde(flatten)]
    pub place: Place,
    /// When that was, in seconds from the start of the input.
    pub time: f64,
    /// Whether it is registered, if a registration or its end was heard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub registered: Option<bool>,
    /// The groups that it was heard to attach to: at most 256.
    #[serde(serialize_with = "addresses")]
    pub groups: Vec<Address>,
    /// What the network was heard to disable: in TETRAPOL `access`, `traffic` or `service`. In TETRA it is for
    /// how long: `temporary` or `permanent`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub disabled: Option<&'static str>,
    /// Its equipment identity, as 15 hexadecimal digits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tei: Option<String>,
    /// Whether it passed its last authentication.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub authenticated: Option<bool>,
    /// Its energy economy mode: from 1 to 7, or 0 if it stays awake.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub energy_economy: Option<u8>,
    /// Whether its calls are forwarded, if that was heard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forwarded: Option<bool>,
    /// In TETRAPOL, the profile by which the network polls it for data; 0 for none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub polling_profile: Option<u8>,
    /// Its last position.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<Box<Position>>,
    /// Whether its last location report had no position.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub no_fix: bool,
    /// How many of its registrations were accepted.
    pub registrations: u32,
    /// How many were rejected.
    pub rejections: u32,
    /// How often it was heard to come from or leave for another cell.
    pub reselections: u32,
    /// The lifetimes that the network gave to its `groups`, where heard.
    #[serde(skip)]
    pub(crate) lifetimes: Vec<(Address, u8)>,
    /// The states of its equipment and of its subscription, numbered as in U-DISABLE STATUS.
    #[serde(skip)]
    pub(crate) disablings: [u8; 2],
}

impl Subscriber {
    pub(crate) fn new(ssi: Address, place: Place, time: f64) -> Self {
        Self {
            ssi,
            place,
            time,
            registered: None,
            groups: Vec::new(),
            label: None,
            disabled: None,
            tei: None,
            authenticated: None,
            energy_economy: None,
            no_fix: false,
            forwarded: None,
            polling_profile: None,
            position: None,
            registrations: 0,
            rejections: 0,
            reselections: 0,
            lifetimes: Vec::new(),
            disablings: [0; 2],
        }
    }
}

/// A group that was called or attached to. Its members are the subscribers that list it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// Its address.
    pub ssi: Address,
    /// The name with which the network assigned it. It comes from the air and may hold any character.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// Where it was last heard of.
    #[serde(flatten)]
    pub place: Place,
    /// When that was, in seconds from the start of the input.
    pub time: f64,
    /// How many calls it has had.
    pub calls: u32,
}

/// One exchange about where a radio is, who it is, what it may do, or which groups it listens to.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Registration {
    /// The [`procedure`](crate::Pdu::procedure) of its PDUs.
    pub id: ProcedureId,
    /// The time of its first PDU, in seconds from the start of the input.
    pub time: f64,
    /// Where it was heard.
    #[serde(flatten)]
    pub place: Place,
    /// The radio.
    pub ssi: Address,
    /// What it is about.
    pub kind: RegistrationKind,
    /// Why the radio registers, such as `ITSI attach` or `roaming`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'static str>,
    /// How it ended; absent if no answer is due, or none was heard but one may have been sent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outcome: Option<Outcome>,
    /// Why it was rejected.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<&'static str>,
    /// Seconds from the request to the answer, if both were heard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duration: Option<f64>,
    /// Whether the registration holds only while the cell is cut off from its network.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub temporary: bool,
    /// Whether the radio passed an authentication on the way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub authenticated: Option<bool>,
    /// What is disabled or enabled in TETRA: `subscription`, `equipment` or `subscription and equipment`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<&'static str>,
    /// The equipment identity that was named on the way, as 15 hexadecimal digits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tei: Option<String>,
    /// The [`identifier`](crate::track::Neighbour::identifier) of the neighbour that a radio wants to leave for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub neighbour: Option<u8>,
    /// The answer to a registration in that neighbour, which the radio asked for before it left.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forward_registration: Option<Outcome>,
    /// Whether it detaches every group that it does not attach.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub replaces_groups: bool,
    /// In TETRAPOL, the profile by which the network will poll the radio for data; 0 for none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub polling_profile: Option<u8>,
    /// The groups that it attaches.
    #[serde(serialize_with = "addresses")]
    pub attached: Vec<Address>,
    /// The groups that it detaches.
    #[serde(serialize_with = "addresses")]
    pub detached: Vec<Address>,
}

impl Registration {
    pub(crate) fn new(id: ProcedureId, time: f64, place: Place, ssi: Address, kind: RegistrationKind) -> Self {
        let (attached, detached) = (Vec::new(), Vec::new());
        Self {
            id,
            time,
            place,
            ssi,
            kind,
            reason: None,
            outcome: None,
            cause: None,
            duration: None,
            temporary: false,
            authenticated: None,
            scope: None,
            tei: None,
            neighbour: None,
            forward_registration: None,
            replaces_groups: false,
            polling_profile: None,
            attached,
            detached,
        }
    }
}

named! {
    /// What a [`Registration`] is about.
    RegistrationKind {
        /// A radio registers.
        Registration "registration",
        /// A radio leaves the network.
        Deregistration "deregistration",
        /// Groups are attached or detached.
        GroupAttachment "group_attachment",
        /// A radio announces that it leaves for another cell.
        Reselection "reselection",
        /// A radio shows that it is still there.
        ActivityReport "activity_report",
        /// The network disables a radio.
        Disabling "disabling",
        /// The network enables it again.
        Enabling "enabling",
        /// Call forwarding is set or cleared.
        Forwarding "forwarding",
        /// A radio or the network proves who it is, outside any other exchange.
        Authentication "authentication",
        /// A radio from another cell asks to go on with its call, and is not heard to succeed.
        Restoration "restoration",
    }
}

named! {
    /// How a request ended.
    Outcome {
        /// It was granted.
        Accepted "accepted",
        /// It was refused, in whole or in part.
        Rejected "rejected",
        /// No answer came, though reception was good.
        Unanswered "unanswered",
    }
}

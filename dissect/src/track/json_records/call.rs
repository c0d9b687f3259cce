//! A call, with its talk spurts and channels. Times are seconds from the start of the input.

use serde::Serialize;

use super::place::{addresses, named};
use crate::track::{Address, CircuitMode, Place, ProcedureId, Traffic};

const MOST_SPURTS: usize = 1024;

/// One call in one cell.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Call {
    /// The [`procedure`](crate::Pdu::procedure) of its PDUs.
    pub id: ProcedureId,
    /// Where it was first heard.
    #[serde(flatten)]
    pub place: Place,
    /// The network's first number for it; in TETRA, 0 if it got none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call_identifier: Option<u16>,
    /// Who can take part.
    pub kind: CallKind,
    /// How far it has come, or how it ended.
    pub state: CallState,
    /// The group or radio that was called.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub called: Option<Address>,
    /// The radio that called.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub caller: Option<Address>,
    /// The caller's [`label`](crate::track::Subscriber::label), once the call has its record.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub caller_label: Option<String>,
    /// The further groups that it was announced to, where groups are patched together: at most 64.
    #[serde(serialize_with = "addresses", skip_serializing_if = "Vec::is_empty")]
    pub also_called: Vec<Address>,
    /// The number that was dialled behind the gateway that is `called`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub called_number: Option<String>,
    /// The short number that was dialled in place of an SSI.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub called_short_number: Option<u8>,
    /// The caller's number behind the gateway that is `caller`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub caller_number: Option<String>,
    /// The digits that were keyed during it: the first 256.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dtmf: Option<String>,
    /// The time of its first PDU.
    pub start: f64,
    /// When it was put through, if that was heard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub connected: Option<f64>,
    /// When it ended; absent while it is open, and so at the end of the input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<f64>,
    /// The last sign of it, in a PDU or on its channel.
    pub last_heard: f64,
    /// Seconds from the caller's request until it was put through or the called radio rang.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup_time: Option<f64>,
    /// Its priority, as on the air.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub priority: Option<u8>,
    /// In TETRAPOL, the caller's rank among calls of one priority.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user_priority: Option<u8>,
    /// In TETRAPOL, a group call's coverage or open channel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<u8>,
    /// In TETRAPOL, how its terminals were woken, if that was heard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub woken_by: Option<super::tetrapol::WakeUp>,
    /// In TETRAPOL, the cell's polling for the group, if that was heard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub voice_polling: Option<super::tetrapol::VoicePolling>,
    /// Whether it has emergency priority.
    pub emergency: bool,
    /// Whether any of it was encrypted end to end, or in direct mode on the air interface.
    pub encrypted: bool,
    /// Whether its signalling is encrypted on the air interface, be it decrypted or not.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub air_encrypted: bool,
    /// What stands for the called group or radio on the air, while no key reveals it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encrypted_ssi: Option<u32>,
    /// Whether both parties talk at once. Such a call has no talk spurts.
    pub duplex: bool,
    /// What it carries: `speech`, or a kind of circuit-mode data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub service: Option<&'static str>,
    /// The same for a decoder, in TETRA.
    #[serde(skip)]
    pub circuit_mode: Option<CircuitMode>,
    /// What its traffic slots held.
    #[serde(flatten)]
    pub traffic: Traffic,
    /// Whether its set-up waited in a queue.
    pub queued: bool,
    /// Whether it was already under way when it was first heard.
    pub picked_up: bool,
    /// How the network announced it to radios that come late.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub late_entry: Option<LateEntry>,
    /// The members that answered late entry or a poll: the first 1024.
    #[serde(serialize_with = "addresses", skip_serializing_if = "Vec::is_empty")]
    pub answered_by: Vec<Address>,
    /// How it held its channel between talk spurts, if that showed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trunking: Option<Trunking>,
    /// How often a radio was restored to it after a change of cell.
    pub restorations: u32,
    /// Who talked when: the latest 1024.
    pub talk_spurts: Vec<TalkSpurt>,
    /// How many earlier talk spurts are left out.
    #[serde(skip_serializing_if = "is_zero")]
    pub talk_spurts_omitted: u64,
    /// The radios that are queued to talk.
    #[serde(serialize_with = "addresses", skip_serializing_if = "Vec::is_empty")]
    pub waiting: Vec<Address>,
    /// Its traffic channels: the latest 256.
    pub channels: Vec<TrafficChannel>,
    /// Why it was cleared, as on the air.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub disconnect_cause: Option<u8>,
    /// What that cause means.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub disconnect_cause_name: Option<&'static str>,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl Call {
    pub(crate) fn new(id: ProcedureId, place: Place, start: f64) -> Self {
        Self {
            id,
            place,
            call_identifier: None,
            kind: CallKind::Unknown,
            state: CallState::SettingUp,
            called: None,
            caller: None,
            caller_label: None,
            also_called: Vec::new(),
            called_number: None,
            called_short_number: None,
            caller_number: None,
            dtmf: None,
            answered_by: Vec::new(),
            start,
            connected: None,
            end: None,
            last_heard: start,
            setup_time: None,
            priority: None,
            user_priority: None,
            coverage: None,
            woken_by: None,
            voice_polling: None,
            emergency: false,
            encrypted: false,
            air_encrypted: false,
            encrypted_ssi: None,
            duplex: false,
            service: None,
            circuit_mode: None,
            traffic: Traffic::default(),
            queued: false,
            picked_up: false,
            late_entry: None,
            trunking: None,
            restorations: 0,
            talk_spurts: Vec::new(),
            talk_spurts_omitted: 0,
            waiting: Vec::new(),
            channels: Vec::new(),
            disconnect_cause: None,
            disconnect_cause_name: None,
        }
    }

    pub(crate) fn add_spurt(&mut self, spurt: TalkSpurt) {
        if self.talk_spurts.len() == MOST_SPURTS {
            self.talk_spurts.remove(0);
            self.talk_spurts_omitted += 1;
        }
        self.talk_spurts.push(spurt);
    }

    pub(crate) fn end_spurt(&mut self, time: f64) {
        self.talk_spurts.last_mut().into_iter().for_each(|spurt| spurt.end = spurt.end.or(Some(time)));
    }

    /// The talk spurt that is under way.
    pub fn talking(&self) -> Option<&TalkSpurt> {
        self.talk_spurts.last().filter(|spurt| spurt.end.is_none())
    }

    /// Seconds from its start to its end, or to the last sign of it.
    pub fn duration(&self) -> f64 {
        self.end.unwrap_or(self.last_heard) - self.start
    }
}

named! {
    /// Who can take part in a call.
    CallKind {
        /// The members of a group.
        Group "group",
        /// Two parties.
        Individual "individual",
        /// A group that may only listen.
        Broadcast "broadcast",
        /// No PDU that tells was heard.
        Unknown "unknown",
    }
}

named! {
    /// How far a call has come, or how it ended.
    CallState {
        /// Asked for, but not yet put through.
        SettingUp "setting_up",
        /// Put through.
        Active "active",
        /// Put through, and then cleared.
        Released "released",
        /// Cleared before it was put through, or never answered.
        Failed "failed",
        /// No more was heard of it, and no release.
        TimedOut "timed_out",
    }
}

named! {
    /// How a call holds its channel between talk spurts.
    Trunking {
        /// It keeps the channel.
        Message "message",
        /// It gives the channel up at once.
        Transmission "transmission",
        /// It gives the channel up after a hang time.
        QuasiTransmission "quasi_transmission",
    }
}

/// One party's turn to talk.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TalkSpurt {
    /// Who talks, where the network says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ssi: Option<Address>,
    /// The talker's [`label`](crate::track::Subscriber::label), once the call has its record.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// When the turn was granted.
    pub start: f64,
    /// When it ended; absent while it goes on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<f64>,
    /// When the radio asked for it, if that was heard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requested: Option<f64>,
    /// When the request was put in the queue, if it was.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub queued: Option<f64>,
    /// Whether the network cut it short.
    pub interrupted: bool,
    /// What its traffic slots held.
    #[serde(flatten)]
    pub traffic: Traffic,
    /// Its sound, where that is decoded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sound: Option<super::sound::SpurtSound>,
}

impl TalkSpurt {
    pub(crate) fn new(ssi: Option<Address>, start: f64) -> Self {
        Self {
            ssi,
            label: None,
            start,
            end: None,
            requested: None,
            queued: None,
            interrupted: false,
            sound: None,
            traffic: Traffic::default(),
        }
    }
}

/// A channel that a call was given.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TrafficChannel {
    /// The carrier's number in the system's plan.
    pub carrier_number: u16,
    /// The carrier's downlink frequency, once the cell's band is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frequency_hz: Option<u64>,
    /// Its timeslots, counted from 1.
    pub timeslots: Vec<u8>,
    /// The number that marks the call's traffic.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub usage_marker: Option<u8>,
    /// In TETRAPOL, the downlink's scrambling constant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scrambling: Option<u8>,
    /// When it was allocated.
    pub start: f64,
    /// When it was given up; absent while it is held.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end: Option<f64>,
    /// Whether its carrier is in the input. If not, what is signalled there is missed.
    pub received: bool,
}

/// The announcements of a call to radios that come late.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LateEntry {
    /// The kind of the first announcement.
    pub kind: LateEntryKind,
    /// How many were heard, not counting repeats in the frames that follow each.
    pub count: u64,
    /// The median of the latest times between them, in seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<f64>,
}

named! {
    /// What late entry asks of a radio.
    LateEntryKind {
        /// It joins without a word.
        Broadcast "broadcast",
        /// It joins and says so.
        Acknowledgement "acknowledgement",
        /// It has to ask for a channel.
        Paging "paging",
    }
}

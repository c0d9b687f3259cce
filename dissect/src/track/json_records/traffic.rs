//! What flowed in a call's traffic slots. The tracker says whose a slot is; whoever decodes it reports the counts.

use serde::Serialize;

use crate::track::{Call, Level, Measure, Meters, Share, SpurtSound, TalkSpurt};
use crate::{FrameCoding, System};

/// The downlink repeats the talker's last frames after the uplink has ended its spurt.
const TRAILING_SECONDS: f64 = 0.5;
const TETRA_FRAME_SECONDS: f64 = 0.03;

/// How a call's traffic is coded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CircuitMode {
    /// TCH/S, with TETRA's own codec.
    Speech,
    /// Circuit-mode data.
    Data(DataChannel),
    /// In a way that the standards do not give.
    Proprietary,
}

impl CircuitMode {
    /// The meaning of a circuit mode type (TS 100 392-2 clause 14.8.17a), in trunked and in direct mode.
    pub const fn of_type(circuit_mode_type: u8) -> Self {
        let (block_bits, depth) = match circuit_mode_type as usize {
            0 => return Self::Speech,
            1 => (432, 1),
            code @ 2..=7 => (if code < 5 { 288 } else { 144 }, [1, 4, 8][(code - 2) % 3]),
            _ => return Self::Proprietary,
        };
        Self::Data(DataChannel { block_bits, depth })
    }
}

/// TCH/7.2, TCH/4.8 or TCH/2.4, with its interleaving.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DataChannel {
    block_bits: usize,
    depth: usize,
}

impl DataChannel {
    /// The user's bits in a block: 432, 288 or 144.
    pub const fn block_bits(self) -> usize {
        self.block_bits
    }

    /// The slots that a block is spread over: 1, 4 or 8.
    pub const fn depth(self) -> usize {
        self.depth
    }
}

/// The speech on one link, in frames of 30 ms, or in TETRAPOL of 20 ms.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SpeechCount {
    /// The frames that were sent, erased ones included.
    pub frames: u64,
    /// Those that failed their CRC or did not arrive.
    pub erased: u64,
    /// The further frames whose place signalling took.
    pub stolen: u64,
    /// `erased` over `frames`, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub erasure_rate: Option<f64>,
}

impl SpeechCount {
    fn add(&mut self, good: u64, erased: u64, stolen: u64) {
        self.frames += good + erased;
        self.erased += erased;
        self.stolen += stolen;
        self.erasure_rate = (self.frames > 0).then(|| self.erased as f64 / self.frames as f64);
    }
}

/// The circuit-mode data on one link.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DataCount {
    /// The blocks that were decoded.
    pub blocks: u64,
    /// Those of which a part was stolen or did not arrive.
    pub incomplete: u64,
}

/// What a call's or a talk spurt's traffic slots held. Nothing is known unless they are decoded.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Traffic {
    /// The speech on the downlink, or in direct mode.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub speech: Option<SpeechCount>,
    /// The speech on the uplink.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uplink_speech: Option<SpeechCount>,
    /// The data on the downlink, or in direct mode.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<DataCount>,
    /// The data on the uplink.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uplink_data: Option<DataCount>,
}

/// What a system's rules know of a slot.
pub(crate) struct Holder<'a> {
    pub(crate) call: &'a mut Call,
    pub(crate) timeslots: [bool; 4],
    pub(crate) may_pause: bool,
}

/// The call that holds a block's slot.
pub struct Circuit<'a> {
    holder: Holder<'a>,
    meters: &'a mut Meters,
    is_uplink: bool,
    has_spurt: bool,
}

impl<'a> Circuit<'a> {
    pub(crate) fn new(holder: Holder<'a>, time: f64, is_uplink: bool, meters: &'a mut Meters) -> Self {
        let is_on = |spurt: &TalkSpurt| spurt.end.is_none_or(|end| time - end < TRAILING_SECONDS);
        let has_spurt = holder.call.talk_spurts.last().is_some_and(is_on);
        Self { holder, meters, is_uplink, has_spurt }
    }

    /// The call.
    pub fn call(&self) -> &Call {
        self.holder.call
    }

    /// The talk spurt that is under way or has only just ended.
    pub fn spurt(&self) -> Option<&TalkSpurt> {
        self.holder.call.talk_spurts.last().filter(|_| self.has_spurt)
    }

    /// Which of the timeslots 1 to 4 form the channel.
    pub fn timeslots(&self) -> [bool; 4] {
        self.holder.timeslots
    }

    /// Whether the sender may leave slots empty, as on the uplink of a cell that allows U-plane DTX.
    pub fn may_pause(&self) -> bool {
        self.holder.may_pause
    }

    /// Adds speech frames to the call, its spurt and the figures.
    pub fn count_speech(&mut self, good: u64, erased: u64, stolen: u64) {
        let is_uplink = self.is_uplink;
        for traffic in self.tallies() {
            let count = if is_uplink { &mut traffic.uplink_speech } else { &mut traffic.speech };
            count.get_or_insert_default().add(good, erased, stolen);
        }
        let share = if is_uplink { Share::UplinkErasures } else { Share::Erasures };
        self.meters.count_many(share, erased, good + erased);
    }

    /// Adds a downlink or direct-mode block at `time` to the sound of its spurt, with the mean power of each good frame
    /// in it, relative to full scale.
    pub fn add_sound(&mut self, time: f64, powers: impl Iterator<Item = f64>) {
        if let Some(spurt) = self.holder.call.talk_spurts.last_mut().filter(|_| self.has_spurt && !self.is_uplink) {
            let time = spurt.end.map_or(time, |end| end.min(time));
            spurt.sound.get_or_insert(SpurtSound::new(spurt.start)).add(time, powers);
        }
    }

    /// Adds a block of data to the call and its spurt.
    pub fn count_data(&mut self, is_complete: bool) {
        let is_uplink = self.is_uplink;
        for traffic in self.tallies() {
            let count = if is_uplink { &mut traffic.uplink_data } else { &mut traffic.data }.get_or_insert_default();
            count.blocks += 1;
            count.incomplete += u64::from(!is_complete);
        }
    }

    fn tallies(&mut self) -> impl Iterator<Item = &mut Traffic> {
        let Call { traffic, talk_spurts, .. } = &mut *self.holder.call;
        talk_spurts.last_mut().filter(|_| self.has_spurt).map(|spurt| &mut spurt.traffic).into_iter().chain([traffic])
    }
}

/// Takes the spurts of a call whose record is given out into the figures.
pub(crate) fn measure_spurts(call: &Call, meters: &mut Meters) {
    let frame_seconds =
        if call.place.system == System::Tetrapol { FrameCoding::FRAME_SECONDS } else { TETRA_FRAME_SECONDS };
    for TalkSpurt { traffic, sound, end, .. } in &call.talk_spurts {
        if let Some(sound) = sound.filter(|_| end.is_some()) {
            meters.level(Level::SpurtLevel, sound.level_dbov);
            meters.time(Measure::SpurtSilence, sound.longest_silence);
        }
        for speech in [traffic.speech, traffic.uplink_speech].into_iter().flatten() {
            meters.keep_worst(Share::WorstSpurt, speech.erased, speech.frames);
        }
        // The input may have ended before the speech began.
        if let Some(speech) = traffic.speech.filter(|_| end.is_some()) {
            meters.time(Measure::SpurtSpeech, (speech.frames - speech.erased) as f64 * frame_seconds);
        }
    }
}

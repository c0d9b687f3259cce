//! Chooses the one call that is heard.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use tetrascope_dissect::track::{Address, Call, ProcedureId, Record};
use tetrascope_dissect::{Direction, Names};
use tetrascope_pipeline::{Event, Payload};
use tetrascope_speech::SAMPLE_RATE;

use super::player::{Player, VoiceId};
use crate::rows::party;

/// A scan stays with its call through a pause of so many seconds.
const HANG_SECONDS: f64 = 2.0;
/// Of live sound no more waits, which bounds its delay. A recording is decoded no further ahead.
const MOST_WAITING_SAMPLES: usize = SAMPLE_RATE as usize * 35 / 100;
const MOST_REPLAYED_SAMPLES: usize = SAMPLE_RATE as usize * 120;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Choice {
    /// Whichever call has sound, and an emergency call before any other.
    #[default]
    Scan,
    Call(ProcedureId),
    /// The calls to a group, or to a radio.
    Hold(Address),
}

#[derive(Debug, Clone, Copy)]
struct Speaker {
    call: ProcedureId,
    is_emergency: bool,
    talker: Option<Address>,
    called: Option<Address>,
    /// The start of the talk spurt, and the time of its latest sound.
    spurt: Option<f64>,
    time: f64,
}

impl Speaker {
    fn of(call: &Call, time: f64) -> Self {
        let spurt = call.talk_spurts.last();
        let (talker, spurt) = (spurt.map_or(call.caller, |spurt| spurt.ssi), spurt.map(|spurt| spurt.start));
        Self { call: call.id, is_emergency: call.emergency, talker, called: call.called, spurt, time }
    }

    /// Whether it is to be heard, while `current` was last.
    fn prevails(&self, current: Option<Self>, choice: Choice) -> bool {
        let is_chosen = match choice {
            Choice::Scan => true,
            Choice::Call(call) => self.call == call,
            Choice::Hold(address) => self.called == Some(address),
        };
        let gives_way = |current: Self| {
            current.call == self.call
                || (self.time - current.time).abs() > HANG_SECONDS
                || (self.is_emergency && !current.is_emergency)
        };
        is_chosen && current.is_none_or(gives_way)
    }
}

#[derive(Default)]
struct State {
    choice: Choice,
    is_muted: bool,
    is_replaying: bool,
    now: f64,
    current: Option<Speaker>,
    /// The latest talk spurt that was heard, of a duplex call its first voice.
    spurt: (VoiceId, VecDeque<i16>),
}

/// Plays the calls of a run. Its copies steer the same listening.
#[derive(Clone)]
pub(crate) struct Listening(Arc<(Player, Mutex<State>)>);

impl Listening {
    pub(crate) fn start() -> Result<Self> {
        Ok(Self(Arc::new((Player::start()?, Mutex::default()))))
    }

    fn parts(&self) -> (&Player, MutexGuard<'_, State>) {
        (&self.0.0, self.0.1.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// An input that is not `paced` by the air or by a replay waits for the sound.
    pub(crate) fn take(&self, event: &Event, is_paced: bool) {
        let (player, mut state) = self.parts();
        match *event {
            // What a radio sends up comes down again.
            Event::Traffic { call, block, timeslot, payload: Payload::Speech { sound, .. }, .. }
                if block.direction != Direction::Uplink =>
            {
                let (speaker, voice) = (Speaker::of(call, block.time), timeslot.map(|slot| (block.carrier.id, slot)));
                if speaker.prevails(state.current, state.choice) {
                    state.keep(speaker, voice, sound);
                    state.is_replaying &= player.waiting_samples() > 0 && !speaker.is_emergency;
                    if !state.is_muted && !state.is_replaying {
                        player.add(voice, sound, if is_paced { MOST_WAITING_SAMPLES } else { usize::MAX });
                    }
                    drop(state);
                    (!is_paced).then(|| player.wait_until_at_most(MOST_WAITING_SAMPLES));
                }
            }
            Event::Dissected { block, records, .. } => {
                state.now = block.map_or(state.now, |block| block.time);
                let has_ended = |id| records.iter().any(|record| matches!(record, Record::Call(call) if call.id == id));
                state.current.take_if(|speaker| has_ended(speaker.call));
                // The next input numbers its calls afresh.
                if block.is_none() && matches!(state.choice, Choice::Call(_)) {
                    state.choice = Choice::Scan;
                }
            }
            _ => {}
        }
    }

    pub(crate) fn choose(&self, choice: Choice) {
        let (player, mut state) = self.parts();
        (state.choice, state.current) = (choice, None);
        player.clear();
    }

    pub(crate) fn toggle_mute(&self) {
        let (player, mut state) = self.parts();
        state.is_muted = !state.is_muted;
        player.clear();
    }

    /// Plays the latest talk spurt again in place of what comes, and says whether there is one.
    pub(crate) fn replay(&self) -> bool {
        let (player, mut state) = self.parts();
        player.clear();
        player.add(None, state.spurt.1.make_contiguous(), usize::MAX);
        state.is_replaying = !state.spurt.1.is_empty();
        state.is_replaying
    }

    /// The way of listening and who is heard, in a few words.
    pub(crate) fn describe(&self, names: &Names) -> String {
        const TALKING_SECONDS: f64 = 0.5;
        let (player, state) = self.parts();
        let way = match state.choice {
            _ if state.is_replaying && player.waiting_samples() > 0 => return "♪ replay".to_owned(),
            _ if state.is_muted => "muted".to_owned(),
            Choice::Scan => "scan".to_owned(),
            Choice::Call(_) => "one call".to_owned(),
            Choice::Hold(address) => format!("hold {address}"),
        };
        match state.current.filter(|speaker| state.now - speaker.time < TALKING_SECONDS) {
            Some(Speaker { talker, called, .. }) => {
                format!("♪ {way}: {} → {}", party(talker, names), party(called, names))
            }
            None => format!("♪ {way}"),
        }
    }
}

impl State {
    fn keep(&mut self, speaker: Speaker, voice: VoiceId, sound: &[i16]) {
        if self.current.replace(speaker).is_none_or(|last| (last.call, last.spurt) != (speaker.call, speaker.spurt)) {
            self.spurt = (voice, VecDeque::new());
        }
        let (own, samples) = &mut self.spurt;
        samples.extend(sound.iter().filter(|_| *own == voice));
        samples.drain(..samples.len().saturating_sub(MOST_REPLAYED_SAMPLES));
    }
}

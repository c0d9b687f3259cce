//! The calls' sound inside the page, as far as there is room.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use tetrascope_dissect::Direction;
use tetrascope_dissect::track::ProcedureId;
use tetrascope_pipeline::{Event, Payload};
use tetrascope_speech::SAMPLE_RATE;

use super::html::Html;
use crate::sound::wav;

/// Of the whole page, which they make 19 MB larger.
pub(crate) const MOST_SAMPLES: usize = 15 * 60 * SAMPLE_RATE as usize;
const MOST_SAMPLES_OF_A_CALL: usize = 2 * 60 * SAMPLE_RATE as usize;

#[derive(Default)]
struct Clip {
    sound: Vec<i16>,
    omitted: usize,
}

#[derive(Default)]
pub(crate) struct Sounds {
    /// By call, and in duplex by the party's timeslot.
    clips: BTreeMap<(ProcedureId, Option<usize>), Clip>,
    /// How many more samples the page takes.
    pub(crate) room: usize,
}

impl Sounds {
    pub(crate) fn take(&mut self, event: &Event) {
        if let Event::Traffic { call, block, timeslot, payload: Payload::Speech { sound, .. }, .. } = *event
            && block.direction != Direction::Uplink
            && !sound.is_empty()
            && (self.clips.len() < 2 * super::findings::MOST_ROWS || self.clips.contains_key(&(call.id, timeslot)))
        {
            let clip = self.clips.entry((call.id, timeslot)).or_default();
            let kept = sound.len().min(self.room).min(MOST_SAMPLES_OF_A_CALL - clip.sound.len());
            clip.sound.extend(&sound[..kept]);
            (clip.omitted, self.room) = (clip.omitted + sound.len() - kept, self.room - kept);
        }
    }

    /// A player for each voice of a call.
    pub(super) fn write(&self, call: ProcedureId, html: &mut Html) {
        for ((_, timeslot), Clip { sound, omitted }) in self.clips.range((call, None)..=(call, Some(usize::MAX))) {
            timeslot.inspect(|timeslot| html.remark(&format!("Timeslot {timeslot}:")));
            if !sound.is_empty() {
                let file = BASE64_STANDARD.encode(wav::whole(sound));
                writeln!(html, r#"<audio controls preload="none" src="data:audio/wav;base64,{file}"></audio>"#);
            }
            if *omitted > 0 {
                let seconds = *omitted as f64 / f64::from(SAMPLE_RATE);
                html.remark(&format!(
                    "There is no room for {seconds:.1} s of its sound; `tetrascope calls --audio` writes all."
                ));
            }
        }
    }
}

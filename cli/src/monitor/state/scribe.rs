//! Writes the events of one input into the state.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tetrascope_capture::Description;
use tetrascope_dissect::track::{ProcedureId, Record};
use tetrascope_dissect::{Block, Names, Pdu, Tracker};
use tetrascope_pipeline::Gauges;

use super::heard::RecentBlocks;
use super::links::Links;
use super::roll::Roll;
use super::{Heard, Network, Noted, Shared};

const REFRESH: Duration = Duration::from_millis(80);
/// Copying the tracker's state gets no more than one part in this many of the time.
const REFRESH_SHARE: u32 = 20;

pub(crate) struct Scribe<'a> {
    input: usize,
    /// Whether the events may stall at any time and give no later chance to refresh, as in a pipe or a replay.
    may_stall: bool,
    /// The calls that the end of the input found to be over.
    over: Vec<ProcedureId>,
    shared: &'a Shared,
    names: &'a Names,
    recent: RecentBlocks,
    links: Links,
    calls: Roll,
    messages: Roll,
    seconds: f64,
    refreshed: Instant,
    refresh_cost: Duration,
}

impl<'a> Scribe<'a> {
    pub(crate) fn new(input: usize, description: &Description, shared: &'a Shared, names: &'a Names) -> Self {
        let (recent, links, calls, messages, over, seconds, refresh_cost) = Default::default();
        let is_pipe = !description.is_live && description.total_bytes.is_none();
        let may_stall = is_pipe || shared.update(|state| state.speed.is_some());
        Self {
            input,
            may_stall,
            over,
            shared,
            names,
            recent,
            links,
            calls,
            messages,
            seconds,
            refreshed: Instant::now(),
            refresh_cost,
        }
    }

    pub(crate) fn take(&mut self, block: Option<&Block>, pdus: &mut Vec<Pdu>, records: &[Record], tracker: &Tracker) {
        if let Some(block) = block {
            self.recent.push(block);
            self.links.add(block, Instant::now());
            self.seconds = self.seconds.max(block.time);
        }
        let has_news = !pdus.is_empty();
        pdus.drain(..).for_each(|pdu| self.add_pdu(pdu));
        if !records.is_empty() {
            self.add_records(records, tracker);
        }
        if block.is_some() {
            return self.refresh_if_due(tracker, has_news);
        }
        let calls = records.iter().filter_map(|it| if let Record::Call(call) = it { Some(call) } else { None });
        self.over.extend(calls.filter(|call| call.end.is_some()).map(|call| call.id));
    }

    fn add_pdu(&mut self, pdu: Pdu) {
        let (time, notes) = (pdu.time, pdu.tree.notes().iter());
        let notes: Vec<_> = notes.map(|note| (note.clone(), pdu.synopsis(self.names))).collect();
        let heard = Heard { input: self.input, blocks: self.recent.of(&pdu), pdu };
        let bytes = heard.bytes();
        self.shared.update(|state| {
            let pdu = state.pdus.push_weighing(heard, bytes);
            for (note, synopsis) in notes {
                *state.note_counts.entry(note.code).or_default() += 1;
                let about = format!("{} > {} {}", synopsis.from, synopsis.to, synopsis.name);
                state.notes.push(Noted { time, note, pdu, about });
            }
        });
    }

    fn add_records(&mut self, records: &[Record], tracker: &Tracker) {
        let is_new = |record: &Record| match record {
            Record::Call(call) => !self.calls.has(call.id),
            Record::Message(message) => !self.messages.has(message.id),
            _ => false,
        };
        if records.iter().any(is_new) {
            // Those that began earlier and are still open must get their rows first.
            self.call_rolls(records, tracker);
        }
        let input = self.input;
        self.shared.update(|state| {
            for record in records {
                match record {
                    Record::Call(call) => self.calls.close(call.id, (input, *call.clone()), &mut state.calls),
                    Record::Message(it) => self.messages.close(it.id, (input, *it.clone()), &mut state.messages),
                    Record::Registration(it) => _ = state.registrations.push((input, *it.clone())),
                    Record::Position(position) => _ = state.positions.push(*position.clone()),
                    _ => {}
                }
            }
        });
    }

    fn call_rolls(&mut self, ending: &[Record], tracker: &Tracker) {
        let calls = ending.iter().filter_map(|it| if let Record::Call(call) = it { Some(&**call) } else { None });
        let messages = ending.iter().filter_map(|it| if let Record::Message(it) = it { Some(&**it) } else { None });
        let (calls, messages) = (tracker.calls().chain(calls), tracker.messages().chain(messages));
        self.shared.update(|state| {
            self.calls.call(self.input, calls.map(|call| (call.id, call)), &mut state.calls);
            self.messages.call(self.input, messages.map(|message| (message.id, message)), &mut state.messages);
        });
    }

    pub(crate) fn gauge(&mut self, gauges: Gauges, tracker: &Tracker) {
        let Gauges { seconds, bytes_read, gaps, is_last, spectrum, mut traces, reception, .. } = gauges;
        self.seconds = self.seconds.max(seconds);
        self.shared.update(|state| {
            (state.bytes_read, state.gaps) = (bytes_read, gaps);
            // At the end of the input the receivers are gone, and their last symbols stay on show.
            for trace in traces.iter_mut().flatten().filter(|trace| spectrum.is_none() && trace.symbols.is_empty()) {
                let link = (trace.report.id, trace.report.direction);
                let before = state.traces.iter().find(|old| (old.report.id, old.report.direction) == link);
                trace.symbols.extend(before.iter().flat_map(|old| &old.symbols));
            }
            traces.into_iter().for_each(|traces| state.traces = Arc::new(traces));
            reception.into_iter().for_each(|findings| state.reception = Arc::new(findings));
            spectrum.into_iter().for_each(|spectrum| state.add_spectrum(spectrum));
        });
        match is_last {
            true => self.refresh(tracker),
            false => self.refresh_if_due(tracker, true),
        }
    }

    /// The timeslots stay as they were, though the `tracker` has closed every call.
    pub(crate) fn finish(&self, tracker: &Tracker) {
        let before = self.shared.update(|state| state.network.clone());
        let (mut open_calls, carriers) = (before.open_calls.clone(), before.carriers.clone());
        open_calls.retain(|id, _| !self.over.contains(id));
        let network = Arc::new(Network { open_calls, carriers, ..Network::of(tracker) });
        self.shared.update(|state| state.network = network);
    }

    fn refresh_if_due(&mut self, tracker: &Tracker, has_news: bool) {
        let period = if has_news && self.may_stall { Duration::ZERO } else { REFRESH };
        if self.refreshed.elapsed() >= period.max(self.refresh_cost * REFRESH_SHARE) {
            self.refresh(tracker);
        }
    }

    fn refresh(&mut self, tracker: &Tracker) {
        let began = Instant::now();
        self.call_rolls(&[], tracker);
        let (network, links) = (Arc::new(Network::of(tracker)), Arc::new(self.links.list()));
        // The old copy is freed outside the lock.
        drop(self.shared.update(|state| {
            (state.seconds, state.links) = (self.seconds.max(state.seconds), links);
            std::mem::replace(&mut state.network, network)
        }));
        // A thread that was only descheduled must not stop the screen for long.
        (self.refreshed, self.refresh_cost) = (Instant::now(), began.elapsed().min(REFRESH));
    }
}

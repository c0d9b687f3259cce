//! What the user has chosen to see, and what can be done with it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::Result;
use ratatui::layout::Rect;
use tetrascope_dissect::track::ProcedureId;
use tetrascope_dissect::{Filter, FilterError, Names, Severity};

use super::chart::{self, Chart};
use super::listing::{Cursor, Placed, keep_place};
use super::matches::Matches;
use super::prompt::Prompt;
use super::search::Search;
use super::state::{Heard, Shared, Sourced, State};
use super::views::{Pane, View};
use super::{SPEEDS, save};
use crate::rows::counted;
use crate::sound::Listening;

pub(crate) struct App {
    shared: Shared,
    pub(super) names: Arc<Names>,
    /// What the views show. It stands still during a pause.
    pub(super) state: State,
    /// What the status lines show.
    pub(super) latest: State,
    pub(super) is_paused: bool,
    pub(super) view: View,
    /// The pane of the view that takes the keys, unless a chart or the help lies over it.
    pub(super) pane: Pane,
    pub(super) chart: Option<Chart>,
    pub(super) shows_help: bool,
    pub(super) cursors: BTreeMap<Pane, Cursor>,
    pub(super) matches: Matches,
    pub(crate) listening: Option<Listening>,
    pub(super) search: Search,
    pub(super) prompt: Option<Prompt>,
    /// An answer to the last key.
    pub(super) remark: Option<String>,
    /// The messages before this number have been seen.
    pub(super) seen: u64,
    /// The last frame, for the mouse and for paging.
    pub(super) area: Rect,
    pub(super) placed: Vec<(Pane, Placed)>,
    pub(super) wants_to_quit: bool,
    saves: Vec<JoinHandle<()>>,
}

impl App {
    pub(crate) fn new(shared: &Shared, names: Names, lists_repeats: bool) -> Self {
        Self {
            shared: shared.clone(),
            names: Arc::new(names),
            state: shared.snapshot(),
            latest: shared.snapshot(),
            is_paused: false,
            view: View::Pdus,
            pane: Pane::Pdus,
            chart: None,
            shows_help: false,
            cursors: BTreeMap::new(),
            matches: Matches::new("", None, lists_repeats),
            listening: None,
            search: Search::default(),
            prompt: None,
            remark: None,
            seen: 0,
            area: Rect::default(),
            placed: Vec::new(),
            wants_to_quit: false,
            saves: Vec::new(),
        }
    }

    /// Whether the user has quit, or no input could be opened.
    pub(super) fn is_over(&self) -> bool {
        self.wants_to_quit || (self.latest.has_ended && self.latest.inputs.is_empty())
    }

    /// Takes up what is new, works on it for `slice` at most, and says whether work is left.
    pub(super) fn advance(&mut self, slice: Duration) -> bool {
        self.latest = self.shared.snapshot();
        if !self.is_paused {
            let State { network: old, traces, .. } = std::mem::replace(&mut self.state, self.latest.clone());
            let (new, cursors) = (&self.state.network, &mut self.cursors);
            keep_place(cursors.get_mut(&Pane::Subscribers), [&old.subscribers, &new.subscribers], |it| it.ssi);
            keep_place(cursors.get_mut(&Pane::Groups), [&old.groups, &new.groups], |it| it.ssi);
            keep_place(cursors.get_mut(&Pane::Cells), [&old.cells, &new.cells], |it| it.place.carrier.id);
            keep_place(cursors.get_mut(&Pane::Carriers), [&traces, &self.state.traces], |it| it.report.offset_hz);
        }
        self.work(slice)
    }

    pub(super) fn work(&mut self, slice: Duration) -> bool {
        let (deadline, pdus, names) = (Instant::now() + slice, &self.state.pdus, &self.names);
        let is_charting = self.chart.as_mut().is_some_and(|chart| chart.go_on(pdus, names, deadline));
        let is_filtering = self.matches.go_on(pdus, names, deadline);
        // A search waits until its rows are all there.
        is_charting || is_filtering || self.go_on_searching(deadline)
    }

    pub(super) fn focus(&self) -> Pane {
        match (self.shows_help, &self.chart) {
            (true, _) => Pane::Help,
            (_, Some(_)) => Pane::Chart,
            _ => self.pane,
        }
    }

    pub(super) fn cursor(&self, pane: Pane) -> Cursor {
        self.cursors.get(&pane).cloned().unwrap_or_default()
    }

    /// The key of the selected row.
    pub(super) fn selected(&self, pane: Pane) -> Option<u64> {
        let listing = pane.listing(self);
        listing.key(self.cursor(pane).index(&listing))
    }

    /// Selects the row with this key, or with `None` the pane's home.
    pub(super) fn choose(&mut self, pane: Pane, key: Option<u64>) {
        self.cursors.entry(pane).or_default().chosen = key;
        match pane {
            Pane::Pdus => _ = self.cursors.remove(&Pane::Fields),
            // A field cannot be held on to while the PDUs move on.
            Pane::Fields => self.cursors.entry(Pane::Pdus).or_default().chosen = self.selected(Pane::Pdus),
            _ => {}
        }
    }

    pub(super) fn show(&mut self, view: View) {
        (self.view, self.pane, self.chart, self.shows_help) = (view, view.panes()[0], None, false);
    }

    pub(super) fn show_pdu(&mut self, number: u64) {
        let Some(heard) = self.state.pdus.get(number) else {
            return self.remark = Some("That PDU has been dropped from the history.".to_owned());
        };
        if !self.matches.passes(&heard.pdu, &self.names) {
            self.matches = self.matches.with_filter("", None);
            self.remark = Some("The filter hid this PDU, and was cleared.".to_owned());
        }
        self.show(View::Pdus);
        self.choose(Pane::Pdus, Some(self.matches.folded.get(&number).copied().unwrap_or(number)));
    }

    pub(super) fn show_chart(&mut self, procedure: Sourced<ProcedureId>, title: String) {
        self.chart = Some(Chart::new(procedure, title));
        self.cursors.remove(&Pane::Chart);
    }

    pub(crate) fn set_filter(&mut self, text: &str) -> Result<(), FilterError> {
        let filter: Option<Filter> = (!text.trim().is_empty()).then(|| text.parse()).transpose()?;
        filter.iter().try_for_each(|filter| filter.check_names(&self.names))?;
        self.matches = self.matches.with_filter(text.trim(), filter);
        self.cursors.entry(Pane::Pdus).or_default().widths.clear();
        self.cursors.remove(&Pane::Fields);
        self.show(View::Pdus);
        Ok(())
    }

    /// A replay waits; any other capture goes on behind the screen.
    pub(super) fn toggle_pause(&mut self) {
        self.is_paused = !self.is_paused;
        self.shared.update(|state| state.is_held = self.is_paused);
    }

    pub(super) fn change_speed(&mut self, factor: f64) {
        let changed = |speed: f64| Some(speed * factor).filter(|new| SPEEDS.contains(new)).unwrap_or(speed);
        self.shared.update(|state| state.speed = state.speed.map(changed));
        if self.latest.speed.is_none() {
            self.remark = Some("Only a replay has a speed: start with a recording and --speed 1.".to_owned());
        }
    }

    /// Saves the PDUs of the chart, else those that pass the filter, on a thread of its own.
    pub(super) fn save(&mut self, typed: &str) -> Result<()> {
        let path = save::target(typed.trim())?;
        let (state, names, shared) = (self.state.clone(), self.names.clone(), self.shared.clone());
        let procedure = self.chart.as_ref().map(|chart| chart.procedure);
        let filter = self.matches.filter.clone();
        self.saves.retain(|save| !save.is_finished());
        self.saves.push(thread::Builder::new().spawn(move || {
            let is_shown = |heard: &Heard| match procedure {
                Some(procedure) => chart::is_part(heard, procedure),
                None => filter.as_ref().is_none_or(|filter| filter.matches(&heard.pdu, &names)),
            };
            let (severity, outcome) = match save::save(&path, &state, &names, is_shown) {
                Ok(count) => (Severity::Note, format!("saved {} as {}", counted(count as u64, "PDU"), path.display())),
                Err(error) => (Severity::Error, format!("{error:#}")),
            };
            shared.update(|state| state.tell(severity, outcome));
        })?);
        Ok(())
    }

    pub(super) fn wait_for_saves(&mut self) {
        self.saves.drain(..).for_each(|save| _ = save.join());
    }
}

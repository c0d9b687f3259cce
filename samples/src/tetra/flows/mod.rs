//! The procedures behind the scenario's events. Each books its PDUs from start to end, in the order of their starts.

mod call;
mod message;
mod mobility;
mod written;

use std::collections::{HashMap, HashSet};

pub(crate) use message::{short_report, text_parts};
use toml::Spanned;

use super::cell::Cell;
use super::clock::seconds;
use super::security::Security;
use super::timetable::Timetable;
use crate::error::{Lines, Result, ensure};
use crate::file::{Attachment, Call, CallKind, File, Message, Pdu, Registration, Repeat, Time};

const MOST_EVENTS: usize = 100_000;

#[derive(Clone, Copy)]
pub(crate) enum Event<'a> {
    Registration(&'a Spanned<Registration>),
    Attachment(&'a Spanned<Attachment>),
    Message(&'a Spanned<Message>),
    Call(&'a Spanned<Call>),
    Pdu(&'a Spanned<Pdu>),
}

pub(super) struct Planner<'a> {
    file: &'a File,
    lines: &'a Lines,
    cell: &'a Cell,
    timetable: &'a mut Timetable,
    security: Option<&'a mut Security>,
    /// The addresses that the scenario uses for groups.
    groups: HashSet<i64>,
    /// Each sender's latest message reference.
    references: HashMap<i64, u8>,
    numbers: call::Numbers,
}

impl<'a> Planner<'a> {
    pub(super) fn new(
        file: &'a File,
        lines: &'a Lines,
        cell: &'a Cell,
        timetable: &'a mut Timetable,
        mut security: Option<&'a mut Security>,
    ) -> Self {
        let registered = file.registration.iter().flat_map(|table| &table.get_ref().groups);
        let attached = file.attachment.iter().flat_map(|table| &table.get_ref().attach);
        let calls = file.call.iter().map(AsRef::as_ref);
        let called = calls.clone().filter(|call| call.kind != CallKind::Individual).map(|call| &call.to);
        let groups: HashSet<_> =
            registered.chain(attached).chain(called).map(|ssi| ssi.0).chain([super::blocks::EVERYONE]).collect();
        security.iter_mut().for_each(|security| security.groups.clone_from(&groups));
        Self {
            file,
            lines,
            cell,
            timetable,
            security,
            groups,
            references: HashMap::new(),
            numbers: call::Numbers::new(calls),
        }
    }

    pub(super) fn run(mut self, duration: Option<i64>) -> Result {
        let (file, lines) = (self.file, self.lines);
        agenda(file, lines, duration)?.into_iter().try_for_each(|(at, event)| match event {
            Event::Registration(table) => lines.within(table, |table| self.registration(at, table)),
            Event::Attachment(table) => lines.within(table, |table| self.attachment(at, table)),
            Event::Message(table) => lines.within(table, |table| self.message(at, table)),
            Event::Call(table) => lines.within(table, |table| self.call(at, table)),
            Event::Pdu(table) => lines.within(table, |table| self.written_pdu(at, table)),
        })
    }
}

/// Every event with its slot, in the order in which they are planned.
pub(crate) fn agenda<'a>(file: &'a File, lines: &'a Lines, duration: Option<i64>) -> Result<Vec<(i64, Event<'a>)>> {
    let mut agenda = Agenda { lines, duration, events: Vec::new() };
    agenda.add(&file.registration, Event::Registration, |table| (table.at, table.repeat))?;
    agenda.add(&file.attachment, Event::Attachment, |table| (table.at, table.repeat))?;
    agenda.add(&file.call, Event::Call, |table| (table.at, table.repeat))?;
    agenda.add(&file.message, Event::Message, |table| (table.at, table.repeat))?;
    agenda.add(&file.pdu, Event::Pdu, |table| (table.at, table.repeat))?;
    // Written PDUs come last, since they may fall into any call.
    agenda.events.sort_by_key(|&(at, event)| (matches!(event, Event::Pdu(_)), at));
    Ok(agenda.events)
}

struct Agenda<'a> {
    lines: &'a Lines,
    duration: Option<i64>,
    events: Vec<(i64, Event<'a>)>,
}

impl<'a> Agenda<'a> {
    fn add<T>(
        &mut self,
        tables: &'a [Spanned<T>],
        event: fn(&'a Spanned<T>) -> Event<'a>,
        timing: fn(&T) -> (Time, Option<Repeat>),
    ) -> Result {
        let end = self.duration.unwrap_or(Time::MOST.slots());
        tables.iter().try_for_each(|spanned| {
            self.lines.within(spanned, |table| {
                let (at, repeat) = timing(table);
                let (count, every) = repeat.map_or((1, at), |repeat| (repeat.count.0, repeat.every));
                let last = at.plus(count - 1, every).slots();
                let (late, limit) = (seconds(last), seconds(end));
                ensure!(last < end, "this happens at {late}, and the scenario ends at {limit}; make it earlier");
                self.events.extend((0..count).map(|index| (at.plus(index, every).slots(), event(spanned))));
                ensure!(self.events.len() <= MOST_EVENTS, "the scenario has over {MOST_EVENTS} events; repeat less");
                Ok(())
            })
        })
    }
}

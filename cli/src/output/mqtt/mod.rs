//! `--mqtt`: the JSON records, each delivered at least once through outages of the broker.

mod backlog;
mod broker;
mod refusal;

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use rumqttc::{Client, Connection, ConnectionError, Event, Outgoing, Packet, QoS};

use self::backlog::{Backlog, Record, WINDOW};
use self::broker::Broker;
pub(crate) use self::broker::MqttArgs;
use self::refusal::{out_of_reach, refusal, was_closed};
use super::spool;
use crate::{interrupt, terminal};

const TICK: Duration = Duration::from_millis(50);
const RETRY: Duration = Duration::from_millis(500);
/// How long the end of a live or interrupted run waits for a broker that takes nothing.
const PATIENCE: Duration = Duration::from_secs(3);
/// The same for a file, at any point: it loses nothing by waiting.
const PATIENCE_OF_FILES: Duration = Duration::from_secs(15);

#[derive(Default)]
struct State {
    backlog: Backlog,
    /// Why the broker has turned us away, if it did at the latest try.
    refusal: Option<String>,
    is_closing: bool,
    has_closed: bool,
}

struct Shared {
    broker: Broker,
    state: Mutex<State>,
    changed: Condvar,
}

type Link = (Client, Connection);

pub(super) struct MqttOutput {
    shared: Arc<Shared>,
    is_live: bool,
    /// How many records had been dealt with when the broker was last waited for in vain.
    given_up_at: Option<u64>,
}

impl MqttOutput {
    /// Fails if the broker turns us away. One that is only out of reach may yet come, if the input `is_live`.
    pub(super) fn open(args: &MqttArgs, is_live: bool) -> Result<Option<Self>> {
        let Some(broker) = args.broker()? else { return Ok(None) };
        let link = connect(&broker);
        if let Err(error) = &link {
            match refusal(error, &broker) {
                Some(refusal) => bail!(refusal),
                None if !is_live => bail!(out_of_reach(error, &broker)),
                None => terminal::warning(format_args!("{}; keeping the records", out_of_reach(error, &broker))),
            }
        }
        let shared = Arc::new(Shared { broker, state: Mutex::default(), changed: Condvar::new() });
        let (worker, link) = (shared.clone(), link.ok());
        thread::Builder::new().spawn(move || worker.run(link))?;
        Ok(Some(Self { shared, is_live, given_up_at: None }))
    }

    pub(super) fn publish(&mut self, record_type: &'static str, json: Vec<u8>) {
        let record = Record { record_type, json };
        self.wait_until(|state| state.backlog.has_room_for(&record) || spool::is_live());
        let mut state = self.shared.lock();
        let dropped = state.backlog.push(record);
        let is_first = dropped > 0 && dropped == state.backlog.crowded_out;
        drop(state);
        spool::count_dropped(dropped);
        if is_first {
            terminal::warning(format_args!("the buffer for {} is full; dropping the oldest", self.shared.broker));
        }
    }

    /// Waits until the broker has had every record so far, or takes no more, so that the count of losses is complete.
    pub(super) fn settle(&mut self) {
        self.wait_until(|state| state.backlog.len() == 0);
    }

    /// Fails unless the broker has acknowledged every record.
    pub(super) fn finish(mut self) -> Result<()> {
        self.shared.lock().is_closing = true;
        self.wait_until(|state| state.has_closed);
        let State { backlog, refusal, .. } = &*self.shared.lock();
        let away = backlog.len() as u64 + backlog.crowded_out;
        let why = match refusal {
            Some(refusal) => refusal,
            None if away > 0 => "check that it runs",
            None => "it hangs up on records of their size, so raise its max_packet_size",
        };
        let lost = away + backlog.passed_over;
        let records = if lost == 1 { "1 record was".to_owned() } else { format!("{lost} records were") };
        ensure!(lost == 0, "{records} not delivered to {}; {why}", self.shared.broker);
        Ok(())
    }

    /// Waits for as long as the broker goes on taking records. One that has been given up must take one first.
    fn wait_until(&mut self, is_so: impl Fn(&State) -> bool) {
        let dealt_with = |state: &State| state.backlog.delivered + state.backlog.passed_over;
        let mut state = self.shared.lock();
        let (mut count, mut since) = (dealt_with(&state), Instant::now());
        while !is_so(&state) && self.given_up_at != Some(count) {
            state = self.shared.wait(state);
            let patience = if self.is_live || interrupt::is_requested() { PATIENCE } else { PATIENCE_OF_FILES };
            if dealt_with(&state) > count {
                (count, since) = (dealt_with(&state), Instant::now());
            } else if since.elapsed() > patience {
                self.given_up_at = Some(count);
            }
        }
    }
}

fn connect(broker: &Broker) -> Result<Link, Box<ConnectionError>> {
    let (client, mut connection) = Client::new(broker.options.clone(), WINDOW + 1);
    connection.recv().unwrap_or(Err(ConnectionError::RequestsDone))?;
    Ok((client, connection))
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'a>(&self, state: MutexGuard<'a, State>) -> MutexGuard<'a, State> {
        self.changed.wait_timeout(state, TICK).unwrap_or_else(PoisonError::into_inner).0
    }

    fn run(&self, mut link: Option<Link>) {
        // Whether the last word to the user was that the broker is away.
        let mut is_missed = link.is_none();
        loop {
            if let Some(link) = link.take() {
                let Err(error) = self.deliver(link) else { break };
                let too_large = self.lock().backlog.rewind(error.downcast_ref().is_some_and(was_closed));
                if let Some(bytes) = too_large {
                    let remedy = "passing over those of that size; raise its max_packet_size";
                    terminal::warning(format_args!("{} hangs up on a record of {bytes} bytes; {remedy}", self.broker));
                }
                thread::sleep(TICK);
            }
            let outcome = connect(&self.broker);
            let refusal = outcome.as_ref().err().and_then(|error| refusal(error, &self.broker));
            let is_news = std::mem::replace(&mut self.lock().refusal, refusal.clone()) != refusal;
            match (&outcome, refusal) {
                (Ok(_), _) if is_missed => terminal::note(format_args!("connected to {}", self.broker)),
                (_, Some(refusal)) if is_news => terminal::warning(format_args!("{refusal}; keeping the records")),
                (Err(error), None) if !is_missed => {
                    terminal::warning(format_args!("{} is lost: {error}; keeping the records", self.broker));
                }
                _ => {}
            }
            (is_missed, link) = (outcome.is_err(), outcome.ok());
            if is_missed {
                thread::sleep(RETRY);
            }
        }
        self.lock().has_closed = true;
        self.changed.notify_all();
    }

    /// Sends until the run has ended and all is acknowledged, or the connection fails.
    fn deliver(&self, (client, mut connection): Link) -> Result<()> {
        loop {
            let mut state = self.lock();
            let passed_over = state.backlog.passed_over;
            while let Some(record) = state.backlog.send() {
                let topic = format!("{}/{}", self.broker.topic, record.record_type);
                client.try_publish(topic, QoS::AtLeastOnce, false, record.json.clone())?;
            }
            spool::count_dropped(state.backlog.passed_over - passed_over);
            if state.is_closing && state.backlog.len() == 0 {
                client.try_disconnect()?;
            }
            drop(state);
            match connection.recv_timeout(TICK).ok().transpose()? {
                Some(Event::Incoming(Packet::PubAck(_))) => {
                    self.lock().backlog.acknowledge();
                    self.changed.notify_all();
                }
                Some(Event::Outgoing(Outgoing::Disconnect)) => return Ok(()),
                _ => {}
            }
        }
    }
}

//! The terminal UI. The feed's thread runs the pipeline and fills the state; this one draws from a copy of it.

mod app;
mod chart;
mod completion;
mod feed;
mod keys;
mod listen;
mod listing;
mod matches;
mod pace;
mod prompt;
mod save;
mod screen;
mod search;
mod state;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use anyhow::Result;

pub(crate) use app::App;
pub(crate) use feed::Feed;
pub(crate) use pace::SPEEDS;
pub(crate) use screen::Screen;
pub(crate) use state::Shared;

use crate::status::Status;
use crate::{interrupt, terminal};

const FRAME: Duration = Duration::from_millis(100);
/// Filtering and searching go on for this long between two looks at the keys.
const SLICE: Duration = Duration::from_millis(20);
/// So many of the latest messages are said again at the end, since they vanish with the screen.
const MESSAGES_REPEATED: usize = 20;

/// Shows what `feed` decodes until the user quits.
pub(crate) fn run(screen: Screen, mut app: App, feed: Feed, shared: &Shared) -> Result<Status> {
    interrupt::catch_all();
    let listener = shared.clone();
    terminal::divert(Some(Box::new(move |severity, text| listener.update(|state| state.tell(severity, text)))));
    thread::scope(|scope| {
        let feed = scope.spawn(|| feed.run(shared));
        let shown = show(screen, &mut app);
        app.wait_for_saves();
        terminal::divert(None);
        let log = shared.snapshot().log;
        for told in log.since(log.end().saturating_sub(MESSAGES_REPEATED as u64)) {
            terminal::say(told.severity, &told.text);
        }
        interrupt::request();
        let status = feed.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        shown.map(|()| status)
    })
}

fn show(screen: Screen, app: &mut App) -> Result<()> {
    let mut screen = screen.open()?;
    // Reading never returns once the terminal has hung up, so it gets a thread that nobody waits for.
    let (sender, events) = mpsc::sync_channel(256);
    thread::Builder::new().spawn(move || while crossterm::event::read().is_ok_and(|it| sender.send(it).is_ok()) {})?;
    while !interrupt::is_requested() && !app.is_over() {
        let is_busy = app.advance(SLICE);
        screen.draw(|frame| views::draw(app, frame))?;
        match events.recv_timeout(if is_busy { Duration::ZERO } else { FRAME }) {
            Ok(event) => std::iter::once(event).chain(events.try_iter()).for_each(|event| {
                app.take(&event);
                // The next key may depend on what this one has found.
                app.work(Duration::from_millis(1));
            }),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    Ok(())
}

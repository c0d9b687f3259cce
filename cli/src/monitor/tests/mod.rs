//! The monitor on a terminal in memory. `INSTA_UPDATE=always` rewrites the snapshots of its screens.

mod behaviour;
mod screens;

use std::path::Path;
use std::time::Duration;

use clap::Parser;
use crossterm::event::{Event, KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;
use ratatui::style::Modifier;
use tempfile::TempDir;
use tetrascope_dissect::Names;

use super::{App, Feed, Shared, views};
use crate::input::InputArgs;
use crate::output::SinkArgs;
use crate::status::Status;

const SMALL: (u16, u16) = (80, 24);
const WIDE: (u16, u16) = (160, 44);

#[derive(Parser)]
struct Options {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    sinks: SinkArgs,
}

fn sample(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("samples").join(path).display().to_string()
}

fn synth(args: &[&str]) {
    let synth = crate::commands::Cli::parse_from([&["tetrascope", "synth"], args].concat());
    assert_eq!(synth.command.run().unwrap(), Status::Done);
}

struct Rig {
    app: App,
    shared: Shared,
    size: (u16, u16),
}

impl Rig {
    fn empty() -> Self {
        let (shared, mut names) = (Shared::new(None), Names::default());
        names.insert(5001, "Fire\u{1b}North");
        Self { app: App::new(&shared, names, false), shared, size: SMALL }
    }

    fn read(self, args: &[&str]) -> Self {
        let Options { input, sinks } = Options::parse_from([&["monitor"], args].concat());
        let names = &*self.app.names;
        let sinks = sinks.open(&input, names).unwrap();
        Feed { input: &input, all: false, names, filter: None, sinks, listening: None }.run(&self.shared);
        self
    }

    /// Reads a scenario as bits, which leave nothing to the receiver's arithmetic.
    fn play(self, scenario: &str, options: &[&str]) -> Self {
        let (folder, scenario) = (TempDir::new().unwrap(), sample(&format!("scenarios/{scenario}.toml")));
        let [down, up] = ["down.bits", "up.bits"].map(|name| folder.path().join(name).display().to_string());
        let uplink = if scenario.contains("direct-mode") { &[][..] } else { &["--uplink", &up] };
        synth(&[&[&scenario, "-o", &down], uplink].concat());
        self.read(&[&[down.as_str()], uplink, options].concat())
    }

    fn of(scenario: &str) -> Self {
        Self::empty().play(scenario, &[])
    }

    fn sized(self, size: (u16, u16)) -> Self {
        Self { size, ..self }
    }

    /// Types `keys`, with a frame before each that is not for a prompt.
    fn keys(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.event(Event::Key(match key {
                '\n' => KeyCode::Enter.into(),
                '\t' => KeyCode::Tab.into(),
                '\u{1b}' => KeyCode::Esc.into(),
                '\u{15}' => crossterm::event::KeyEvent::new(KeyCode::Char('u'), KeyModifiers::CONTROL),
                _ => KeyCode::Char(key).into(),
            }));
        }
        self
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.event(Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE }));
        self
    }

    fn click(&mut self, column: u16, row: u16) -> &mut Self {
        self.mouse(MouseEventKind::Down(MouseButton::Left), column, row)
    }

    fn event(&mut self, event: Event) {
        if self.app.prompt.is_none() {
            self.frame();
        }
        self.app.take(&event);
    }

    fn frame(&mut self) -> Buffer {
        while self.app.advance(Duration::from_secs(1)) {}
        let mut terminal = Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        terminal.draw(|frame| views::draw(&mut self.app, frame)).unwrap().buffer.clone()
    }

    fn screen(&mut self) -> String {
        let buffer = self.frame();
        let rows = buffer.content.chunks(self.size.0.into()).map(|row| row.iter().map(|cell| cell.symbol()).collect());
        rows.map(|row: String| row.trim_end().to_owned()).collect::<Vec<_>>().join("\n")
    }

    /// What is in reverse video from this column and row on.
    fn lit(&mut self, column: usize, row: usize) -> String {
        let buffer = self.frame();
        let cells = buffer.content.chunks(self.size.0.into()).skip(row).flat_map(|row| &row[column..]);
        cells.filter(|cell| cell.modifier.contains(Modifier::REVERSED)).map(|cell| cell.symbol()).collect()
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "{text:?} is not on\n{screen}");
        self
    }
}

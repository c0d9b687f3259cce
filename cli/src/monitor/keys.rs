//! What the keys and the mouse do.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::app::App;
use super::prompt::{Prompt, Purpose};
use super::save;
use super::views::{Pane, View};
use super::widgets::tabs;

const WHEEL_ROWS: isize = 3;

impl App {
    pub(super) fn take(&mut self, event: &Event) {
        match *event {
            Event::Key(key) if key.kind != KeyEventKind::Release => {
                (self.remark, self.seen, self.search.run) = (None, self.latest.log.end(), None);
                self.take_key(key);
            }
            Event::Mouse(mouse) if self.prompt.is_none() => self.take_mouse(mouse),
            _ => {}
        }
    }

    fn take_key(&mut self, key: KeyEvent) {
        let has_control = key.modifiers.contains(KeyModifiers::CONTROL);
        if has_control && key.code == KeyCode::Char('c') {
            return self.wants_to_quit = true;
        }
        if let Some(prompt) = self.prompt.take() {
            return self.answer(prompt, key);
        }
        let pane = self.focus();
        let placed = self.placed.iter().find(|(drawn, _)| *drawn == pane);
        let page = placed.map_or(1, |(_, placed)| placed.rows.height.max(1)) as isize;
        match (key.code, has_control) {
            (KeyCode::Down | KeyCode::Char('j'), false) => self.step(pane, 1),
            (KeyCode::Up | KeyCode::Char('k'), false) => self.step(pane, -1),
            (KeyCode::PageDown, _) | (KeyCode::Char('f'), true) => self.step(pane, page),
            (KeyCode::PageUp, _) | (KeyCode::Char('b'), true) => self.step(pane, -page),
            (KeyCode::Char('d'), true) => self.step(pane, (page + 1) / 2),
            (KeyCode::Char('u'), true) => self.step(pane, -(page + 1) / 2),
            (_, true) => {}
            (KeyCode::Home | KeyCode::Char('g'), _) => self.step(pane, isize::MIN),
            (KeyCode::End | KeyCode::Char('G'), _) => self.step(pane, isize::MAX),
            (KeyCode::Right | KeyCode::Char('l'), _) => self.show(beside(&View::ALL, self.view, true)),
            (KeyCode::Left | KeyCode::Char('h'), _) => self.show(beside(&View::ALL, self.view, false)),
            (KeyCode::Char(digit @ '1'..='7'), _) => self.show(View::ALL[digit as usize - '1' as usize]),
            (KeyCode::Tab, _) => self.pane = beside(self.view.panes(), self.pane, true),
            (KeyCode::BackTab, _) => self.pane = beside(self.view.panes(), self.pane, false),
            (KeyCode::Enter, _) => pane.open(self),
            (KeyCode::Esc, _) => self.go_back(),
            (KeyCode::Char('f'), _) => {
                self.prompt = Some(Prompt::new(Purpose::Filter, self.matches.text.clone()));
            }
            (KeyCode::Char('/'), _) => self.prompt = Some(Prompt::new(Purpose::Search, String::new())),
            (KeyCode::Char('s'), _) => self.prompt = Some(Prompt::new(Purpose::Save, save::free_name())),
            (KeyCode::Char(key @ ('a' | 'c' | 'o' | 'm' | 'r')), _) => {
                self.remark = self.steer_sound(key).err().map(String::from)
            }
            (KeyCode::Char('n'), _) => self.start_search(true),
            (KeyCode::Char('N'), _) => self.start_search(false),
            (KeyCode::Char(' ' | 'p'), _) => self.toggle_pause(),
            (KeyCode::Char('+' | '='), _) => self.change_speed(2.0),
            (KeyCode::Char('-'), _) => self.change_speed(0.5),
            (KeyCode::Char('?') | KeyCode::F(1), _) => self.shows_help = !self.shows_help,
            (KeyCode::Char('q'), _) if self.shows_help => self.shows_help = false,
            (KeyCode::Char('q'), _) => self.wants_to_quit = true,
            _ => {}
        }
    }

    fn answer(&mut self, mut prompt: Prompt, key: KeyEvent) {
        match (key.code, prompt.purpose) {
            (KeyCode::Esc, _) => return,
            (KeyCode::Enter, Purpose::Filter) => match self.set_filter(&prompt.text) {
                Ok(()) => return,
                Err(error) => prompt.refuse(error.to_string(), error.span()),
            },
            (KeyCode::Enter, Purpose::Save) => match self.save(&prompt.text) {
                Ok(()) => return,
                Err(error) => prompt.refuse(error.to_string(), 0..0),
            },
            (KeyCode::Enter, Purpose::Search) => {
                if !prompt.text.is_empty() {
                    self.search.text = prompt.text.to_lowercase();
                }
                return self.start_search(true);
            }
            _ => prompt.edit(key),
        }
        self.prompt = Some(prompt);
    }

    fn go_back(&mut self) {
        match self.focus() {
            Pane::Help => self.shows_help = false,
            Pane::Chart => self.chart = None,
            Pane::Pdus if self.matches.filter.is_some() => self.matches = self.matches.with_filter("", None),
            _ => self.pane = self.view.panes()[0],
        }
    }

    /// A step past the end of a list that grows follows that end.
    fn step(&mut self, pane: Pane, rows: isize) {
        let listing = pane.listing(self);
        let index = self.cursor(pane).index(&listing).saturating_add_signed(rows);
        let last = listing.key(listing.len.saturating_sub(1)).filter(|_| !listing.grows);
        let key = listing.key(index).or(last);
        drop(listing);
        self.choose(pane, key);
    }

    fn take_mouse(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let under = self.placed.iter().copied().find(|(_, placed)| placed.whole.contains(at));
        match (mouse.kind, under) {
            (MouseEventKind::ScrollDown, Some((pane, _))) => self.step(pane, WHEEL_ROWS),
            (MouseEventKind::ScrollUp, Some((pane, _))) => self.step(pane, -WHEEL_ROWS),
            (MouseEventKind::Down(MouseButton::Left), Some((pane, placed))) => {
                self.click(pane, placed.rows.contains(at).then(|| usize::from(at.y - placed.rows.y)));
            }
            (MouseEventKind::Down(MouseButton::Left), None) => tabs::at(at).into_iter().for_each(|it| self.show(it)),
            _ => {}
        }
    }

    /// A click on the row that is chosen already opens it.
    fn click(&mut self, pane: Pane, row: Option<usize>) {
        let (listing, cursor) = (pane.listing(self), self.cursor(pane));
        let key = row.and_then(|row| listing.key(listing.index(cursor.top) + row));
        drop(listing);
        if key.is_some() && key == cursor.chosen && pane == self.focus() {
            return pane.open(self);
        }
        if key.is_some() {
            self.choose(pane, key);
        }
        if self.view.panes().contains(&pane) {
            self.pane = pane;
        }
    }
}

/// The one after or before `current`, going round.
fn beside<T: Copy + PartialEq>(all: &[T], current: T, is_forward: bool) -> T {
    let index = all.iter().position(|&one| one == current).unwrap_or(0);
    all[(index + if is_forward { 1 } else { all.len() - 1 }) % all.len()]
}

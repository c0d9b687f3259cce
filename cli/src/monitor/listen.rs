//! The keys that choose what is heard.

use super::app::App;
use super::views::{Pane, View};
use crate::sound::Choice;

impl App {
    /// Acts on one of the keys `a`, `c`, `o`, `m` and `r`, or says why it cannot.
    pub(super) fn steer_sound(&self, key: char) -> Result<(), &'static str> {
        let listening = self.listening.as_ref().ok_or("Start with --play to hear the calls.")?;
        let call = || {
            let selected = self.selected(Pane::Calls).filter(|_| self.view == View::Calls);
            selected.and_then(|number| self.state.calls.get(number)).ok_or("Select a call first, in view 2.")
        };
        match key {
            'c' if call()?.1.end.is_some() => return Err("That call is over. Press r for the last talk spurt."),
            'c' => listening.choose(Choice::Call(call()?.1.id)),
            'o' => listening.choose(Choice::Hold(call()?.1.called.ok_or("Whom that call is to is not known.")?)),
            'm' => listening.toggle_mute(),
            'r' => listening.replay().then_some(()).ok_or("Nothing has been heard yet.")?,
            _ => listening.choose(Choice::Scan),
        }
        Ok(())
    }
}

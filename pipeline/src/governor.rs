//! Gives up the receiver's costly passes while a live run falls behind, so that no samples need be dropped.

use std::time::{Duration, Instant};

use tetrascope_capture::{Description, Note};
use tetrascope_demod::Passes;

use crate::Finding;

/// The run is behind once samples have waited for so many seconds, or fill this share of the source's queue.
const BEHIND: Backlog = Backlog { seconds: 2.0, share: 0.25 };
/// It keeps up while they stay below this.
const CALM: Backlog = Backlog { seconds: 0.25, share: 0.05 };
/// From this share on it is too late to wait and see whether it catches up.
const URGENT_SHARE: f64 = 0.5;
/// The seconds over which the backlog must have grown: usually, and in a queue that is filling up.
const WATCHED: f64 = 0.5;
const WATCHED_CLOSELY: f64 = 0.1;
/// The seconds of calm before a pass is taken up again. They double with each relapse, up to the second figure.
const PATIENCE: (f64, f64) = (5.0, 160.0);

/// What waits in a live source's queue.
#[derive(Debug, Clone, Copy)]
struct Backlog {
    /// Since the oldest samples came.
    seconds: f64,
    share: f64,
}

impl Backlog {
    fn exceeds(self, limit: Self) -> bool {
        self.seconds > limit.seconds || self.share > limit.share
    }
}

/// Its times are seconds of the clock since it was made.
pub(super) struct Governor {
    started: Instant,
    passes: Passes,
    /// When the run was last seen to be behind, and by how many seconds.
    watched: Option<(f64, f64)>,
    calm_since: f64,
    /// When a pass was last taken up again.
    resumed: Option<f64>,
    patience: f64,
    /// The seconds of signal so far, and those without every pass.
    heard: f64,
    hurried: f64,
}

impl Governor {
    pub(super) fn new() -> Self {
        Self {
            started: Instant::now(),
            passes: Passes::default(),
            watched: None,
            calm_since: 0.0,
            resumed: None,
            patience: PATIENCE.0,
            heard: 0.0,
            hurried: 0.0,
        }
    }

    /// The passes to use from now on, if they change after `heard` seconds of signal. The user is told in `notes`.
    pub(super) fn steer(
        &mut self,
        heard: f64,
        (waited, share): (Duration, f64),
        input: &Description,
        notes: &mut Vec<Note>,
    ) -> Option<Passes> {
        let before = self.passes;
        self.judge(self.started.elapsed().as_secs_f64(), heard, Backlog { seconds: waited.as_secs_f64(), share });
        let news = match self.passes {
            passes if passes == before => return None,
            Passes::Equaliser => "has caught up, and uses every pass again",
            Passes::Coherent if before < Passes::Coherent => "keeps up, and takes up the coherent detector again",
            Passes::Coherent => "is falling behind, and gives up the equaliser so as to drop no samples",
            _ => "is still falling behind, and gives up the coherent detector too",
        };
        notes.push(Note::Warning(format!("{}: at {heard:.1} s the computer {news}", input.name)));
        Some(self.passes)
    }

    fn judge(&mut self, now: f64, heard: f64, backlog: Backlog) {
        if self.passes != Passes::default() {
            self.hurried += heard - self.heard;
        }
        self.heard = heard;
        // A recording that is played too fast fills the queue too, and loses nothing by waiting.
        let is_late = heard < now - backlog.seconds / 2.0;
        if is_late && backlog.exceeds(CALM) {
            self.calm_since = now;
        } else if self.passes != Passes::default() && now - self.calm_since >= self.patience {
            self.passes = if self.passes == Passes::Differential { Passes::Coherent } else { Passes::Equaliser };
            (self.calm_since, self.resumed) = (now, Some(now));
        }
        if !(is_late && backlog.exceeds(BEHIND)) {
            self.watched = None;
            return;
        }
        let (since, before) = *self.watched.get_or_insert((now, backlog.seconds));
        if now - since >= if backlog.share > BEHIND.share { WATCHED_CLOSELY } else { WATCHED } {
            self.watched = Some((now, backlog.seconds));
            if backlog.seconds >= before || backlog.share > URGENT_SHARE {
                self.give_up_a_pass(now);
            }
        }
    }

    fn give_up_a_pass(&mut self, now: f64) {
        self.passes = if self.passes == Passes::Equaliser { Passes::Coherent } else { Passes::Differential };
        if let Some(resumed) = self.resumed.take() {
            self.patience = if now - resumed < PATIENCE.1 { (2.0 * self.patience).min(PATIENCE.1) } else { PATIENCE.0 };
        }
    }

    /// There is none while every pass has always been used.
    pub(super) fn finding(&self, input: &Description) -> Option<Finding> {
        let Self { hurried, heard, .. } = *self;
        let message = format!(
            "the computer was too slow for the costly passes during {hurried:.1} s of {heard:.1} s, so weak blocks may \
             be lost; choose fewer carriers with --channel, or keep the samples with --record and decode them later"
        );
        (hurried > 0.0 || self.passes != Passes::default())
            .then(|| Finding::new("slow_machine", input, &[("seconds", hurried, 1)], message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs a machine that takes `cost` seconds for one of signal, with a queue that holds `room` seconds and a source
    /// of this `speed`. Gives the fullest that the queue got.
    fn run(governor: &mut Governor, room: f64, speed: f64, cost: impl Fn(f64, Passes) -> f64) -> f64 {
        let (mut now, mut heard, mut fullest) = (0.0_f64, 0.0, 0.0_f64);
        while heard < 600.0 {
            let step = (room / 100.0).min(0.03);
            heard += step;
            now = now.max(heard / speed) + step * cost(heard, governor.passes);
            let waiting = (now * speed - heard).min(room);
            fullest = fullest.max(waiting / room);
            governor.judge(now, heard, Backlog { seconds: (now - heard / speed).min(room), share: waiting / room });
        }
        fullest
    }

    /// A signal that is weak for the first minute.
    fn weak_at_first(costs: [f64; 3]) -> impl Fn(f64, Passes) -> f64 {
        move |heard, passes| if heard < 60.0 { costs[passes as usize] } else { 0.2 }
    }

    #[test]
    fn passes_are_given_up_before_the_queue_is_full_and_taken_up_again() {
        for (room, costs) in [(14.0, [0.2, 0.8, 3.0]), (14.0, [0.2, 2.0, 4.0]), (0.8, [0.3, 1.5, 3.0])] {
            let mut governor = Governor::new();
            let fullest = run(&mut governor, room, 1.0, weak_at_first(costs));
            assert!(fullest < 0.7, "{fullest} of {room} s at {costs:?}");
            assert!((40.0..180.0).contains(&governor.hurried), "{} s at {costs:?}", governor.hurried);
            assert_eq!(governor.passes, Passes::Equaliser);
        }
    }

    #[test]
    fn a_machine_that_keeps_up_or_stalls_once_and_a_replay_keep_every_pass() {
        let stall = |heard: f64, _| if (10.0..10.03).contains(&heard) { 100.0 } else { 0.5 };
        type Cost<'a> = &'a dyn Fn(f64, Passes) -> f64;
        let cases: [(f64, Cost); 3] = [(1.0, &|_, _| 0.9), (1.0, &stall), (50.0, &|_, _| 0.5)];
        for (speed, cost) in cases {
            let mut governor = Governor::new();
            run(&mut governor, 14.0, speed, cost);
            assert_eq!((governor.hurried, governor.passes), (0.0, Passes::Equaliser), "at {speed} times real time");
        }
    }
}

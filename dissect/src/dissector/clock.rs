//! Gives PDUs the time of day.

use jiff::{SignedDuration, Timestamp};

use crate::Pdu;
use crate::language::lookup::*;

views! { Broadcast: Mle "D-NWRK-BROADCAST*"; }

/// Network time counts in steps of two seconds (TS 100 392-2 clause 18.5.24), so a smaller disagreement means nothing.
const NETWORK_STEP: SignedDuration = SignedDuration::from_secs(2);

/// Knows when time zero of an input was: from the input itself, or else from the network's broadcasts.
#[derive(Debug, Clone)]
pub struct Clock {
    start: Option<Timestamp>,
    is_from_input: bool,
}

impl Clock {
    /// A clock for an input that started at `start`, if that is known.
    pub fn new(start: Option<Timestamp>) -> Self {
        Self { start, is_from_input: start.is_some() }
    }

    /// Sets the `utc` of `pdu`, after learning from it. PDUs must come in order of time.
    pub fn stamp(&mut self, pdu: &mut Pdu) {
        let told = if self.is_from_input { None } else { network_time(pdu) };
        let Some(Ok(elapsed)) = told.or(self.start).map(|_| SignedDuration::try_from_secs_f64(pdu.time)) else {
            return;
        };
        if let Some(start) = told.and_then(|now| now.checked_sub(elapsed).ok())
            && self.start.is_none_or(|known| known.duration_until(start).abs() > NETWORK_STEP)
        {
            self.start = Some(start);
        }
        pdu.utc = self.start.and_then(|start| start.checked_add(elapsed).ok());
    }
}

fn network_time(pdu: &Pdu) -> Option<Timestamp> {
    get!(Broadcast(pdu.tree).tetra_network_time.utc as &str)?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::spell;
    use crate::{Block, Channel, Direction, Layer, dissect};

    /// The `utc` of a D-NWRK-BROADCAST at `time` that, if `steps` is given, tells so many steps into 2026.
    fn stamped(clock: &mut Clock, time: f64, steps: Option<u32>) -> Option<String> {
        let optional = steps.map_or("0".into(), |steps| format!("1 1 24:{steps} 0 6:0 6:26 11:2047 0"));
        let block =
            Block::new(time, Direction::Downlink, Channel::SchF, spell(&format!("3:5 3:2 16:0 2:0 {optional}")));
        let mut pdu = Pdu::new(&block, None, dissect(Layer::Mle, block.direction, block.bits.clone()));
        clock.stamp(&mut pdu);
        pdu.utc.map(|utc| utc.to_string())
    }

    #[test]
    fn the_network_sets_the_clock_and_only_a_real_jump_moves_it() {
        let clock = &mut Clock::new(None);
        assert_eq!(stamped(clock, 1.0, None), None);
        assert_eq!(stamped(clock, 2.0, Some(30)).unwrap(), "2026-01-01T00:01:00Z");
        assert_eq!(stamped(clock, 3.5, Some(30)).unwrap(), "2026-01-01T00:01:01.5Z");
        assert_eq!(stamped(clock, 4.0, Some(60)).unwrap(), "2026-01-01T00:02:00Z");
    }

    #[test]
    fn the_time_of_the_input_wins() {
        let clock = &mut Clock::new("2025-03-14T09:26:00Z".parse().ok());
        assert_eq!(stamped(clock, 2.0, Some(30)).unwrap(), "2025-03-14T09:26:02Z");
    }
}

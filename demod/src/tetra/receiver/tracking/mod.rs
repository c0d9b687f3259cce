//! Tracking: timing and frequency. The [`Synchroniser`] acquires a downlink and follows it through fades and slips.

pub(crate) mod echo_fit;
mod echoing_burst;
mod frequency_recovery;
mod interpolator;
mod slot_clock;
mod timing_recovery;

pub(crate) use self::echoing_burst::{Guess, recover_through_echoes};
pub(crate) use self::frequency_recovery::FourthPowerSpectrum;
pub(crate) use self::interpolator::{CUT_REACH, Timing};
use self::slot_clock::{FAINT, Observation, SlotClock, UNDIMMED};
pub(crate) use self::timing_recovery::{CLEAN_BURST, recover_timing};
use super::SYMBOL_RATE;
use super::acquisition::slot_search::{Acquisition, SEARCH_REACH, Window, search_slots, slot_scores};
use super::detection::Reception;
use super::signal::History;
use crate::tetra::burst::SLOT_BITS;

/// The slots that a search lays over each other, and those of a first try after a miss, which slips may soon follow.
const LONG_SEARCH: usize = 16;
const SHORT_SEARCH: usize = 4;
/// The score at which a search has found a downlink.
const FOUND: f32 = 20.0;
/// The slots before a successful search that are still received.
const LOOK_BACK: f64 = 16.0;
/// The missed slots after which the lock is reported lost, and after which the clock is given up: one multiframe, the
/// longest that a cell is silent, and four.
const UNLOCKED_AFTER: usize = 72;
const FORGOTTEN_AFTER: usize = 4 * UNLOCKED_AFTER;
/// A downlink that fills this share of its slots is continuous, and a few missed slots in a row are taken for bursts
/// with spoilt training.
const CONTINUOUS: f32 = 0.6;
const TRUSTED_MISSES: usize = 8;
/// The evidence by which a rival clock must beat the present one on a slot.
const RIVAL_LEAD: f32 = 5.0;
/// The score a slot from which a clock is not worth a search through echoes.
const BEYOND_DOUBT: f32 = 8.0;
/// The differences in timing and frequency that the equaliser takes up.
const SAME_SAMPLES: f64 = 1.5;
const SAME_RADIANS: f32 = 0.05;

pub(crate) struct Synchroniser {
    nominal_slot: f64,
    clock: Option<SlotClock>,
    /// Where the slots seem to lie after a slip. It takes over at the first burst that fits it better.
    rival: Option<SlotClock>,
    /// No burst that is still to come starts before this sample.
    settled: f64,
    /// The sample from which the next search is due.
    next_search: f64,
    misses: usize,
    /// The running share of slots that hold a burst.
    attendance: f32,
}

/// The samples that are needed have not come yet.
struct Wait;

impl Synchroniser {
    /// One that looks for bursts from about the sample `first` on.
    pub(crate) fn new(rate: f64, first: f64) -> Self {
        let nominal_slot = rate / SYMBOL_RATE * (SLOT_BITS / 2) as f64;
        // A burst that lacks its first few symbols is still worth having.
        let start = first - nominal_slot / 2.0;
        Self { nominal_slot, clock: None, rival: None, settled: start, next_search: start, misses: 0, attendance: 0.0 }
    }

    pub(crate) fn settled(&self) -> f64 {
        self.settled
    }

    /// Whether bursts are being heard.
    pub(crate) fn is_locked(&self) -> bool {
        self.clock.is_some() && self.misses < UNLOCKED_AFTER
    }

    /// The next burst that the samples complete, and the sample at which its slot starts.
    pub(crate) fn next(&mut self, history: &History) -> Option<(f64, Reception)> {
        loop {
            match self.clock.take() {
                None => self.acquire(history).ok()?,
                Some(mut clock) => {
                    let outcome = self.receive(history, &mut clock);
                    self.clock = (self.misses < FORGOTTEN_AFTER).then_some(clock);
                    if let Some(burst) = outcome.ok()? {
                        return Some(burst);
                    }
                }
            }
        }
    }

    /// The silence after the last sample that brings out every burst.
    pub(crate) fn flush_samples(&self) -> usize {
        (self.nominal_slot * (LONG_SEARCH + 1) as f64) as usize + SEARCH_REACH as usize
    }

    fn acquire(&mut self, history: &History) -> Result<(), Wait> {
        let start = self.next_search.max(self.settled);
        let window = Window { start, slot_samples: self.nominal_slot, slots: LONG_SEARCH };
        wait_for(history, window)?;
        if let Some(find) = search_slots(history, window, true).filter(|find| find.score > FOUND) {
            let mut clock = SlotClock::new(history, find);
            clock.move_near(self.settled + self.nominal_slot / 2.0);
            // The slots before the acquisition need no search of their own.
            self.next_search = find.window.start;
            (self.clock, self.rival, self.misses) = (Some(clock), None, UNLOCKED_AFTER);
        } else {
            self.next_search = start + self.nominal_slot * (LONG_SEARCH / 2) as f64;
            self.settled = self.settled.max(self.next_search - LOOK_BACK * self.nominal_slot);
        }
        Ok(())
    }

    fn receive(&mut self, history: &History, clock: &mut SlotClock) -> Result<Option<(f64, Reception)>, Wait> {
        if clock.position as i64 + CUT_REACH + 4 > history.end() {
            return Err(Wait);
        }
        let mut slot = clock.observe(history);
        let evidence = if clock.has_echoes() { slot.evidence } else { slot.plain_evidence };
        if !slot.matched() || evidence < clock.usual_evidence / 3.0 {
            self.consider_slip(history, clock, &mut slot)?;
        }
        let position = clock.position;
        self.attendance += (f32::from(slot.matched()) - self.attendance) / UNLOCKED_AFTER as f32;
        let level = slot.symbols.power / clock.usual_power;
        let certain = slot.matched() || level > UNDIMMED;
        let present = if slot.matched() {
            clock.follow(history, &mut slot);
            self.misses = 0;
            true
        } else {
            self.misses += 1;
            self.misses <= TRUSTED_MISSES && self.attendance > CONTINUOUS && level > FAINT
        };
        let Observation { pattern, symbols, noise, .. } = slot;
        let burst =
            Reception { echoes: clock.has_echoes(), ..Reception::new(pattern, symbols, clock.tuning, noise, certain) };
        let burst = present.then_some((position, burst));
        clock.advance(1.0);
        self.settled = position + self.nominal_slot / 2.0;
        Ok(burst)
    }

    /// Moves to another clock if the slots that follow lie there, and this one does too.
    fn consider_slip(&mut self, history: &History, clock: &mut SlotClock, slot: &mut Observation) -> Result<(), Wait> {
        wait_for(history, clock.window(LONG_SEARCH + 1))?;
        if self.misses == 0 || clock.position >= self.next_search {
            self.next_search = clock.position + self.nominal_slot * (SHORT_SEARCH as f64 - 0.5);
            let try_echoes = clock.has_echoes() || self.misses >= SHORT_SEARCH;
            let find = acquire_rival(history, clock, SHORT_SEARCH, false).filter(|_| !clock.has_echoes());
            let find = find.or_else(|| acquire_rival(history, clock, LONG_SEARCH, try_echoes));
            self.rival = find.map(|find| SlotClock::new(history, find));
        }
        if let Some(mut rival) = self.rival.take() {
            rival.move_near(clock.position.max(self.settled + self.nominal_slot / 2.0));
            let other = rival.observe(history);
            if other.matched() && other.evidence > slot.evidence + RIVAL_LEAD {
                (*clock, *slot) = (rival, other);
            } else {
                self.rival = Some(rival);
            }
        }
        Ok(())
    }
}

fn wait_for(history: &History, window: Window) -> Result<(), Wait> {
    let last = window.start + window.slot_samples * (window.slots - 1) as f64;
    if last as i64 + SEARCH_REACH > history.end() { Err(Wait) } else { Ok(()) }
}

/// A place for the next `slots` slots that fits far better than the clock's.
fn acquire_rival(history: &History, clock: &SlotClock, slots: usize, try_echoes: bool) -> Option<Acquisition> {
    let window = clock.window(slots);
    let own: f32 = slot_scores(history, window, clock.tuning).sum();
    let try_echoes = try_echoes && own < BEYOND_DOUBT * slots as f32;
    let find = search_slots(history, Window { start: window.start - window.slot_samples / 2.0, ..window }, try_echoes)?;
    // Echoes keep the clock's own score low, so its own slots, found again, must be known by their place.
    let same = (find.window.start - window.start).abs() < SAME_SAMPLES
        && find.tuning.swapped == clock.tuning.swapped
        && (find.tuning.radians - clock.tuning.radians).abs() < SAME_RADIANS;
    (find.score > 1.5 * FOUND + 2.0 * own && !(find.echoes && same)).then_some(find)
}

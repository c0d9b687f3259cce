//! Finds the messages that only say again what was just said, so that lists can show a count in their place.

use std::collections::BTreeMap;

use tetrascope_dissect::track::ProcedureId;
use tetrascope_dissect::{Bits, Direction, Layer, Names, Pdu, Synopsis};

/// Late entry is announced about every five seconds, and one announcement may be lost.
const MOST_GAP_SECONDS: f64 = 12.0;
/// Messages to the parties of one call that begin within this time belong to one event, and are repeated in turns.
const EVENT_SECONDS: f64 = 0.3;
const MOST_SERIES: usize = 4096;

/// A message and its repeats.
pub(crate) struct Series {
    /// What the caller gave with its first PDU.
    pub(crate) number: u64,
    pub(crate) synopsis: Synopsis,
    pub(crate) first: f64,
    pub(crate) last: f64,
    pub(crate) repeats: u64,
    procedure: Option<ProcedureId>,
    content: Vec<Bits>,
}

impl Series {
    /// A quick series is over soon, so that its count stands near it.
    fn is_over(&self, now: f64) -> bool {
        const INTERVALS: f64 = 8.0;
        let paced = (self.repeats > 0).then(|| INTERVALS * (self.last - self.first) / self.repeats as f64);
        (now - self.last).abs() > paced.map_or(MOST_GAP_SECONDS, |seconds| seconds.clamp(1.0, MOST_GAP_SECONDS))
    }
}

/// A carrier, whether it is the uplink, and the party at the far end from the cell.
type Link = (u32, bool, String);

#[derive(Default)]
pub(crate) struct Repeats {
    /// The latest message on each link. Any other ends its series.
    open: BTreeMap<Link, Series>,
    /// When each procedure last had a new message. After that, an earlier one says something again.
    news: BTreeMap<ProcedureId, f64>,
    swept: f64,
}

impl Repeats {
    /// Gives the series of `pdu` if that is a repeat. Series that have had repeats go to `ended` when they end.
    pub(crate) fn take(&mut self, pdu: &Pdu, number: u64, names: &Names, ended: &mut Vec<Series>) -> Option<&Series> {
        self.sweep(pdu.time, ended);
        // What travels below a message, such as an acknowledgement, is a new event each time.
        let is_message = |layer: Layer| !matches!(layer, Layer::Mac | Layer::Llc | Layer::Hdlc | Layer::Tpdu);
        let layers = pdu.tree.layers().filter(|view| is_message(view.layer()));
        let content: Vec<_> = layers.map(|view| view.bits().slice(view.range())).collect();
        if content.is_empty() {
            return None;
        }
        let (synopsis, is_uplink) = (pdu.synopsis(names), pdu.direction == Direction::Uplink);
        let link = (pdu.carrier.id, is_uplink, if is_uplink { &synopsis.from } else { &synopsis.to }.clone());
        let news = pdu.procedure.and_then(|procedure| self.news.get(&procedure));
        let is_repeat = self.open.get(&link).is_some_and(|series| {
            (series.procedure, &series.content, &series.synopsis) == (pdu.procedure, &content, &synopsis)
                && !series.is_over(pdu.time)
                && news.is_none_or(|&time| time - series.first <= EVENT_SECONDS)
        });
        if is_repeat {
            let series = self.open.get_mut(&link)?;
            (series.last, series.repeats) = (pdu.time, series.repeats + 1);
            return Some(series);
        }
        let is_said_before = self.open.get(&link).is_some_and(|series| series.content == content);
        self.news.extend(pdu.procedure.filter(|_| !is_said_before).map(|procedure| (procedure, pdu.time)));
        let (first, last, procedure) = (pdu.time, pdu.time, pdu.procedure);
        let earlier = self.open.insert(link, Series { number, synopsis, first, last, repeats: 0, procedure, content });
        ended.extend(earlier.filter(|series| series.repeats > 0));
        None
    }

    fn sweep(&mut self, now: f64, ended: &mut Vec<Series>) {
        if self.open.len().max(self.news.len()) >= MOST_SERIES {
            self.finish(ended);
        }
        if (now - self.swept).abs() >= 1.0 {
            self.swept = now;
            self.news.retain(|_, time| (now - *time).abs() <= MOST_GAP_SECONDS);
            end(self.open.extract_if(.., |_, series| series.is_over(now)).map(|(_, series)| series), ended);
        }
    }

    /// Ends every series.
    pub(crate) fn finish(&mut self, ended: &mut Vec<Series>) {
        end(std::mem::take(self).open.into_values(), ended);
    }
}

fn end(series: impl Iterator<Item = Series>, ended: &mut Vec<Series>) {
    ended.extend(series.filter(|series| series.repeats > 0));
    ended.sort_by(|one, other| one.first.total_cmp(&other.first));
}

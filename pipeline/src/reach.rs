//! Notices when the network sends a call to a carrier that is not being received.

use std::collections::{BTreeMap, BTreeSet};

use tetrascope_capture::{Description, Note, Tuning};
use tetrascope_dissect::{Layer, Pdu};

use crate::frequency;

const HALF_CHANNEL_HZ: f64 = 12_500.0;
/// A chosen channel takes in a carrier that is nearer than this.
const SAME_CHANNEL_HZ: f64 = 6_250.0;
/// Of carriers and of calls to remember.
const MOST: usize = 4096;

#[derive(Default)]
pub(super) struct Reach {
    /// The centre and the rate, for IQ with a known centre.
    band: Option<(f64, f64)>,
    channels: Vec<f64>,
    /// The main carrier that each carrier broadcasts. Going there is going back to the control channel.
    main_carriers: BTreeMap<u32, u64>,
    told: BTreeSet<(Option<u64>, u64)>,
    pub(super) missed_hz: BTreeSet<u64>,
}

impl Reach {
    pub(super) fn new(input: &Description, channels: &[Tuning]) -> Self {
        let Some((center, rate)) = input.center_hz.map(|hz| hz as f64).zip(input.rate) else { return Self::default() };
        let absolute = |channel: &Tuning| match *channel {
            Tuning::Absolute(hz) => hz as f64,
            Tuning::Relative(hz) => center + hz as f64,
        };
        Self { band: Some((center, rate)), channels: channels.iter().map(absolute).collect(), ..Self::default() }
    }

    /// A warning, the first time that `pdu`'s call is sent out of reach.
    pub(super) fn check(&mut self, pdu: &Pdu) -> Option<Note> {
        let ((center, rate), mac) = (self.band?, pdu.tree.layer(Layer::Mac)?);
        if pdu.name == "SYSINFO" && self.main_carriers.len() < MOST {
            self.main_carriers.insert(pdu.carrier.id, mac.uint("downlink_hz")?);
        }
        let hz = mac.find("channel_allocation")?.find("downlink_hz")?.uint()?;
        let is_chosen = self.channels.iter().any(|channel| (channel - hz as f64).abs() < SAME_CHANNEL_HZ);
        let why = if self.main_carriers.get(&pdu.carrier.id) == Some(&hz) || is_chosen {
            return None;
        } else if (hz as f64 - center).abs() + HALF_CHANNEL_HZ > rate / 2.0 {
            let [low, high] = [-0.5, 0.5].map(|side| (center + side * rate) / 1e6);
            format!("outside the received band of {low:.3} to {high:.3} MHz; widen --rate or move --center")
        } else if !self.channels.is_empty() {
            "which is not among the chosen channels; add it with --channel".to_owned()
        } else {
            return None;
        };
        if self.missed_hz.len() < MOST {
            self.missed_hz.insert(hz);
        }
        if self.told.len() >= MOST {
            self.told.clear();
        }
        let call = pdu.tree.layer(Layer::Cmce).and_then(|cmce| cmce.uint("call_identifier"));
        self.told.insert((call, hz)).then(|| {
            let who = call.map_or("a radio".to_owned(), |call| format!("call {call}"));
            let place = frequency(Some(hz), None).unwrap_or_default();
            Note::Warning(format!("at {:.1} s {who} goes to {place}, {why}", pdu.time))
        })
    }
}

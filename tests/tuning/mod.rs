//! What a cheap receiver does to frequencies, on every kind of link: its clock error, its drift and its copies.

mod clock;
mod copies;

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use serde_json::Value;

use crate::support::{Run, Scratch, tetrascope};

/// One kind of transmitter, and a scenario in which it is busy.
#[derive(Debug, Clone, Copy)]
struct Link {
    direction: &'static str,
    hz: i64,
    scenario: &'static str,
}

const CELL: &str = "call = [{ at = 0.1, from = 1001, to = 5001, length = 200 }]";
const DOWNLINK: Link = Link { direction: "downlink", hz: 438_025_000, scenario: CELL };
const UPLINK: Link = Link { direction: "uplink", hz: 428_025_000, scenario: CELL };
const DIRECT: Link = Link {
    direction: "direct",
    hz: 433_450_000,
    scenario: "system = 'dmo'\ncall = [{ at = 0.1, from = 1001, to = 5001, length = 20 }]",
};
const TETRAPOL: Link = Link { direction: "downlink", hz: 390_900_000, scenario: "system = 'tetrapol'" };
const LINKS: [Link; 4] = [DOWNLINK, UPLINK, DIRECT, TETRAPOL];

/// A recording of a link. An uplink has the bits of its downlink beside it.
struct Recording {
    scratch: Scratch,
    link: Link,
    rate: f64,
    samples: Vec<[f64; 2]>,
}

impl Recording {
    /// The link lies `offset_hz` from the centre; `radio` holds further keys of that table.
    fn new(link: Link, seconds: f64, rate: f64, offset_hz: i64, radio: &str) -> Self {
        let (scratch, is_uplink) = (Scratch::new(), link.direction == "uplink");
        let center = if is_uplink { DOWNLINK.hz } else { link.hz } - offset_hz;
        let radio = format!("[radio]\nrate = {rate}\ncenter = {center}\nsample_format = 'cf32'\n{radio}");
        let repeat = format!("repeat = {{ count = {}, every = 0.2 }}", (seconds / 0.2) as u32 - 2);
        let messages = format!("message = [{{ at = 0.1, from = 1003, to = 1004, status = 7, {repeat} }}]");
        let messages = if link.scenario == CELL { &messages } else { "" };
        let scenario =
            scratch.write("air.toml", format!("duration = {seconds}\n{}\n{messages}\n{radio}", link.scenario));
        let [air, down] = ["air.sigmf-meta", "down.bits"].map(|name| scratch.path(name));
        let outputs: &[&str] = if is_uplink { &["-o", &down, "--uplink", &air] } else { &["-o", &air] };
        tetrascope(&[&["synth", &scenario], outputs].concat()).ok();
        let bytes = std::fs::read(scratch.path("air.sigmf-data")).unwrap();
        let values = Vec::from_iter(bytes.as_chunks().0.iter().map(|&four| f64::from(f32::from_le_bytes(four))));
        Self { scratch, link, rate, samples: values.as_chunks().0.to_vec() }
    }

    /// Made by a receiver whose one crystal runs `ppm` fast.
    fn with_crystal(link: Link, seconds: f64, rate: f64, offset_hz: i64, ppm: f64) -> Self {
        Self::new(link, seconds, rate, offset_hz, &format!("ebn0 = 18\ncrystal_error = {ppm}"))
    }

    /// Its samples times `gain`, turned by so many `turns` by each time in seconds.
    fn turned(&self, gain: f64, turns: impl Fn(f64) -> f64) -> Vec<[f64; 2]> {
        let turn = |(index, [i, q]): (usize, &[f64; 2])| {
            let (sin, cos) = (TAU * turns(index as f64 / self.rate)).sin_cos();
            [gain * (i * cos - q * sin), gain * (i * sin + q * cos)]
        };
        self.samples.iter().enumerate().map(turn).collect()
    }

    fn add(&mut self, other: &[[f64; 2]]) {
        self.samples.iter_mut().zip(other).for_each(|(sum, [i, q])| *sum = [sum[0] + i, sum[1] + q]);
    }

    fn decode(&self, options: &[&str]) -> Run {
        let bytes = self.samples.as_flattened().iter().flat_map(|&value| (value as f32).to_le_bytes());
        self.scratch.write("air.sigmf-data", Vec::from_iter(bytes));
        let [air, down] = ["air.sigmf-meta", "down.bits"].map(|name| self.scratch.path(name));
        let inputs: &[&str] = if self.link.direction == "uplink" { &[&down, "--uplink", &air] } else { &[&air] };
        tetrascope(&[&["decode", "--json", "--blocks"], inputs, options].concat())
    }

    /// The good blocks of its link in a run, by frequency.
    fn heard(&self, run: &Run) -> BTreeMap<i64, Vec<Value>> {
        let mut heard = BTreeMap::<_, Vec<_>>::new();
        for block in run.records("block") {
            if block["crc_ok"] == true && block["direction"] == self.link.direction {
                heard.entry(block["frequency_hz"].as_i64().unwrap()).or_default().push(block["bits"].clone());
            }
        }
        heard
    }

    fn frequencies(&self, run: &Run) -> Vec<i64> {
        self.heard(run).into_keys().collect()
    }
}

fn summary(run: &Run) -> Value {
    run.records("summary").remove(0)
}

fn has_finding(run: &Run, code: &str) -> bool {
    summary(run)["reception"].as_array().is_some_and(|findings| findings.iter().any(|it| it["code"] == code))
}

//! Impulses, tones, imbalance and overload, on every kind of link: they cost no blocks, and the user is told of them.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{PROGRAM, Run, Scratch, execute, tetrascope};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Link {
    Downlink,
    Uplink,
    Direct,
    Tetrapol,
}

const LINKS: [Link; 4] = [Link::Downlink, Link::Uplink, Link::Direct, Link::Tetrapol];

impl Link {
    /// Its scenario, and the frequency of its main carrier.
    fn scenario(self) -> (String, u64) {
        let text = "Meet at the north gate, and bring the spare battery and the long ladder";
        let messages = |to: u32, count: u8| {
            format!(
                "message = [{{ at = 0.1, from = 1, to = {to}, text = '{text}', repeat = {{ count = {count}, every = 0.3 }} }}]"
            )
        };
        match self {
            Self::Downlink | Self::Uplink => (messages(2, 5), 438_025_000),
            Self::Direct => (format!("system = 'dmo'\n{}", messages(5001, 3)), 433_450_000),
            Self::Tetrapol => ("system = 'tetrapol'".into(), 390_900_000),
        }
    }

    fn frequency_hz(self) -> u64 {
        self.scenario().1 - if self == Self::Uplink { 10_000_000 } else { 0 }
    }

    /// Runs `command` on 2 s of it, recorded `offset_hz` from the centre with `keys` in the `[radio]` table.
    fn run(self, command: &[&str], rate: &str, offset_hz: i64, keys: &str) -> Run {
        let (scratch, (events, hz)) = (Scratch::new(), self.scenario());
        let center = hz.saturating_add_signed(-offset_hz);
        let radio = format!("rate = '{rate}'\ncenter = {center}\nsample_format = 'cf32'\n{keys}");
        let scenario = scratch.write("scenario.toml", format!("duration = 2\n{events}\n[radio]\n{radio}"));
        let path = scratch.path("air.sigmf-meta");
        if self == Self::Uplink {
            tetrascope(&["synth", &scenario, "-o", &scratch.path("downlink.bits"), "--uplink", &path]).ok();
            return tetrascope(&[command, &["--uplink", &path, "--cell", "1-1-1"]].concat());
        }
        tetrascope(&["synth", &scenario, "-o", &path]).ok();
        tetrascope(&[command, &[&path]].concat())
    }

    fn decode(self, offset_hz: i64, keys: &str) -> Run {
        self.run(&["decode", "--json", "--blocks"], "48k", offset_hz, keys).ok()
    }

    /// Asserts that `run` has one carrier, and 95 % of the blocks that a clean recording has and no others.
    #[track_caller]
    fn assert_whole(self, run: &Run) {
        static CLEAN: [std::sync::OnceLock<Vec<String>>; 4] = [const { std::sync::OnceLock::new() }; 4];
        let sent = CLEAN[self as usize].get_or_init(|| {
            let clean = self.decode(0, "ebn0 = 30");
            assert!(findings(&clean).is_empty() && !clean.stderr.contains("warning"), "{self:?}: {}", clean.stderr);
            good_blocks(&clean)
        });
        let (got, known) = (good_blocks(run), BTreeSet::from_iter(sent));
        assert!(sent.len() >= 20 && got.iter().all(|bits| known.contains(bits)), "{self:?}");
        assert!((sent.len() * 95 / 100..=sent.len()).contains(&got.len()), "{self:?}: {} of {}", got.len(), sent.len());
        assert_eq!(run.records("summary")[0]["carriers"].as_array().unwrap().len(), 1, "{self:?}");
    }
}

fn good_blocks(run: &Run) -> Vec<String> {
    run.records("block").iter().filter(|block| block["crc_ok"] == true).map(|block| block["bits"].to_string()).collect()
}

fn findings(run: &Run) -> Vec<Value> {
    run.records("summary")[0]["reception"].as_array().cloned().unwrap_or_default()
}

/// The only finding, which must have this `code` and be on standard error with its `remedy`. Overload also makes copies.
#[track_caller]
fn only_finding(run: &Run, code: &str, remedy: &str) -> Value {
    let mut findings = findings(run);
    findings.retain(|finding| (code, finding["code"].as_str()) != ("overload", Some("copy")));
    let [finding] = <[Value; 1]>::try_from(findings).unwrap();
    let message = finding["message"].as_str().unwrap();
    assert!(finding["code"] == code && message.contains(remedy) && run.stderr.contains(message), "{}", run.stderr);
    finding
}

#[track_caller]
fn assert_near(figure: &Value, expected: f64, tolerance: f64) {
    assert!((figure.as_f64().unwrap() - expected).abs() <= tolerance, "{figure} is not {expected}");
}

#[test]
fn impulses_are_cut_out_and_counted() {
    for link in LINKS {
        let run = link.decode(0, "ebn0 = 15\nimpulses = { per_second = 200, level = 40 }");
        link.assert_whole(&run);
        let finding = only_finding(&run, "impulses", "move the antenna");
        assert_near(&finding["per_second"], 200.0, 35.0);
        assert_near(&finding["level_dbfs"], -9.0, 1.5);
    }
}

#[test]
fn impulses_that_ring_in_the_receivers_filter_are_cut_out() {
    for link in LINKS {
        let run = link.decode(0, "ebn0 = 15\nimpulses = { per_second = 100, level = 40 }\nfilter = '40k'");
        link.assert_whole(&run);
        assert_near(&only_finding(&run, "impulses", "move the antenna")["per_second"], 100.0, 30.0);
    }
}

#[test]
fn a_steady_tone_that_hides_the_carrier_is_subtracted_and_placed() {
    for link in LINKS {
        let run = link.decode(0, "ebn0 = 15\ntones = [{ offset = -1700, level = 25 }]");
        link.assert_whole(&run);
        let finding = only_finding(&run, "tone", "tune to another centre");
        assert_eq!(finding["frequency_hz"], link.frequency_hz() - 1700);
        assert_eq!(finding["wander_hz"], 0);
        assert_near(&finding["level_dbfs"], -12.0, 0.3);
    }
}

#[test]
fn a_wandering_tone_is_followed_even_to_the_centre() {
    for link in LINKS {
        let run = link.decode(0, "ebn0 = 15\ntones = [{ offset = 1000, level = 15, wander = 1000, period = 1 }]");
        link.assert_whole(&run);
        assert_near(&only_finding(&run, "tone", "tune to another centre")["wander_hz"], 1000.0, 30.0);
    }
}

#[test]
fn a_tone_outside_the_channels_is_only_listed_as_a_signal() {
    let run = Link::Downlink.run(&["scan", "--json"], "48k", 0, "ebn0 = 15\ntones = [{ offset = 18000, level = 0 }]");
    assert!(run.records("reception").is_empty() && run.stderr.is_empty(), "{}", run.stderr);
    assert_near(&run.records("carrier")[1]["frequency_hz"], 438_043_000.0, 400.0);
}

#[test]
fn an_image_on_its_own_carrier_is_subtracted_and_measured() {
    for link in LINKS {
        let run = link.decode(0, "ebn0 = 20\nimbalance = { image = -5, phase = 130 }");
        link.assert_whole(&run);
        assert_near(&only_finding(&run, "imbalance", "opposite a weak one")["image_db"], -5.0, 0.5);
        assert!(run.records("summary")[0]["carriers"][0]["snr_db"].as_f64() > Some(10.0), "{link:?}");
    }
}

#[test]
fn overload_is_measured() {
    for link in LINKS {
        let run = link.decode(0, "ebn0 = 25\noverload = 3");
        link.assert_whole(&run);
        // Half of the values are clipped, but a burst may fill only a part of the 14 ms that are judged together.
        let (share, tolerance) =
            if matches!(link, Link::Downlink | Link::Tetrapol) { (0.48, 0.06) } else { (0.3, 0.2) };
        assert_near(&only_finding(&run, "overload", "lower the receiver's gain")["clipped"], share, tolerance);
    }
}

#[test]
fn all_troubles_at_once_cost_no_blocks() {
    let keys = "ebn0 = 25
        crystal_error = 40
        crystal_drift = 0.2
        echo = { delay_us = 30, level = -8, phase = 70 }
        tones = [{ offset = 1500, level = 5, wander = 300 }]
        impulses = { per_second = 60, level = 35 }
        imbalance = { image = -20, phase = 40 }
        overload = -10
        filter = '60k'";
    for link in LINKS {
        let run = link.run(&["decode", "--json", "--blocks"], "72k", 0, keys).ok();
        link.assert_whole(&run);
        let findings = findings(&run);
        for code in ["impulses", "tone", "imbalance"] {
            assert!(findings.iter().any(|finding| finding["code"] == code), "{link:?}: {}", run.stderr);
        }
        assert_eq!(run.records("summary")[0]["carriers"][0]["frequency_hz"], link.frequency_hz(), "{link:?}");
    }
}

#[test]
fn scan_tells_what_it_found() {
    let keys = "ebn0 = 20\nimpulses = { per_second = 50, level = 30 }\nimbalance = { image = -20 }";
    let run = Link::Downlink.run(&["scan", "--json"], "48k", 0, keys).ok();
    assert_eq!(Vec::from_iter(run.records("reception").iter().map(|it| it["code"].clone())), ["impulses", "imbalance"]);
    assert_eq!(run.stderr.matches("warning: ").count(), 2, "{}", run.stderr);
}

#[test]
fn a_pipe_is_told_of_a_trouble_when_it_shows_and_at_its_end() {
    let scenario = "duration = 1.5\n[radio]\nrate = '48k'\nebn0 = 20\nimbalance = { image = -20 }";
    let scratch = Scratch::new();
    let samples = tetrascope(&["synth", &scratch.write("a.toml", scenario), "-o", "-", "--format", "cs16"]).ok().bytes;
    let run = execute(PROGRAM, &["decode", "-", "--format", "cs16", "--rate", "48k"], &samples).ok();
    assert_eq!(run.stderr.matches("I and Q are unbalanced").count(), 2, "{}", run.stderr);
}

#[test]
fn impulses_or_tones_alone_give_no_carrier() {
    let tones = "tones = [{ offset = 2250, level = 10 }, { offset = -6750, level = 10, wander = 2000, period = 0.5 }]";
    for keys in ["impulses = { per_second = 300, level = 40 }", tones] {
        let scratch = Scratch::new();
        let silence =
            format!("duration = 3\nloss = [{{ at = 0, length = 3 }}]\n[radio]\nrate = '48k'\nebn0 = 15\n{keys}");
        tetrascope(&["synth", &scratch.write("a.toml", silence), "-o", &scratch.path("a.sigmf-meta")]).ok();
        let run = tetrascope(&["decode", &scratch.path("a.sigmf-meta"), "--json"]).fails(1, &["nothing decoded"]);
        assert!(run.records("pdu").is_empty() && run.records("summary")[0]["carriers"] == serde_json::json!([]));
    }
}

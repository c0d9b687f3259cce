//! Blocks that are lost out of lock or to distortion are counted and explained, and those never sent are not.

use serde_json::Value;

use crate::support::{Run, Scratch, tetrascope};

const RATE: usize = 48_000;
/// Each system with the length of its slots or frames.
const DOWNLINKS: [(&str, f64); 2] = [("", 0.085 / 6.0), ("system = \"tetrapol\"", 0.02)];

type Samples = Vec<[f32; 2]>;

/// The samples of a scenario's downlink, or of its uplink.
fn samples(scenario: &str, ebn0: u8, is_uplink: bool) -> Samples {
    let scratch = Scratch::new();
    let [down, up] = ["down.cf32", "up.cf32"].map(|name| scratch.path(name));
    let path = scratch.write("scenario.toml", format!("{scenario}\n[radio]\nrate = {RATE}\nebn0 = {ebn0}"));
    let uplink: &[&str] = if is_uplink { &["--uplink", &up] } else { &[] };
    tetrascope(&[&["synth", &path, "-o", &down], uplink].concat()).ok();
    let bytes = std::fs::read(if is_uplink { up } else { down }).unwrap();
    Vec::from_iter(bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes))).as_chunks().0.to_vec()
}

fn decode(samples: &[[f32; 2]], options: &[&str]) -> Run {
    let scratch = Scratch::new();
    let path =
        scratch.write("a.cf32", Vec::from_iter(samples.as_flattened().iter().flat_map(|part| part.to_le_bytes())));
    tetrascope(&[&["decode", &path, "--rate", "48k", "--json", "--blocks"], options].concat())
}

/// The bad blocks, and the finding with this code.
fn outcome(run: &Run, code: &str) -> (f64, Option<Value>) {
    let summary = &run.records("summary")[0];
    let finding = summary["reception"].as_array().into_iter().flatten().find(|finding| finding["code"] == code);
    (summary["blocks_bad"].as_f64().unwrap(), finding.cloned())
}

/// Plays one in `every` stretches of `length` samples backwards, which keeps the spectrum and spoils the bits.
fn garble(samples: &mut [[f32; 2]], length: usize, every: usize) {
    samples.chunks_mut(length).step_by(every).for_each(<[_]>::reverse);
}

#[test]
fn what_is_sent_out_of_lock_is_lost_also_after_the_receiver_has_closed() {
    for (system, period) in DOWNLINKS {
        let mut samples = samples(&format!("{system}\nduration = 7"), 15, false);
        garble(&mut samples[RATE..11 * RATE / 2], 3000, 1);
        let run = decode(&samples, &[]).ok();
        let ((bad, finding), sent) = (outcome(&run, "lost_lock"), 4.5 / period);
        assert!((0.93 * sent..1.1 * sent).contains(&bad), "{system}: {bad} of {sent}");
        // The rest are the bad blocks of the slots before the lock is given up.
        assert!((3.8..4.6).contains(&finding.unwrap()["seconds"].as_f64().unwrap()), "{}", run.stderr);
        assert_eq!(run.records("summary")[0]["carriers"][0]["blocks_bad"], bad as u64);
        assert!(run.records("block").is_sorted_by_key(|block| block["time"].as_f64()));
    }
}

#[test]
fn a_carrier_that_is_off_the_air_loses_nothing() {
    for (system, _) in DOWNLINKS {
        let mut samples = samples(&format!("{system}\nduration = 3.5"), 15, false);
        samples[RATE..5 * RATE / 2].iter_mut().for_each(|sample| *sample = [0.0; 2]);
        let (bad, finding) = outcome(&decode(&samples, &[]).ok(), "lost_lock");
        assert!(bad <= 4.0 && finding.is_none(), "{system}: {bad}");
    }
    let keyed_off = samples("duration = 3.5\nloss = [{ at = 1, length = 1.5 }]", 6, false);
    assert_eq!(outcome(&decode(&keyed_off, &[]).ok(), "lost_lock").1, None);
}

#[test]
fn the_hiss_of_a_discriminator_is_no_carrier() {
    let samples = samples("duration = 4\nloss = [{ at = 1.5, length = 1.5 }]", 25, false);
    let step = |pair: &[[f32; 2]]| {
        let [[a, b], [c, d]] = [pair[0], pair[1]];
        (((a * d - b * c).atan2(a * c + b * d) * 5_000.0) as i16).to_le_bytes()
    };
    let audio = Vec::from_iter(samples.windows(2).flat_map(step));
    let [riff, format, mono, rate, bytes, sixteen_bits, data] =
        [audio.len() + 36, 16, 0x1_0001, RATE, 2 * RATE, 0x10_0002, audio.len()]
            .map(|word| (word as u32).to_le_bytes());
    let wav = [&b"RIFF"[..], &riff, b"WAVEfmt ", &format, &mono, &rate, &bytes, &sixteen_bits, b"data", &data, &audio]
        .concat();
    let summary = &tetrascope(&["decode", &Scratch::new().write("tap.wav", wav), "--json"]).ok().records("summary")[0];
    assert!(summary["blocks_ok"].as_u64() > Some(200) && summary["blocks_bad"].as_u64() < Some(30), "{summary}");
}

#[test]
fn blocks_that_fail_at_a_high_snr_are_put_down_to_distortion_and_those_in_noise_are_not() {
    let texts = "duration = 3\nmessage = [{ at = 0.1, from = 1, to = 2, text = \"A text that needs more than a subslot\", \
                 repeat = { count = 25, every = 0.1 } }]";
    let direct = "system = \"dmo\"\ncall = [{ at = 0.1, from = 1, to = 2, length = 3 }]";
    let links: [(&str, &[&str], usize); 4] = [
        ("duration = 2", &[], 100),
        (texts, &["--cell", "1-1-1"], 100),
        (direct, &[], 100),
        ("system = \"tetrapol\"\nduration = 2", &[], 300),
    ];
    for (scenario, options, length) in links {
        let mut strong = samples(scenario, 25, !options.is_empty());
        assert_eq!(outcome(&decode(&strong, options).ok(), "distortion"), (0.0, None));
        garble(&mut strong, length, 5);
        let run = decode(&strong, options).ok();
        assert!(run.stderr.contains("is distorted") && !run.stderr.contains("antenna"), "{scenario}: {}", run.stderr);
    }
    for (system, ebn0) in [("", 0), (DOWNLINKS[1].0, 0)] {
        let (bad, finding) =
            outcome(&decode(&samples(&format!("{system}\nduration = 2"), ebn0, false), &[]), "distortion");
        assert!(bad >= 10.0 && finding.is_none(), "{system}: {bad} {finding:?}");
    }
}

#[test]
fn a_strong_signal_that_gives_nothing_is_called_distorted() {
    let mut samples = samples("duration = 2", 25, false);
    // Each stretch changes places with the next.
    samples.chunks_exact_mut(96).for_each(|pair| pair.rotate_left(48));
    assert!(!decode(&samples, &[]).fails(1, &["distorted"]).stderr.contains("antenna"));
}

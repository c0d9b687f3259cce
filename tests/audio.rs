//! Sound files: a discriminator's audio, a low IF, their channels, and the codecs in which people share them.

use std::f64::consts::TAU;
use std::fs;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::support::{PROGRAM, Run, Scratch, execute, has_tool, project, tetrascope};

const TEXT: &str = r#"message = [
    { at = 0.3, from = 1001, to = 1002, text = "Meet at the north gate, and bring the spare battery" },
    { at = 0.8, from = 1003, to = 1001, text = "On my way" },
]"#;
const TETRAPOL: &str = "system = 'tetrapol'\nregistration = [{ at = 0.2, rfsi = '731-2-04-518', group = 2722 }]";
const DISCRIMINATORS: [&str; 2] = [
    "rate = '48k', tuning_error = 700, audio = { level = 0.01, offset = -0.4 }",
    "rate = '44.1k', tuning_error = -900, audio = { level = -0.4, coupling = 20 }",
];

/// Writes `down.wav` and, for a cell, `up.wav`, and gives the arguments that read them.
fn record(scratch: &Scratch, scenario: &str, radio: &str) -> Vec<String> {
    let text = format!("duration = 1.5\nradio = {{ ebn0 = 22, {radio} }}\n{scenario}");
    let mut files = vec![scratch.path("down.wav")];
    files
        .extend((!scenario.contains("dmo")).then(|| ["--uplink".into(), scratch.path("up.wav")]).into_iter().flatten());
    let command = [vec!["synth".into(), scratch.write("scenario.toml", text), "-o".into()], files.clone()].concat();
    execute(PROGRAM, &command, b"").ok();
    files
}

fn decode(files: &[String]) -> Run {
    execute(PROGRAM, &[&["decode".into(), "--json".into(), "--blocks".into()], files].concat(), b"")
}

/// The good blocks, each with its link and its time to the nearest 10 ms.
fn blocks(run: &Run) -> Vec<(i64, String, String)> {
    let good = run.records("block").into_iter().filter(|block| block["crc_ok"] == true);
    let key = |block: Value| {
        (
            (block["time"].as_f64().unwrap() * 100.0).round() as i64,
            block["direction"].to_string(),
            block["bits"].to_string(),
        )
    };
    good.map(key).collect()
}

/// Asserts that `run` has the blocks of `reference` and no others, bar one at either end of a downlink.
#[track_caller]
fn assert_same(run: &Run, reference: &Run) {
    let (found, sent) = (blocks(run), blocks(reference));
    let lacks = |all: &[(i64, String, String)], (time, link, bits): &(i64, String, String)| {
        !all.iter().any(|other| other.0.abs_diff(*time) <= 1 && (&other.1, &other.2) == (link, bits))
    };
    let missing: Vec<_> = sent.iter().filter(|block| lacks(&found, block)).collect();
    let is_at_an_end = |block: &&(i64, String, String)| block.1.contains("down") && !(3..146).contains(&block.0);
    assert!(sent.len() > 5 && missing.iter().all(is_at_an_end), "{missing:?} of {}\n{}", sent.len(), run.stderr);
    assert!(found.iter().all(|block| !lacks(&sent, block)), "{}", run.stderr);
}

fn every_tap_gives_what_iq_does(scenario: &str, links: &[&str], low_if: &str) {
    let scratch = Scratch::new();
    let reference = decode(&record(&scratch, scenario, "rate = '48k'")).ok();
    assert!(links.iter().all(|link| blocks(&reference).iter().any(|block| block.1.contains(link))));
    let center = reference.records("summary")[0]["carriers"][0]["frequency_hz"].clone();
    for (radio, kind) in
        [(DISCRIMINATORS[0], "discriminator"), (DISCRIMINATORS[1], "discriminator"), (low_if, "low IF")]
    {
        let run = decode(&record(&scratch, scenario, radio)).ok();
        assert_same(&run, &reference);
        assert!(run.stderr.contains(kind) && !run.stderr.contains("warning"), "{}", run.stderr);
        assert!(run.records("summary")[0]["blocks_bad"].as_u64().unwrap() <= 2, "{radio}");
        let carrier = &run.records("summary")[0]["carriers"][0];
        assert_eq!((&carrier["frequency_hz"], carrier["snr_db"].is_null()), (&center, kind == "discriminator"));
    }
}

#[test]
fn a_cell_and_its_uplink() {
    every_tap_gives_what_iq_does(TEXT, &["downlink", "uplink"], "rate = '96k', audio = { low_if = '24k' }");
}

#[test]
fn direct_mode() {
    let scenario = format!("system = 'dmo'\n{TEXT}");
    every_tap_gives_what_iq_does(&scenario, &["direct"], "rate = '192k', audio = { low_if = '50k', offset = 0.1 }");
}

#[test]
fn tetrapol() {
    every_tap_gives_what_iq_does(TETRAPOL, &["downlink", "uplink"], "rate = '48k', audio = { low_if = '12k' }");
}

/// A 16-bit WAV file.
fn wav(rate: u32, channels: u16, values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    let data: Vec<u8> = values.into_iter().flat_map(|value| ((value * 32767.0) as i16).to_le_bytes()).collect();
    let format = [1, channels, rate as u16, (rate >> 16) as u16, 0, 0, 2 * channels, 16].map(u16::to_le_bytes);
    [b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0", format.as_flattened(), b"data", &(data.len() as u32).to_le_bytes(), &data]
        .concat()
}

fn values(path: &str) -> Vec<f64> {
    let bytes = fs::read(path).unwrap();
    let data = &bytes[bytes.windows(4).position(|id| id == b"data").unwrap() + 8..];
    data.as_chunks().0.iter().map(|&value| f64::from(i16::from_le_bytes(value)) / 32767.0).collect()
}

#[test]
fn one_signal_in_either_channel_or_both_behind_silence_and_noise() {
    let (scratch, mut random) = (Scratch::new(), ChaCha8Rng::seed_from_u64(1));
    let mono = &record(&scratch, TEXT, DISCRIMINATORS[1])[..1];
    let reference = decode(mono).ok();
    for gains in [[1.0, 1.0], [0.0, 1.0], [0.7, -1.0]] {
        let audio = std::iter::repeat_n(0.0, 44_100).chain(values(&mono[0]));
        let hissing = audio.flat_map(|value| gains.map(|gain| gain * value + random.random_range(-1e-3..1e-3)));
        let run =
            decode(&[scratch.write("stereo.wav", wav(44_100, 2, std::iter::repeat_n(0.0, 8820).chain(hissing)))]).ok();
        let (texts, sent) = (run.pdus("D-SDS-DATA"), reference.pdus("D-SDS-DATA"));
        assert_eq!((texts.len(), &texts[0]["sds"]), (sent.len(), &sent[0]["sds"]));
        assert!((texts[0]["time"].as_f64().unwrap() - sent[0]["time"].as_f64().unwrap() - 1.1).abs() < 1e-3);
    }
}

#[test]
fn the_clock_of_a_sound_card_moves_no_frequency() {
    let scratch = Scratch::new();
    for audio in ["{}", "{ low_if = '20k' }"] {
        let radio = format!("rate = '72k', clock_error = 60, audio = {audio}");
        let run = decode(&record(&scratch, &format!("system = 'dmo'\n{TEXT}"), &radio)).ok();
        assert_eq!(run.records("summary")[0]["carriers"][0]["frequency_hz"], 433_450_000, "{}", run.stderr);
    }
}

#[test]
fn lost_treble_and_a_change_of_volume_are_made_good() {
    let scratch = Scratch::new();
    let file = &record(&scratch, TEXT, "rate = '48k', audio = {}")[..1];
    let mut smooth = 0.0;
    let dull = values(&file[0]).into_iter().enumerate().map(|(index, value)| {
        // One pole at 6 kHz, and 12 dB less by the end.
        smooth += 0.54 * (value - smooth);
        smooth * 0.25_f64.powf(index as f64 / 72e3)
    });
    assert_same(&decode(&[scratch.write("dull.wav", wav(48_000, 1, dull))]).ok(), &decode(file).ok());
}

#[test]
fn tetrapol_at_a_low_rate_and_from_a_pipe_and_from_what_was_recorded_of_it() {
    let scratch = Scratch::new();
    let audio = values(&record(&scratch, TETRAPOL, "rate = '32k', audio = {}")[0]);
    let file = &scratch.write("slow.wav", wav(16_000, 1, audio.chunks(2).map(|pair| pair.iter().sum())));
    let reference = decode(std::slice::from_ref(file)).ok();
    assert!(blocks(&reference).len() >= 73, "{}", reference.stderr);
    let command = ["decode", "-", "--json", "--blocks", "--record", &scratch.path("kept")];
    assert_eq!(execute(PROGRAM, &command, &fs::read(file).unwrap()).ok().records("block"), reference.records("block"));
    assert_eq!(decode(&[scratch.path("kept.sigmf-meta")]).ok().records("block"), reference.records("block"));
}

#[test]
fn audio_without_a_radio_signal_is_told_as_such() {
    let (scratch, mut random) = (Scratch::new(), ChaCha8Rng::seed_from_u64(1));
    let note = |index: usize, hz: f64| {
        let (time, hz) = (index as f64 / 32e3, hz * [1.0, 1.5, 1.25, 2.0][index / 8000 % 4]);
        (1..5).map(|n| (TAU * hz * f64::from(n) * time).sin() / f64::from(n)).sum::<f64>() * 0.1
    };
    let stereo = (0..48_000).flat_map(|index| [note(index, 220.0), note(index, 147.0)]);
    let no_radio = "it is audio with no radio signal in it";
    for (content, words) in [
        (wav(32_000, 1, (0..48_000).map(|index| note(index, 1000.0))), no_radio),
        (wav(32_000, 2, stereo), no_radio),
        (wav(32_000, 1, (0..48_000).map(|_| random.random_range(-0.5..0.5))), no_radio),
        (wav(32_000, 1, vec![0.1; 48_000]), "it is silent"),
    ] {
        let run = decode(&[scratch.write("sound.wav", content)]).fails(1, &[words]);
        assert_eq!(run.stdout.lines().count(), 1);
        assert_eq!(tetrascope(&["scan", &scratch.path("sound.wav"), "--json"]).stdout, "");
    }
}

#[test]
fn an_uplink_by_itself_asks_for_its_cell() {
    let scratch = Scratch::new();
    let uplink = record(&scratch, TEXT, DISCRIMINATORS[0]).remove(2);
    tetrascope(&["decode", &uplink]).fails(1, &["discriminator", "--cell"]);
    assert_eq!(tetrascope(&["decode", &uplink, "--cell", "1-1-1", "--json"]).ok().pdus("U-SDS-DATA").len(), 2);
}

#[test]
fn what_real_encoders_write_decodes_as_audio_and_as_iq() {
    if !has_tool("sox", &["-n", "-t", "mp3", "-", "trim", "0", "0.1"]) {
        return;
    }
    let scratch = Scratch::new();
    for radio in ["rate = '48k', audio = {}", "rate = '48k'"] {
        let files = &record(&scratch, TEXT, radio)[..1];
        let sent = decode(files).ok().pdus("D-SDS-DATA");
        for (name, quality) in [("a.flac", "5"), ("a.mp3", "256"), ("a.ogg", "8")] {
            execute("sox", &[&files[0], "-C", quality, &scratch.path(name)], b"").ok();
            let run = execute(PROGRAM, &["decode", "-", "--json"], &fs::read(scratch.path(name)).unwrap()).ok();
            let texts = |pdus: &[Value]| Vec::from_iter(pdus.iter().map(|pdu| pdu["sds"].clone()));
            assert_eq!((texts(&run.pdus("D-SDS-DATA")), sent.is_empty()), (texts(&sent), false), "{name}");
        }
    }
    let piped = execute(
        "sox",
        &["-t", "s16", "-r", "48k", "-c", "2", "-", "-b", "24", "-t", "wav", "-"],
        &wav(0, 2, values(&scratch.path("down.wav"))),
    );
    execute(PROGRAM, &["decode", "-"], &piped.ok().bytes).ok();
}

#[test]
fn damage_costs_only_its_own_stretch() {
    let scratch = Scratch::new();
    for name in ["tetrapol.flac", "tetrapol.mp3", "tetrapol.ogg"] {
        let whole = fs::read(project(&format!("fuzz/seeds/{name}"))).unwrap();
        let tagged = [&b"ID3\x04\0\0\0\0\x01\0"[..], &[0; 128], &whole].concat();
        let all = blocks(&decode(&[scratch.write("tagged", tagged)]).ok());
        let cut = decode(&[scratch.write(name, &whole[..whole.len() * 7 / 8])]);
        let mut spoilt = whole.clone();
        spoilt[whole.len() * 2 / 3..][..20].fill(0x55);
        let spoilt = decode(&[scratch.write(name, spoilt)]).ok();
        for run in [&cut, &spoilt] {
            let found = blocks(run);
            assert!(
                found.len() > all.len() / 3 && found.iter().all(|block| all.contains(block)),
                "{name}: {}",
                run.stderr
            );
        }
        // MP3 has neither a length nor a checksum.
        if !name.ends_with("mp3") {
            cut.fails(2, &["cut off"]);
            assert_eq!(spoilt.records("summary")[0]["gaps"], 1, "{name}");
        }
    }
    tetrascope(&["decode", &scratch.write("a.flac", [0x99; 5000])]).fails(2, &["is not flac"]);
}

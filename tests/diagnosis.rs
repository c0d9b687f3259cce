//! When nothing decodes, the last line says why, and what would.

use crate::support::{PROGRAM, Scratch, execute, project, tetrascope};

const TETRAPOL: &str = "system = \"tetrapol\"\n";

/// An idle cell in the file `name`.
fn cell(scratch: &Scratch, name: &str, system: &str, seconds: f64, rate: &str) -> String {
    let radio = format!("[radio]\nrate = \"{rate}\"\nebn0 = 15\nclock_error = 30");
    let scenario = scratch.write("cell.toml", format!("{system}duration = {seconds}\n{radio}"));
    tetrascope(&["synth", &scenario, "-o", &scratch.path(name)]).ok();
    scratch.path(name)
}

#[test]
fn a_wrong_or_missing_rate_is_answered_with_the_one_that_fits() {
    let scratch = Scratch::new();
    for (system, seconds, right, wrong) in [
        ("", 1.0, "48k", "96k"),
        ("", 1.0, "62.5k", "48k"),
        ("", 0.6, "256k", "250k"),
        ("", 0.3, "1.024M", "1M"),
        (TETRAPOL, 2.0, "48k", "72k"),
    ] {
        let (path, remedy) = (cell(&scratch, "a.cs16", system, seconds, right), format!("decodes with --rate {right}"));
        tetrascope(&["decode", &path, "--rate", wrong]).fails(1, &["rate is wrong", &remedy]);
        tetrascope(&["decode", &path]).fails(2, &["unknown rate", &remedy]);
    }
}

#[test]
fn a_pipe_gets_the_rate_that_its_symbols_suggest() {
    let samples = std::fs::read(project("samples/demo.sigmf-data")).unwrap();
    execute(PROGRAM, &["decode", "-", "--format", "cs8", "--rate", "50k"], &samples).fails(1, &["suggests --rate 48k"]);
}

#[test]
fn a_recording_that_is_also_cut_off_still_gets_its_rate() {
    let samples = std::fs::read(project("samples/demo.sigmf-data")).unwrap();
    let run = tetrascope(&["decode", &Scratch::new().write("a_72k.cs8", &samples[..100_001])]);
    assert!(run.fails(2, &["cut off"]).stderr.contains("decodes with --rate 48k"));
}

#[test]
fn a_wrong_format_is_answered_with_the_one_that_fits() {
    let scratch = Scratch::new();
    for (right, wrong) in [("cf32", "cu8"), ("cs16", "cf32"), ("cu8", "cs16"), ("cs8", "cf32"), ("packed", "cs16")] {
        let path = scratch.path(&format!("b.{wrong}"));
        std::fs::rename(cell(&scratch, &format!("a.{right}"), "", 1.0, "48k"), &path).unwrap();
        let run = tetrascope(&["decode", &path, "--rate", "48k"]);
        assert!(run.stderr.contains(&format!("it is not {wrong}; it decodes with --format {right}")), "{run:?}");
    }
    let wav = cell(&scratch, "a.wav", "", 1.0, "48k");
    tetrascope(&["decode", &wav, "--format", "bits"]).fails(1, &["--format left out"]);
}

#[test]
fn a_carrier_elsewhere_is_named() {
    let scratch = Scratch::new();
    let path = cell(&scratch, "a.cs16", "", 1.2, "144k");
    let options = ["--rate", "144k", "--center", "390M", "--channel", "390.05M"];
    tetrascope(&[&["decode", &path], &options[..]].concat()).fails(1, &["a carrier at 390M", "--channel"]);
}

#[test]
fn another_system_is_named() {
    let (demo, tetrapol) = (project("samples/demo.sigmf-meta"), project("samples/tetrapol.bits"));
    tetrascope(&["decode", &demo, "--system", "tetrapol"]).fails(1, &["holds tetra at 438.025M", "--system tetra"]);
    tetrascope(&["decode", &tetrapol, "--system", "tetra"]).fails(1, &["give --system tetrapol"]);
    let piped = execute(PROGRAM, &["decode", "demo", "--system", "tetrapol"], b"");
    assert!(!piped.fails(1, &["leave --system out"]).stderr.contains("--rate"));
}

#[test]
fn an_uplink_asks_for_its_cell() {
    let scratch = Scratch::new();
    for extension in ["sigmf-meta", "bits"] {
        let [downlink, uplink] = ["down", "up"].map(|name| scratch.path(&format!("{name}.{extension}")));
        tetrascope(&["synth", "demo", "-o", &downlink, "--uplink", &uplink]).ok();
        tetrascope(&["decode", &uplink]).fails(1, &["uplink", "--cell"]);
        assert!(tetrascope(&["decode", &uplink, "--cell", "1-1-17"]).ok().stdout.contains("U-SETUP"));
    }
}

#[test]
fn the_bursts_of_an_uplink_do_not_hide_its_rate_or_pass_for_another() {
    let scratch = Scratch::new();
    let uplink = scratch.path("up.cs8");
    tetrascope(&["synth", "demo", "-o", &scratch.path("down.cs8"), "--uplink", &uplink]).ok();
    tetrascope(&["decode", &uplink, "--cell", "1-1-17", "--rate", "72k"]).fails(1, &["decodes with --rate 48k"]);
    let piped = execute(PROGRAM, &["decode", "-", "--format", "cs8", "--rate", "48k"], &std::fs::read(uplink).unwrap());
    piped.fails(1, &["uplink", "--cell"]);
}

#[test]
fn clipping_is_named() {
    let samples = std::fs::read(project("samples/demo.sigmf-data")).unwrap();
    let loud: Vec<u8> = samples.iter().map(|byte| byte.cast_signed().saturating_mul(20).cast_unsigned()).collect();
    let run = tetrascope(&["decode", &Scratch::new().write("a_48k.cs8", &loud[..100_000])]);
    assert!(run.stderr.contains("clipped; lower the receiver's gain"), "{}", run.stderr);
}

#[test]
fn what_is_no_signal_is_called_by_its_name() {
    let scratch = Scratch::new();
    for (content, what) in [(&b"%PDF-1.7"[..], "a PDF"), (b"PK\x03\x04", "unpack it"), (b"time,level\n", "is text")] {
        tetrascope(&["decode", &scratch.write("a.cf32", content)]).fails(2, &[what]);
    }
}

#[test]
fn a_look_of_another_format_is_told_only_if_nothing_decodes() {
    let scratch = Scratch::new();
    let scenario = scratch.write("a.toml", "duration = 1.2\nradio = { rate = '48k', ebn0 = 20, overload = 9 }");
    let clipped = scratch.path("clipped_48k.cu8");
    tetrascope(&["synth", &scenario, "-o", &clipped]).ok();
    assert!(!tetrascope(&["decode", &clipped]).ok().stderr.contains("looks like"));
    let start = scratch.write("start_48k.cu8", &std::fs::read(clipped).unwrap()[..600]);
    assert!(tetrascope(&["decode", &start]).stderr.contains("looks like cs8"));
}

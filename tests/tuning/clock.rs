//! Clock error and drift.

use super::{DIRECT, DOWNLINK, LINKS, Link, Recording, TETRAPOL, UPLINK, has_finding, summary};
use crate::support::{Run, project, tetrascope};

fn assert_measured(run: &Run, link: Link, ppm: f64) {
    let key = if link.direction == "uplink" { "uplink_clock_error_ppm" } else { "clock_error_ppm" };
    let measured = summary(run)[key].as_f64();
    assert!(measured.is_some_and(|measured| (measured - ppm).abs() < 1.0), "{link:?}: {measured:?} for {ppm} ppm");
}

#[test]
fn every_block_bears_its_true_frequency_whatever_the_crystal() {
    for link in LINKS {
        let exact = Recording::with_crystal(link, 1.5, 144e3, 12_500, 0.0);
        let run = exact.decode(&[]).ok();
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        assert_measured(&run, link, 0.0);
        for ppm in [57.0, -100.0] {
            let recording = Recording::with_crystal(link, 1.5, 144e3, 12_500, ppm);
            let off = recording.decode(&[]).ok();
            assert_eq!(recording.frequencies(&off), [link.hz], "{link:?}, {ppm} ppm");
            assert!(recording.heard(&off) == exact.heard(&run), "{link:?}, {ppm} ppm");
            assert_measured(&off, link, ppm);
            assert!(off.stderr.contains("the tuner with it; frequencies are put right"), "{link:?}: {}", off.stderr);
        }
    }
}

#[test]
fn a_chosen_channel_is_never_its_neighbour() {
    for link in [DOWNLINK, DIRECT, TETRAPOL] {
        // The carrier shows 25 kHz below its place, within 200 Hz.
        let recording = Recording::with_crystal(link, 1.5, 144e3, 12_500, 25.2e9 / link.hz as f64);
        let chosen = recording.decode(&["--channel", &link.hz.to_string()]).ok();
        assert_eq!(recording.frequencies(&chosen), [link.hz], "{link:?}");
        let below = recording.decode(&["--channel", &(link.hz - 25_000).to_string()]);
        below.fails(1, &["none where you chose"]);
    }
}

#[test]
fn a_tuning_error_or_a_clock_error_alone_moves_no_carrier() {
    for link in LINKS {
        for radio in ["tuning_error = -1100", "clock_error = 36", "clock_error = -42\ntuning_error = 600"] {
            let recording = Recording::new(link, 1.5, 72e3, 12_500, &format!("ebn0 = 18\n{radio}"));
            assert_eq!(recording.frequencies(&recording.decode(&[]).ok()), [link.hz], "{link:?}, {radio}");
        }
    }
    // Behind a converter the cell is where it shows, whatever it calls itself.
    let recording = Recording::new(DOWNLINK, 1.5, 72e3, 0, "ebn0 = 18\ntuning_error = 12700");
    assert_eq!(recording.frequencies(&recording.decode(&[]).ok()), [DOWNLINK.hz + 12_500]);
}

#[test]
fn the_cell_decides_what_the_raster_cannot_and_else_the_user_is_told() {
    // Without the tuner's error, this clock error would move a carrier by exactly 25 kHz.
    let ambiguous = |link: Link| {
        let radio = format!("ebn0 = 18\nclock_error = {}", 25e9 / link.hz as f64);
        Recording::new(link, 2.0, 108e3, 12_500, &radio)
    };
    let cell = ambiguous(DOWNLINK);
    let run = cell.decode(&[]).ok();
    assert_eq!(cell.frequencies(&run), [DOWNLINK.hz]);
    assert!(!has_finding(&run, "frequency_in_doubt") && run.stderr.contains("does not seem to share"));

    let nameless = ambiguous(TETRAPOL);
    let run = nameless.decode(&[]).ok();
    assert!(has_finding(&run, "frequency_in_doubt"));
    assert!(run.stderr.contains("not sure, and may be 25 kHz"), "{}", run.stderr);
    assert_eq!(nameless.frequencies(&nameless.decode(&["--ppm", "0"]).ok()), [TETRAPOL.hz]);
}

#[test]
fn a_given_clock_error_is_taken_off_a_recording() {
    for link in LINKS {
        let recording = Recording::with_crystal(link, 1.0, 108e3, 0, -61.5);
        let run = recording.decode(&["--ppm", "-61.5"]).ok();
        assert_eq!(recording.frequencies(&run), [link.hz]);
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        let carriers = summary(&run)["carriers"].clone();
        let errors = carriers.as_array().unwrap().iter().filter_map(|carrier| carrier["frequency_error_hz"].as_f64());
        assert_eq!(Vec::from_iter(errors.map(|hz| hz.abs() < 20.0)), [true], "{carriers}");
    }
    let wrong = Recording::with_crystal(DOWNLINK, 1.0, 72e3, 0, 0.0).decode(&["--ppm", "20"]).ok();
    assert!(wrong.stderr.contains("but frequencies go by --ppm 20"), "{}", wrong.stderr);
    tetrascope(&["decode", &project("samples/tetrapol.bits"), "--ppm", "3"]).fails(2, &["leave --ppm out"]);
}

#[test]
fn a_carrier_is_followed_while_the_receiver_drifts_past_the_next_channel() {
    for link in LINKS {
        let mut recording = Recording::with_crystal(link, 16.0, 48e3, 0, 0.0);
        let steady = recording.heard(&recording.decode(&[]).ok());
        recording.samples = recording.turned(1.0, |seconds| 450.0 / 2.0 * seconds * seconds);
        let run = recording.decode(&[]).ok();
        assert_eq!(recording.frequencies(&run), [link.hz], "{link:?}");
        assert_eq!(recording.heard(&run)[&link.hz].len(), steady[&link.hz].len(), "{link:?}");
    }
}

#[test]
fn an_uplink_keeps_its_slots_though_its_recording_has_another_clock() {
    let slots = |ppm: f64| {
        let recording = Recording::new(UPLINK, 42.0, 27e3, 0, &format!("clock_error = {ppm}"));
        let blocks = recording.decode(&[]).ok().records("block").into_iter();
        let uplink = blocks.filter(|block| block["direction"] == "uplink" && block["crc_ok"] == true);
        Vec::from_iter(uplink.map(|block| ["tdma", "time", "bits"].map(|key| block[key].clone())))
    };
    let exact = slots(0.0);
    assert!(exact.len() > 200);
    assert!(slots(-100.0) == exact);
}

#[test]
fn an_uplink_beside_its_downlink_in_one_recording_is_put_right_with_it() {
    let mut recording = Recording::with_crystal(DOWNLINK, 1.2, 180e3, 50_000, 57.0);
    // Brought to 50 kHz below its downlink, as the same crystal would show it there.
    let uplink = Recording::with_crystal(UPLINK, 1.2, 180e3, 0, 57.0);
    recording.add(&uplink.turned(1.0, |seconds| -57e-6 * 9.95e6 * seconds));
    let run = recording.decode(&[]).ok();
    assert_eq!(recording.frequencies(&run), [DOWNLINK.hz]);
    assert_eq!(uplink.frequencies(&run), [DOWNLINK.hz - 50_000]);
}

#[test]
fn a_lone_burst_cannot_show_the_clock_and_the_user_is_told() {
    let mut recording = Recording::new(DIRECT, 1.0, 108e3, 12_500, "ebn0 = 18\ncrystal_error = 40");
    let first = recording.decode(&[]).ok().records("block")[0]["time"].as_f64().unwrap();
    recording.samples.truncate(((first + 0.03) * recording.rate) as usize);
    let run = recording.decode(&[]).ok();
    assert!(has_finding(&run, "frequency_in_doubt") && run.stderr.contains("too few bursts"), "{}", run.stderr);
    assert_eq!(recording.frequencies(&recording.decode(&["--ppm", "40"]).ok()), [DIRECT.hz]);
}

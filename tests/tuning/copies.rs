//! Copies of a carrier, and the true carriers that look like them.

use super::{DIRECT, DOWNLINK, LINKS, Link, Recording, TETRAPOL, UPLINK, has_finding};

const OFFSET_HZ: i64 = 50_000;

fn strong(link: Link, rate: f64) -> Recording {
    Recording::new(link, 1.2, rate, OFFSET_HZ, "ebn0 = 35")
}

/// The carrier is decoded once, and what was taken out is told.
fn assert_alone(recording: &Recording, words: &str) {
    let (link, run) = (recording.link, recording.decode(&[]).ok());
    assert_eq!(recording.frequencies(&run), [link.hz], "{link:?}");
    assert!(has_finding(&run, "copy") && run.stderr.contains(words), "{link:?}: {}", run.stderr);
}

/// A strong tone and a curved amplifier make a mirrored copy on the tone's other side.
fn with_mirrored_copy(link: Link, hz: i64) -> Recording {
    let mut recording = strong(link, 180e3);
    let copy = recording.turned(0.3, |seconds| -((OFFSET_HZ + hz) as f64) * seconds);
    recording.add(&Vec::from_iter(copy.iter().map(|&[i, q]| [i, -q])));
    recording
}

#[test]
fn an_image_is_no_carrier() {
    for link in LINKS {
        let recording = with_mirrored_copy(link, -OFFSET_HZ);
        assert_eq!(recording.frequencies(&recording.decode(&[]).ok()), [link.hz], "{link:?}");
    }
}

#[test]
fn a_product_of_intermodulation_is_no_carrier() {
    for link in LINKS {
        assert_alone(&with_mirrored_copy(link, -25_000), "overload");
        let mut recording = strong(link, 180e3);
        recording.add(&recording.turned(0.2, |seconds| -71_100.0 * seconds));
        assert_alone(&recording, "overload");
    }
}

#[test]
fn the_harmonics_of_clipping_are_no_carriers() {
    for (link, gain) in [(DOWNLINK, 16.0), (DOWNLINK, 100.0), (UPLINK, 16.0), (DIRECT, 16.0), (TETRAPOL, 100.0)] {
        let mut recording = strong(link, 512e3);
        recording.samples.as_flattened_mut().iter_mut().for_each(|value| *value = (*value * gain).clamp(-1.0, 1.0));
        match link.direction {
            // Its harmonics are too rough for the search of single bursts.
            "direct" => assert_eq!(recording.frequencies(&recording.decode(&[]).ok()), [link.hz]),
            _ => assert_alone(&recording, "is a copy of a carrier"),
        }
    }
}

#[test]
fn a_copy_on_the_chosen_channel_is_not_decoded() {
    for link in [DOWNLINK, DIRECT, TETRAPOL] {
        let channel = (link.hz - OFFSET_HZ - 25_000).to_string();
        with_mirrored_copy(link, -25_000).decode(&["--channel", &channel]).fails(1, &["nothing decoded"]);
    }
}

#[test]
fn simulcast_and_repeaters_are_carriers() {
    for link in LINKS {
        // The same signal at the same instant where its image would be, and 50 µs later off the raster.
        let mut recording = strong(link, 180e3);
        let repeated = recording.turned(0.2, |seconds| -49_000.0 * seconds);
        recording.add(&recording.turned(0.1, |seconds| -100e3 * seconds));
        recording.add(&[&[[0.0; 2]; 9], &repeated[..]].concat());
        let heard = recording.heard(&recording.decode(&[]).ok());
        assert_eq!(Vec::from_iter(heard.keys().map(|hz| hz - link.hz)), [-100_000, -50_000, 0], "{link:?}");
        assert!(heard.values().all(|blocks| *blocks == heard[&link.hz]), "{link:?}");
    }
}

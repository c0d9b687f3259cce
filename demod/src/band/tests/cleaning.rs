//! The defences against impulses, tones and imbalance: where they are hard pressed, and where they must do nothing.

use std::f64::consts::TAU;

use num_complex::Complex32;
use tetrascope_dissect::{Band, Bits, Block, Channel, FrameCoding};

use super::scene::{Scene, Station};
use crate::band::channeliser::FilterBank;
use crate::band::plan::Plan;
use crate::band::workers::Workers;
use crate::transmit::{Downlink, Encoder, FrameEncoder, GmskModulator, Modulator};
use crate::{Conditions, Config, Receiver};

fn receive(config: Config, piece: usize, samples: &[Complex32]) -> (Vec<Block>, Conditions) {
    let (mut receiver, mut blocks) = (Receiver::new(config).unwrap(), Vec::new());
    samples.chunks(piece).for_each(|piece| receiver.push(piece, &mut blocks));
    receiver.finish(&mut blocks);
    (blocks, receiver.conditions())
}

/// What is found in the samples, with every tone that was subtracted.
fn found(rate: f64, mut samples: &[Complex32]) -> (Conditions, usize) {
    let (workers, mut bank, mut tones) = (Workers::new(1), FilterBank::new(Plan::new(rate)), 0);
    while !samples.is_empty() {
        let (taken, complete) = bank.fill(Some(samples), samples.len(), &workers);
        samples = &samples[taken..];
        if complete {
            let round = bank.complete_round();
            tones += bank.round(round).iter().map(|frame| frame.tones.len()).sum::<usize>();
        }
    }
    (bank.cleaner.conditions(&[]), tones)
}

fn anything_in(samples: &[Complex32], case: &str) -> Option<String> {
    Some(found(48e3, samples)).filter(|found| *found != Default::default()).map(|found| format!("{case}: {found:?}"))
}

/// A signal of unit power at 48 kS/s, moved by `hz` and in noise of this Eb/N0 at TETRA's bit rate.
fn in_noise(samples: &[Complex32], hz: f64, ebn0_db: f32) -> Vec<Complex32> {
    let noise = Scene::new(48e3, 1.0, 7).record(ebn0_db);
    let turn = |index: usize| Complex32::from_polar(0.01, (TAU * (hz / 48e3 * index as f64).fract()) as f32);
    samples.iter().zip(noise).enumerate().map(|(index, (sample, noise))| sample * turn(index) + noise).collect()
}

#[test]
fn strong_bursts_with_sudden_edges_are_no_impulses() {
    for (rate, ebn0_db) in [(25e3, 60.0), (72e3, 70.0), (250e3, 40.0)] {
        let mut scene = Scene::new(rate, 1.0, 1);
        scene.uplink(&Station::at(0.0), &Vec::from_iter((1..68).step_by(3)));
        assert_eq!(found(rate, &scene.record(ebn0_db)), Default::default(), "{rate}");
    }
    let mut scene = Scene::new(48e3, 1.0, 1);
    scene.downlink(&Station::at(0.0));
    let mut keyed = scene.record(200.0);
    keyed.chunks_mut(331).enumerate().filter(|(index, _)| index % 5 > 0).for_each(|(_, off)| off.fill(Complex32::ZERO));
    keyed.iter_mut().for_each(|sample| *sample *= 100.0);
    assert_eq!(found(48e3, &in_noise(&keyed, 0.0, 50.0)), Default::default());
}

#[test]
fn tetrapols_stuffing_is_no_tone_and_no_image() {
    let mut mistaken = Vec::new();
    for (band, scrambling) in [Band::Uhf, Band::Vhf].into_iter().flat_map(|band| [0, 1, 67].map(|it| (band, it))) {
        for (first, fill) in [(0x00, 0x00), (0x80, 0x00), (0xff, 0xff), (0xaa, 0xaa)] {
            let channel = if first == 0 { Channel::VoiceFrame } else { Channel::DataFrame };
            let content = Bits::from_bytes(&[&[first][..], &[fill; 20]].concat(), channel.block_bits());
            let (mut encoder, mut samples) = (FrameEncoder::default(), Vec::new());
            let (mut modulator, coding) =
                (GmskModulator::new(48e3).unwrap(), FrameCoding::new(band, scrambling, false));
            (0..30).for_each(|_| modulator.push(&encoder.encode(&content, coding).unwrap(), &mut samples));
            for (hz, ebn0_db) in [(2_000.0, 200.0), (-700.0, 15.0), (12_500.0, 0.0)] {
                let case = format!("{band:?}, {scrambling}, {first:#x}, {ebn0_db} dB");
                mistaken.extend(anything_in(&in_noise(&samples, hz, ebn0_db), &case));
            }
        }
    }
    assert!(mistaken.is_empty(), "{mistaken:#?}");
}

#[test]
fn tetras_frequency_correction_field_and_idle_slots_are_no_tones() {
    let mut mistaken = Vec::new();
    let zeros = |channel: Channel| Bits::from_bytes(&[0; 40], channel.block_bits());
    let [aach, sync, half, full] = [Channel::Aach, Channel::Bsch, Channel::SchHd, Channel::SchF].map(zeros);
    for (cell, is_sync) in (0..20).map(|number| (super::scene::cell(number), number % 2 == 0)) {
        let content = if is_sync { Downlink::Sync(&sync, &half) } else { Downlink::Full(&full) };
        let slot = Encoder::new(cell).downlink(&aach, content).unwrap();
        let (mut modulator, mut samples) = (Modulator::new(48e3).unwrap(), Vec::new());
        (0..50).for_each(|_| modulator.push(&slot, &mut samples));
        for (hz, ebn0_db) in [(0.0, 200.0), (1_234.0, 8.0)] {
            mistaken.extend(anything_in(&in_noise(&samples, hz, ebn0_db), &format!("{cell}, {ebn0_db} dB")));
        }
    }
    assert!(mistaken.is_empty(), "{mistaken:#?}");
}

#[test]
fn signals_that_mirror_each_other_are_no_imbalance() {
    let mut scene = Scene::new(100e3, 1.0, 2);
    scene.downlink(&Station::at(0.0));
    let one = scene.record(200.0);
    let turn = |index: usize| Complex32::I.powu(index as u32 % 4);
    let mut scene = Scene::new(100e3, 1.0, 3);
    scene.tone(45e3, 10.0);
    scene.tone(-45e3, -5.0);
    let rest = scene.record(25.0);
    // The same carrier on both sides, at equal levels and not; and a real signal.
    let mirrors: [&dyn Fn(usize) -> Complex32; 3] =
        [&|i| one[i] * turn(i).conj(), &|i| one[i] * turn(i).conj() * 0.1, &|i| (one[i] * turn(i)).conj()];
    for mirror in mirrors {
        let samples: Vec<_> = (0..one.len()).map(|i| one[i] * turn(i) + mirror(i) + rest[i]).collect();
        assert_eq!(found(100e3, &samples).0, Conditions::default());
    }
}

#[test]
fn a_constant_envelope_or_a_coarse_converter_is_no_overload() {
    let tone = |amplitude: f32| (0..48_000).map(move |i| Complex32::from_polar(amplitude, (i % 997) as f32 * 0.315_1));
    let coarse = |it: Complex32| Complex32::new((it.re * 128.0).round() / 128.0, (it.im * 128.0).round() / 128.0);
    let noise = Scene::new(48e3, 1.0, 4).record(5.0);
    let inputs: [Vec<_>; 4] = [
        tone(1.0).collect(),
        tone(0.25).map(coarse).collect(),
        tone(0.99).map(coarse).collect(),
        noise.into_iter().map(coarse).collect(),
    ];
    inputs.iter().for_each(|samples| assert_eq!(found(48e3, samples).0, Conditions::default()));
}

/// A weak carrier under the image of one 40 dB stronger, with a tone in its channel and impulses that the stronger hides.
#[test]
fn a_weak_carrier_is_cleaned_beside_a_strong_one_alike_on_any_threads() {
    let rate = 1_152e3;
    let mut scene = Scene::new(rate, 0.8, 5);
    let sent = scene.downlink(&Station::at(100e3));
    scene.downlink(&Station { db: 40.0, cell: super::scene::cell(1), ..Station::at(-100e3) });
    scene.tone(103e3, 8.0);
    let mut samples = scene.record(18.0);
    for (index, impulse) in samples.chunks_mut(9_973).enumerate() {
        (0..12).for_each(|at| impulse[at] += Complex32::from_polar(1.0, (index + at * at) as f32));
    }
    samples.iter_mut().for_each(|sample| *sample += Complex32::new(0.01, 0.02) * sample.conj());
    let (blocks, conditions) = receive(Config { threads: 1, ..Config::new(rate) }, 100_000, &samples);
    assert!(sent.among(&blocks).len() + 1 >= sent.0.len(), "{} of {}", sent.among(&blocks).len(), sent.0.len());
    assert!(
        conditions.impulses.is_some() && (conditions.imbalance.unwrap().image_db + 33.0).abs() < 0.1,
        "{conditions:?}"
    );
    assert_eq!(Vec::from_iter(conditions.tones.iter().map(|tone| tone.offset_hz.round())), [103e3]);
    assert!(receive(Config { threads: 3, ..Config::new(rate) }, 777, &samples) == (blocks, conditions));
}

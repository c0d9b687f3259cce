//! The filter bank and the two searches.

use num_complex::Complex32;
use rustfft::FftPlanner;
use tetrascope_dissect::TdmaTime;

use super::scene::{LEVEL_DBFS, Scene, Station, receive};
use crate::Config;
use crate::band::carrier_detection::burst_energy::EnergyDetector;
use crate::band::carrier_detection::spectrogram::Spectrogram;
use crate::band::carrier_detection::symbol_rate::SymbolRateDetector;
use crate::band::channeliser::{ChannelShape, DownConverter, FilterBank, Workspace};
use crate::band::plan::{Plan, SYMBOL_RATE};
use crate::band::systems::TETRA;
use crate::band::workers::Workers;

/// Calls `visit` after each round.
fn rounds(rate: f64, mut samples: &[Complex32], mut visit: impl FnMut(&FilterBank, u64)) {
    let workers = Workers::new(1);
    let mut bank = FilterBank::new(Plan::new(rate));
    while !samples.is_empty() {
        let (taken, complete) = bank.fill(Some(samples), samples.len(), &workers);
        samples = &samples[taken..];
        if complete {
            let round = bank.complete_round();
            visit(&bank, round);
        }
    }
}

/// For each round but the last, the frequencies of the carriers and of the bursts in it.
fn search(rate: f64, samples: &[Complex32]) -> (Vec<Vec<f64>>, Vec<Vec<f64>>) {
    let plan = Plan::new(rate);
    let (mut spectrogram, mut detector, mut energy) =
        (Spectrogram::new(plan), SymbolRateDetector::new(plan), EnergyDetector::new(plan));
    let (mut carriers, mut bursts) = (Vec::new(), Vec::new());
    rounds(rate, samples, |bank, round| {
        spectrogram.add(bank, round, &Workers::new(1));
        carriers.push(detector.search(&spectrogram, |_| true));
        bursts.push(energy.search(&spectrogram, |_| true).iter().map(|burst| burst.hz).collect());
    });
    (carriers.split_off(1), bursts.split_off(1))
}

/// For each round, how far the nearest find is from `hz`.
fn errors(rounds: &[Vec<f64>], hz: f64) -> impl Iterator<Item = f64> {
    rounds.iter().map(move |finds| finds.iter().map(|found| (found - hz).abs()).fold(f64::INFINITY, f64::min))
}

#[test]
fn symbols_come_out_on_time_at_their_level_and_clean() {
    for (rate, hz, dc_db) in [(72e3, 0.0, 20.0), (25e3, 0.0, -99.0), (250e3, -40_187.5, 30.0), (512e3, 201_062.5, 0.0)]
    {
        let mut scene = Scene::new(rate, 0.8, 1);
        scene.downlink(&Station::at(hz));
        scene.tone(0.0, dc_db);
        if rate > 25e3 {
            scene.downlink(&Station { db: 20.0, ..Station::at(hz + 25e3) });
        }
        let plan = Plan::new(rate);
        let (converter, mut samples) =
            (DownConverter::new(plan, ChannelShape::new(&plan, &TETRA, &mut FftPlanner::new()), hz), Vec::new());
        rounds(rate, &scene.record(90.0), |bank, round| {
            assert!((converter.start_time(bank, round) * 2.0 * SYMBOL_RATE - samples.len() as f64).abs() < 1e-3);
            samples.extend_from_slice(converter.tune(bank, round, &mut Workspace::default()));
        });
        let symbols = samples.iter().step_by(2).skip(300).take(13_000);
        let power = symbols.clone().map(Complex32::norm_sqr).sum::<f32>() / 13e3;
        assert!((10.0 * power.log10() - LEVEL_DBFS).abs() < 0.05, "{rate}: {power}");
        // Every symbol has the same eighth power, up to the slow turn that the mixer leaves.
        let eighths: Vec<Complex32> = symbols.map(|symbol| (symbol / power.sqrt()).powu(8)).collect();
        let turn = Complex32::cis((8.0 * std::f64::consts::TAU * (hz - converter.mixer_hz()) / SYMBOL_RATE) as f32);
        let error = eighths.windows(2).map(|pair| (pair[1] - pair[0] * turn).norm_sqr()).sum::<f32>() / 13e3;
        let vector_error = (error / 2.0).sqrt() / 8.0;
        assert!(vector_error < 0.015, "{rate}: {vector_error}");
    }
}

#[test]
fn a_weak_carrier_is_found_in_every_round_at_any_rate() {
    for (rate, hz) in [(25e3, 6e3), (36e3, -2_250.0), (36_150.0, 0.0), (72e3, 4_500.0), (111_110.0, -31_234.0)] {
        let mut scene = Scene::new(rate, 2.0, 2);
        scene.downlink(&Station { ppm: 100.0, ..Station::at(hz) });
        let (carriers, _) = search(rate, &scene.record(1.0));
        assert!(carriers.iter().all(|finds| finds.len() == 1), "{rate}: {carriers:?}");
        assert!(errors(&carriers, hz).all(|error| error < 500.0), "{rate}: {carriers:?}");
    }
}

#[test]
fn a_carrier_is_found_though_an_echo_notches_its_middle() {
    let mut scene = Scene::new(72e3, 1.0, 2);
    scene.downlink(&Station::at(0.0));
    let samples: Vec<_> = scene.record(30.0).windows(3).map(|samples| samples[2] - samples[0] * 0.5).collect();
    let (carriers, _) = search(72e3, &samples);
    assert!(carriers.iter().all(|finds| finds.len() == 1), "{carriers:?}");
    assert!(errors(&carriers, 0.0).all(|error| error < 500.0), "{carriers:?}");
}

#[test]
fn a_carrier_with_an_echo_of_equal_power_is_received_at_any_rate() {
    let mut failures = Vec::new();
    for (rate, halves) in [25e3, 36e3, 72e3].into_iter().flat_map(|rate| (1..=4).map(move |halves| (rate, halves))) {
        for quarters in 0..4 {
            let mut scene = Scene::new(rate, 0.6, 2);
            let sent = scene.downlink(&Station::at(0.0));
            scene.echo(f64::from(halves) / 2.0 / SYMBOL_RATE, Complex32::I.powu(quarters));
            let lost = sent.0.len() - sent.among(&receive(Config::new(rate), &scene.record(18.0)).0).len();
            if lost > 0 {
                failures.push(format!("{rate} S/s, {halves}/2 symbols at {quarters}/4: {lost} lost"));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn a_carrier_is_placed_beside_much_stronger_ones() {
    for (neighbours, ebn0_db) in [(&[25e3][..], 20.0), (&[-25e3, 25e3], 4.0)] {
        let mut scene = Scene::new(100e3, 1.0, 3);
        scene.downlink(&Station::at(1_300.0));
        for hz in neighbours {
            scene.downlink(&Station { db: 40.0, ..Station::at(1_300.0 + hz) });
        }
        let (carriers, _) = search(100e3, &scene.record(ebn0_db));
        assert!(carriers.iter().all(|finds| finds.len() == 1 + neighbours.len()), "{carriers:?}");
        assert!(errors(&carriers, 1_300.0).all(|error| error < 500.0), "{carriers:?}");
    }
}

#[test]
fn a_lone_control_burst_is_found_wherever_it_falls() {
    for (ebn0_db, neighbour_db) in [(5.0, -99.0), (10.0, 40.0), (200.0, -200.0)] {
        // Slots are a little longer than frames, so these bursts fall on every part of a frame and of a round.
        let slots: Vec<usize> = (1..14).map(|burst| 25 * burst).collect();
        let mut scene = Scene::new(72e3, 5.0, 4);
        scene.uplink(&Station::at(-7_100.0), &slots);
        scene.downlink(&Station { db: neighbour_db, ..Station::at(17_900.0) });
        let (_, bursts) = search(72e3, &scene.record(ebn0_db));
        for slot in slots {
            let round = (slot as f64 * TdmaTime::SLOT_SECONDS / Plan::new(72e3).round_seconds()) as usize;
            assert!(errors(&bursts[round..round + 2], -7_100.0).any(|error| error < 2e3), "{ebn0_db} dB, slot {slot}");
        }
    }
}

#[test]
fn noise_impulses_and_other_signals_are_passed_over() {
    let mut scene = Scene::new(500e3, 2.0, 5);
    scene.other(100e3, 8e3, 30.0);
    scene.other(-100e3, 22e3, 30.0);
    scene.other(-200e3, 50e3, 20.0);
    scene.tone(40e3, 40.0);
    let mut samples = scene.record(10.0);
    samples.iter_mut().step_by(170_003).for_each(|sample| *sample += 30.0);
    let (carriers, bursts) = search(500e3, &samples);
    // An impulse may start a trial now and then, which is harmless.
    assert!(carriers.concat().len() <= 1, "{carriers:?}");
    assert!(bursts.concat().len() <= 1, "{bursts:?}");
}

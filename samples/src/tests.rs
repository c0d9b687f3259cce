use super::*;

fn scenario(text: &str) -> Scenario {
    text.parse().unwrap()
}

fn samples(text: &str) -> Vec<Complex32> {
    scenario(text).iq(Direction::Downlink).unwrap().flat_map(Result::unwrap).collect()
}

fn power(samples: &[Complex32]) -> f32 {
    samples.iter().map(Complex32::norm_sqr).sum::<f32>() / samples.len() as f32
}

#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let message = text.parse::<Scenario>().err().unwrap_or_else(|| panic!("accepted: {text}")).to_string();
        assert!(message.starts_with(expected) && !message.contains('\n'), "{text}\ngave: {message}");
    }
}

#[test]
fn an_empty_scenario_is_an_idle_cell() {
    let idle = scenario("");
    assert_eq!((idle.slots(), idle.carriers_hz()), (144, vec![438_025_000]));
    assert_eq!(idle.recording(Direction::Downlink).rate, 72_000.0);
    assert_eq!(idle.recording(Direction::Uplink).center_hz, Some(428_025_000));
}

#[test]
fn times_take_units() {
    for duration in ["1.7", "'1.7s'", "'1700 ms'", "'1.7'"] {
        assert_eq!(scenario(&format!("duration = {duration}")).slots(), 120);
    }
    assert_eq!(scenario("duration = '17min'").slots(), 72_000);
}

#[test]
fn overlapping_cuts_count_once() {
    let cuts = "cut = [{ at = 0.85, length = 0.85 }, { at = 0, length = 1.02 }, { at = 1, length = 0.1 }]";
    assert_eq!(scenario(&format!("duration = 3.4\n{cuts}")).slots(), 120);
}

#[test]
fn the_seed_alone_decides_the_noise() {
    let noisy = |seed: u8| samples(&format!("seed = {seed}\nduration = 0.05\nradio.ebn0 = 10"));
    assert_eq!(noisy(1), noisy(1));
    assert_ne!(noisy(1), noisy(2));
}

#[test]
fn the_noise_has_the_stated_eb_n0() {
    let heard = samples("duration = 1\nradio = { rate = '72k', ebn0 = 6 }\nloss = [{ at = 0.5, length = 1 }]");
    let (with_signal, noise) = (power(&heard[..35_000]), power(&heard[37_000..]));
    let ebn0_db = 10.0 * ((with_signal - noise) / 36_000.0 / (noise / 72_000.0)).log10();
    assert!((ebn0_db - 6.0).abs() < 0.15, "{ebn0_db}");
}

#[test]
fn the_radio_shifts_and_stretches_the_signal() {
    let plain = samples("duration = 0.2");
    let shifted = samples("duration = 0.2\nradio = { rate = '72k', center = '438.015M', tuning_error = -1000 }");
    let turn = |at: usize| shifted[at] * plain[at].conj();
    let step: Complex32 = (1..plain.len()).map(|at| turn(at) * turn(at - 1).conj()).sum();
    assert!((step.arg() / std::f32::consts::TAU * 72_000.0 - 9_000.0).abs() < 1.0);
    assert_eq!(samples("duration = 0.2\nradio.clock_error = 1000").len() - plain.len(), 16);
}

/// Half a second of each system with `keys` in its `[radio]`, without them, and the frequency at the centre.
fn impaired(keys: &str) -> impl Iterator<Item = (Vec<Complex32>, Vec<Complex32>, f32)> {
    let call = "call = [{ at = 0, from = 1, to = 2, talk = [{ length = 0.1 }], hang_time = 0 }]";
    [("tetra", ""), ("dmo", call), ("tetrapol", "")].into_iter().map(move |(system, events)| {
        let plain = format!("system = '{system}'\nduration = 0.5\n{events}\n[radio]\nrate = '48k'\n");
        (samples(&(plain.clone() + keys)), samples(&plain), scenario(&plain).carriers_hz()[0] as f32)
    })
}

/// The multiple of `part` that `whole` holds.
fn share(whole: &[Complex32], part: &[Complex32]) -> Complex32 {
    whole.iter().zip(part).map(|(whole, part)| whole * part.conj()).sum::<Complex32>()
        / (power(part) * part.len() as f32)
}

/// The mean frequency of what turns `plain` into `turned`, at 48 kS/s.
fn shift_hz(turned: &[Complex32], plain: &[Complex32]) -> f32 {
    let turns: Vec<_> = turned.iter().zip(plain).map(|(turned, plain)| turned * plain.conj()).collect();
    share(&turns[1..], &turns).arg() / std::f32::consts::TAU * 48e3
}

#[test]
fn a_crystal_moves_the_tuner_and_the_sample_clock_together() {
    for (fast, plain, center_hz) in impaired("crystal_error = 2") {
        assert!((shift_hz(&fast, &plain) + 2e-6 * center_hz).abs() < 5.0);
    }
    let length = |keys: &str| samples(&format!("duration = 1\nradio = {{ rate = '200k', {keys} }}")).len();
    let plain = length("crystal_error = 0");
    assert!([20, 21].contains(&(length("crystal_error = 100") - plain)));
    assert!([10, 11].contains(&(length("crystal_drift = 100") - plain)));
}

#[test]
fn the_tuner_drifts() {
    for (drifting, plain, _) in impaired("tuning_drift = 4000") {
        for (part, hz) in [(0..4_800, 200.0), (4_800..9_600, 600.0)] {
            assert!((shift_hz(&drifting[part.clone()], &plain[part]) - hz).abs() < 100.0);
        }
    }
}

#[test]
fn a_tone_has_its_level_and_wanders() {
    for (both, plain, _) in impaired("tones = [{ offset = -3000, level = 0, wander = 500, period = 0.4, at = 0.05 }]") {
        let tone: Vec<_> = both.iter().zip(&plain).map(|(both, plain)| both - plain / 2f32.sqrt()).collect();
        assert!(power(&tone[..2_390]) < 1e-12 && (power(&tone[2_410..]) * 32.0 - 1.0).abs() < 1e-3);
        for (at, hz) in [(4_800, -2_500.0), (14_400, -3_500.0)] {
            assert!((shift_hz(&tone[at - 200..at + 200], &[Complex32::ONE; 400]) - hz).abs() < 10.0);
        }
    }
}

#[test]
fn impulses_have_their_rate_length_and_level() {
    for (both, plain, _) in impaired("impulses = { per_second = 400, level = 0, length_us = 62.5 }") {
        let added: Vec<_> = both.iter().zip(&plain).map(|(a, b)| a - b).filter(|it| *it != Complex32::ZERO).collect();
        assert!((500..750).contains(&added.len()) && (power(&added) * 16.0 - 1.0).abs() < 0.15);
    }
}

#[test]
fn the_image_has_its_level_and_phase() {
    for (both, plain, _) in impaired("imbalance = { image = -20, phase = 90 }") {
        assert!(both.iter().zip(plain).all(|(both, it)| (both - it - it.conj() * Complex32::I * 0.1).norm() < 1e-6));
    }
}

#[test]
fn overload_clips_at_full_scale() {
    for (loud, plain, _) in impaired("overload = 6.0206") {
        assert!(loud.iter().zip(plain).all(|(loud, plain)| (loud.im - (8.0 * plain.im).clamp(-1.0, 1.0)).abs() < 1e-4));
    }
}

#[test]
fn an_echo_comes_late() {
    for (both, plain, _) in impaired("echo = { delay_us = 62.5, level = 0, phase = 180 }") {
        let expected = plain.windows(4).map(|span| (span[3] - span[0]) / 2f32.sqrt());
        assert!(both[3..].iter().zip(expected).all(|(both, expected)| (both - expected).norm() < 1e-5));
    }
}

#[test]
fn the_filter_has_its_width_and_no_delay() {
    for (hz, gain) in [(7_000, 1.0), (8_000, 0.5), (9_000, 0.0)] {
        let plain = format!("duration = 0.1\n[radio]\nrate = '48k'\ntones = [{{ offset = {hz}, level = 60 }}]\n");
        let narrow = samples(&format!("{plain}filter = '16k'"));
        assert!((share(&narrow, &samples(&plain)[..narrow.len()]) - gain).norm() < 0.01, "{hz}");
    }
}

#[test]
fn a_misspelt_key_or_impossible_value_is_refused_with_its_line() {
    assert_refused(&[
        ("\nduraton = 3", "line 2: unknown key `duraton`; use one of `system`"),
        ("[[call]]\nat = 1\nfrom = 1\nto = 2\ntrunking = 'msg'", "line 5: unknown value `msg`; use one of"),
        ("\n[[call]]\nat = 1\nfrom = 1", "line 2: this table is incomplete; add `to`"),
        ("[call]\nat = 1", "line 1: this must be a list of tables"),
        ("system = 'dmr'", "line 1: unknown value `dmr`; use one of `tetra`, `dmo`, `tetrapol`"),
        ("[cell]\nmcc = 1024", "line 2: 1024 is not possible here; write a whole number from 0 to 1023"),
        ("duration = nan", "line 1: NaN is not possible here"),
        ("duration = '1e400 h'", "line 1: \"1e400 h\" is not possible here"),
        ("duration = -1", "line 1: -1 is not possible here"),
        ("duration = 0", "nothing is left to record"),
        ("start = 2025-03-14", "line 1: 2025-03-14 is not possible here"),
        ("[radio]\nebn0 = inf", "line 2: inf is not possible here"),
        ("[radio]\nrate = '20k'", "line 1: a rate of 20000 S/s is too narrow"),
        ("radio = { rate = '2.4M', uplink = true }", "line 1: a rate of 2400000 S/s is too narrow"),
        ("duration = '48h'\nradio.rate = '50M'", "line 2: that makes over 1e11 samples"),
        ("radio = { rate = '72k', crystal_error = 100 }", "line 1: a rate of 72000 S/s is too narrow"),
        ("duration = '1h'\nradio.crystal_drift = 1", "line 2: the crystal drifts to over 1000 ppm"),
        ("radio.filter = '1k'", "line 1: at this rate the filter can be 2250 to 72000 Hz wide"),
        ("radio.tones = [{ offset = 40000, level = 0 }]", "line 1: a tone lies outside the recording"),
        ("radio.tones = [{ offset = 0, level = 0, period = 0 }]", "line 1: a tone wanders too fast"),
        ("cell.frequency = '438.03M'", "line 1: 438.03 MHz is no TETRA carrier"),
        ("cell.uplink_frequency = '430M'", "line 1: no duplex spacing gives that uplink_frequency; use one of 428.025"),
        ("cell.carriers = ['438.025M']", "line 1: 438.025 MHz overlaps"),
    ]);
}

#[test]
fn an_event_that_cannot_happen_is_refused_with_its_line() {
    let call = |keys: &str| format!("\n[[call]]\nat = 1\nfrom = 1\nto = 2\n{keys}");
    let message = |keys: &str| format!("[[message]]\nat = 1\nfrom = 1\nto = 2\n{keys}");
    assert_refused(&[
        (&format!("duration = 1{}", call("")), "line 2: this happens at 1.01 s, and the scenario ends at 1.01 s"),
        (&call("timeslot = 1"), "line 2: the call finds no free timeslot"),
        (&(call("timeslot = 2") + &call("timeslot = 2")), "line 7: the call finds no free timeslot"),
        (&call("carrier = '439M'"), "line 2: the cell has no carrier at 439 MHz"),
        (&call("duplex = true"), "line 2: duplex"),
        (&call("cause = 'bored'"), "line 2: \"bored\" is not possible here; write a number below 32 or one of"),
        (&call("talk = [\n{ request = 'queued' }]"), "line 7: no other radio talks"),
        (&call("restore = [{ ssi = 3, after = 9 }]"), "line 6: this radio misses the call"),
        (&call("talk = [{ length = '40h' }, { length = '40h' }]"), "the events last over 48 h"),
        (&message(""), "line 1: give one of"),
        (&message("text = 'Ж'\ncoding = 1"), "line 1: the text cannot be written in this coding"),
        (&message("status = 0\nrepeat = { count = 100000, every = 0 }"), "line 1: timeslot 1 has no room"),
        ("[[pdu]]\nat = 1\ncmce = { pdu = 'D-SETUP', call_id = 1 }", "line 1: "),
        ("[[pdu]]\nat = 1\ncmce.pdu = 'U-SETUP'", "line 1: an uplink PDU needs its sender"),
        ("[[pdu]]\nat = 1\ncmce.pdu = 'D-RELEASE'\nsds.text = 'x'", "line 1: no layer below carries `sds`"),
    ]);
}

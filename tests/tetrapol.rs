//! TETRAPOL from the input to PDUs, cells and calls.

use serde_json::{Value, json};

use crate::support::{Run, Scratch, Shared, project, tetrascope};

const STREAMS: [(&str, usize); 3] = [("tetrapol-a", 93), ("tetrapol-vhf", 42), ("tetrapol-tch", 3)];

fn decoded(args: &[&str]) -> Run {
    tetrascope(&[&["decode", "--json"], args].concat()).ok()
}

fn values(records: &[Value], pointer: &str) -> Value {
    records.iter().map(|record| record.pointer(pointer).cloned().unwrap_or_default()).collect()
}

#[test]
fn the_reference_streams_are_right_in_either_polarity() {
    let Some(shared) = Shared::find() else { return };
    let scratch = Scratch::new();
    for (stream, count) in STREAMS {
        let inverted: Vec<_> = std::fs::read(shared.bits(stream)).unwrap().iter().map(|bit| bit ^ 1).collect();
        for input in [shared.bits(stream), scratch.write("inverted.bits", inverted)] {
            shared.assert_score(&decoded(&[&input, "--all"]), stream, &[], count);
        }
    }
}

#[test]
fn paging_answers_and_circuit_mode_messages_are_those_of_the_truth() {
    let Some(shared) = Shared::find() else { return };
    for (stream, _) in STREAMS {
        let truth = std::fs::read_to_string(shared.reference(&format!("{stream}.truth.json"))).unwrap();
        let truth: Value = truth.parse().unwrap();
        let mut ours = decoded(&[&shared.bits(stream), "--all"]).records("pdu");
        ours.retain(|pdu| ["PCH", "RCH", "VCH"].iter().any(|channel| pdu["channel"] == *channel));
        assert_eq!(values(&ours, "/name"), values(truth["other"].as_array().unwrap(), "/name"));
        for (pdu, wanted) in ours.iter().zip(truth["other"].as_array().unwrap()) {
            let mut addresses = pdu["hdlc"]["addresses"].clone();
            addresses.as_array_mut().into_iter().for_each(|places| places.retain(|place| place != 0x7000));
            assert_eq!((&addresses, &pdu["hdlc"]["rfsi"]), (&wanted["addresses"], &wanted["rfsi"]), "{pdu}");
        }
    }
}

#[test]
fn a_pcap_reads_back_to_the_same_records() {
    let (scratch, sample) = (Scratch::new(), project("samples/tetrapol.bits"));
    let pcap = scratch.path("cell.pcapng");
    let [direct, again] = [decoded(&[&sample, "--all", "-w", &pcap]), decoded(&[&pcap, "--all"])];
    for pointer in ["/name", "/time", "/channel", "/hdlc", "/tpdu", "/tsdu"] {
        assert_eq!(values(&direct.records("pdu"), pointer), values(&again.records("pdu"), pointer));
    }
    assert_eq!((direct.pdus("D_CALL_CONNECT").len(), again.records("call").len()), (2, 2));
}

#[test]
fn the_sample_is_its_scenario_and_shows_its_cell() {
    let (scenario, sample) = (project("samples/scenarios/tetrapol.toml"), project("samples/tetrapol.bits"));
    assert!(
        tetrascope(&["synth", &scenario, "-o", "-", "--format", "bits"]).ok().bytes == std::fs::read(&sample).unwrap()
    );
    let run = decoded(&[&sample, "--channel-plan", "358.4M,12.5k"]);
    let cell = run.records("cell").pop().unwrap();
    assert_eq!((&cell["cell"], &cell["neighbours"][0]["downlink_hz"]), (&json!("731-3-21"), &json!(391_400_000)));
    assert_eq!(values(&run.records("registration"), "/kind"), json!(["registration", "registration", "disabling"]));
    assert_eq!(tetrascope(&["scan", &sample, "--json"]).ok().records("carrier")[0]["cell"], "731-3-21");
}

#[test]
fn an_uplink_gives_the_requests() {
    let scratch = Scratch::new();
    let [down, up] = ["down.bits", "up.bits"].map(|name| scratch.path(name));
    tetrascope(&["synth", &project("samples/scenarios/tetrapol.toml"), "-o", &down, "--uplink", &up]).ok();
    let run = decoded(&[&down, "--uplink", &up]);
    assert_eq!(values(&run.pdus("U_REGISTRATION_REQ"), "/tsdu/rfsi"), json!([731_204_518, 731_204_519]));
    assert_eq!(run.records("registration")[0]["duration"], 0.18);
}

#[test]
fn calls_are_followed_onto_their_traffic_channels() {
    let scratch = Scratch::new();
    let (recording, names) =
        (scratch.path("cell.sigmf-meta"), scratch.write("names.csv", "og:2722,Fire\n731-2-0-4518,Engine"));
    tetrascope(&["synth", &project("samples/scenarios/tetrapol.toml"), "-o", &recording]).ok();
    let calls = tetrascope(&["calls", &recording, "--json", "--names", &names]).ok().records("call");
    assert_eq!(values(&calls, "/kind"), json!(["group", "individual"]));
    assert_eq!(values(&calls, "/called"), json!(["og:2722", "731-2-04-519"]));
    assert_eq!(values(&calls, "/caller"), json!(["731-2-04-518", "731-5-77-042"]));
    assert_eq!(values(&calls, "/disconnect_cause_name"), json!(["no speech", "user cleared"]));
    assert_eq!(values(&calls, "/encrypted"), json!([false, true]));
    assert_eq!(values(&calls, "/woken_by"), json!(["address", "address"]));
    assert_eq!((&calls[0]["called_name"], &calls[0]["caller_name"]), (&json!("Fire"), &json!("Engine")));
    assert_eq!(values(calls[0]["talk_spurts"].as_array().unwrap(), "/ssi"), json!(["731-2-04-518", "731-2-04-519"]));
}

#[test]
fn a_traffic_channel_by_itself_is_a_call_with_its_talkers() {
    let Some(shared) = Shared::find() else { return };
    let calls = tetrascope(&["calls", &shared.bits("tetrapol-tch"), "--json"]).ok().records("call");
    assert_eq!(values(&calls, "/state"), json!(["released"]));
    assert_eq!(values(calls[0]["talk_spurts"].as_array().unwrap(), "/ssi"), json!(["731-2-04-518", "731-5-77-042"]));
}

#[test]
fn a_release_that_names_no_group_ends_only_the_call_that_it_must_mean() {
    let Some(shared) = Shared::find() else { return };
    let mut calls = tetrascope(&["calls", &shared.bits("tetrapol-a"), "--json"]).ok().records("call");
    calls.retain(|call| call["kind"] == "group");
    calls.sort_by_key(|call| call["id"].as_u64());
    assert_eq!(values(&calls, "/state"), json!(["timed_out", "released", "released", "failed"]));
}

#[test]
fn id_and_pdu_know_tetrapol() {
    let id = |text| tetrascope(&["id", text, "--json"]).ok().records("id").remove(0);
    assert_eq!(id("731-2-0-4518")["rfsi"]["format_a"], "731-2-04-518");
    assert_eq!(id("731204518")["rfsi"]["format_b"], "731-2-0-4518");
    assert_eq!(id("og:2722")["operational_group"]["group_id"], 2722);
    let run = tetrascope(&["pdu", "--layer", "hdlc", "0x7fff0305581289c8", "--json"]).ok();
    assert_eq!(run.pdus("D_GROUP_IDLE")[0]["tsdu"]["cause_name"], "no speech");
}

#[test]
fn the_reference_streams_are_right_from_samples() {
    let Some(shared) = Shared::find() else { return };
    let scratch = Scratch::new();
    let iq = scratch.path("signal.cf32");
    for ((stream, count), polarity) in STREAMS.into_iter().zip(["", "--swap-iq", "--swap-iq"]) {
        shared.radio(&iq, &[&shared.bits(stream)], &format!("--system tetrapol --rate 32000 --ebn0 14 {polarity}"));
        shared.assert_score(&decoded(&[&iq, "--rate", "32k", "--all"]), stream, &[], count);
    }
}

#[test]
fn speech_frames_are_counted_for_each_talk_spurt() {
    let scratch = Scratch::new();
    let scenario = r#"
        system = "tetrapol"
        call = [{ at = 0.1, from = "731-2-04-518", group = 7, talk = [{ length = 1 }, { length = 2 }] }]
    "#;
    let bits = scratch.path("traffic.bits");
    tetrascope(&["synth", &scratch.write("call.toml", scenario), "-o", &bits, "--channel", "390.925M"]).ok();
    let speech = |input: &str| {
        let call = decoded(&[input, "--traffic"]).records("call").remove(0);
        let spurts = call["talk_spurts"].as_array().unwrap();
        json!([values(spurts, "/speech/frames"), values(spurts, "/speech/erased")])
    };
    assert_eq!(speech(&bits), json!([[50, 100], [0, 0]]));

    let last_voice = decoded(&[&bits, "--all"]).pdus("VOICE").pop().unwrap()["time"].as_f64().unwrap();
    let mut damaged = std::fs::read(&bits).unwrap();
    for frames_back in [0, 10, 11, 12] {
        damaged[(last_voice * 8000.0).round() as usize - 160 * frames_back..][..160].fill(0);
    }
    assert_eq!(speech(&scratch.write("damaged.bits", damaged)), json!([[50, 100], [0, 4]]));
}

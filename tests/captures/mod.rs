//! A capture holds everything: it decodes as its source did.

mod merged;

use std::fs;

use serde_json::Value;
use tetrascope_capture::{PcapFormat, PcapWriter};
use tetrascope_dissect::{Bits, Block, Channel, Direction, TdmaTime};

use crate::support::{PROGRAM, Run, Scratch, Shared, execute, project, tetrascope};

fn decode(args: &[&str]) -> Run {
    tetrascope(&[&["decode", "--json"], args].concat()).ok()
}

/// All that a capture can give again: every record, and the summary but for what only a receiver knows.
fn substance(run: &Run) -> Vec<String> {
    let mut lines = Vec::from_iter(run.stdout.lines().map(str::to_owned));
    let summary: Value = lines.pop().unwrap().parse().unwrap();
    let keys =
        ["duration", "blocks_ok", "blocks_bad", "pdus", "expert", "figures", "traffic", "gaps", "samples_dropped"];
    lines.extend(keys.map(|key| format!("{key}: {}", summary[key])));
    lines
}

#[track_caller]
pub(crate) fn assert_same(again: &Run, source: &Run, what: &str) {
    let [again, source] = [again, source].map(substance);
    again.iter().zip(&source).for_each(|(again, source)| assert_eq!(again, source, "{what}"));
    assert_eq!(again.len(), source.len(), "{what}");
}

/// Asserts that the capture of `input` gives what that does, both under `options`, and gives the run.
#[track_caller]
fn assert_captured(input: &[&str], options: &[&str]) -> Run {
    let scratch = Scratch::new();
    let capture = scratch.path(if options.is_empty() { "a.pcapng" } else { "a.pcap" });
    let source = decode(&[input, options, &["-w", &capture]].concat());
    assert_same(&decode(&[options, &[&capture]].concat()), &source, &format!("{input:?} {options:?}"));
    source
}

#[test]
fn every_sample_scenario_gives_the_same_from_its_capture() {
    let scratch = Scratch::new();
    let [down, up] = ["down.bits", "up.bits"].map(|name| scratch.path(name));
    for entry in fs::read_dir(project("samples/scenarios")).unwrap() {
        let scenario = entry.unwrap().path().to_str().unwrap().to_owned();
        let has_uplink = tetrascope(&["synth", &scenario, "-o", &down, "--uplink", &up]).status == Some(0);
        if !has_uplink {
            tetrascope(&["synth", &scenario, "-o", &down]).ok();
        }
        let input = if has_uplink { &[&down, "--uplink", &up][..] } else { &[&*down] };
        assert!(!assert_captured(input, &[]).records("pdu").is_empty(), "{scenario}");
        assert_captured(input, &["--traffic"]);
    }
}

#[test]
fn every_reference_stream_gives_the_same_from_its_capture() {
    let Some(shared) = Shared::find() else { return };
    for stream in ["testnet", "busy", "dmo-1", "dmo-2", "tetrapol-a", "tetrapol-vhf", "tetrapol-tch"] {
        assert_captured(&[&shared.bits(stream)], &[]);
    }
    assert_captured(&[&shared.bits("cell-a"), "--uplink", &shared.bits("uplink-a")], &[]);
    ["testnet", "dmo-1"].into_iter().for_each(|stream| _ = assert_captured(&[&shared.bits(stream)], &["--traffic"]));
    let text = assert_captured(&[&shared.reference("../cases/text-in-call.bits.gz")], &[]);
    assert_eq!(text.records("message").len(), 1);
}

#[test]
fn two_weak_carriers_give_the_same_blocks_speech_and_errors() {
    let scratch = Scratch::new();
    let scenario = "duration = 4
        call = [{ at = 1.2, from = 1001, to = 5001, carrier = '438.05M', length = 1.5 }]
        loss = [{ at = 2.006, length = 0.05 }, { at = 3.6, length = 0.4 }]
        cell = { carriers = ['438.05M'] }
        radio = { ebn0 = 1.5 }";
    let iq = scratch.path("a.sigmf-meta");
    tetrascope(&["synth", &scratch.write("a.toml", scenario), "-o", &iq]).ok();
    let summary = assert_captured(&[&iq], &["--all", "--blocks", "--traffic"]).records("summary").remove(0);
    assert!(summary["blocks_bad"].as_u64() > Some(0) && summary["duration"].as_f64() >= Some(4.0), "{summary}");
    let speech = |input: &str, folder: &str| {
        decode(&[input, "--speech", &scratch.path(folder), "-w", &scratch.path(&format!("{folder}.pcapng"))]);
        fs::read(fs::read_dir(scratch.path(folder)).unwrap().next().unwrap().unwrap().path()).unwrap()
    };
    assert!(speech(&iq, "first") == speech(&scratch.path("first.pcapng"), "second"));
}

#[test]
fn a_capture_holds_speech_only_on_request() {
    let scratch = Scratch::new();
    let voice = Bits::from_bytes(&[0x7F; 16], Channel::VoiceFrame.block_bits());
    let mut frame = Block::new(0.0, Direction::Downlink, Channel::VoiceFrame, voice.clone());
    frame.system = tetrascope_dissect::System::Tetrapol;
    let slot = Block::new(0.0, Direction::Downlink, Channel::Tch, Bits::from_bytes(&[0x7F; 54], 432));
    let input = written(&scratch, &[frame, slot]);
    for (options, count) in [(&[][..], 0), (&["--traffic"], 15 - 11 + 54 - 11)] {
        let capture = tetrascope(&[&["decode", &input, "-w", "-"], options].concat()).bytes;
        assert_eq!(capture.windows(12).filter(|bytes| *bytes == [0x7F; 12]).count(), count);
    }
}

fn written(scratch: &Scratch, blocks: &[Block]) -> String {
    let mut bytes = Vec::new();
    let mut writer = PcapWriter::new(&mut bytes, PcapFormat::Pcapng, None).unwrap();
    blocks.iter().for_each(|block| writer.write_block(block, None).unwrap());
    drop(writer);
    scratch.write("blocks.pcapng", bytes)
}

/// Numbers of given widths, then fill bits.
fn spelt(fields: &[(usize, u64)], channel: Channel) -> Bits {
    let mut bits = Bits::new();
    fields.iter().for_each(|&(width, value)| bits.push_uint(value, width));
    bits.iter().chain([true]).chain(std::iter::repeat(false)).take(channel.block_bits()).collect()
}

/// Clause 23.4.3.1.5: the fragments pass over the traffic between one frame 18 and the next.
#[test]
fn a_message_in_frame_18_of_a_call_is_whole_in_the_capture_even_under_a_filter() {
    // A MAC-RESOURCE to 1001 that starts a BL-UDATA with a D-STATUS from 9, and the MAC-END with its status.
    let first = [(7, 0b001_0000), (6, 63), (3, 1), (24, 1001), (3, 0), (4, 2), (3, 2), (5, 8), (2, 1), (24, 9)];
    let last = [(5, 0b01110), (6, 4), (2, 0), (16, 32_775), (1, 0)];
    let mut blocks = Vec::new();
    for frame in 15..37 {
        let mut add = |channel, fields: &[_]| {
            let slot = 4 * frame + 1;
            let mut block =
                Block::new(slot as f64 * TdmaTime::SLOT_SECONDS, Direction::Downlink, channel, spelt(fields, channel));
            block.tdma = Some(TdmaTime::from_slot_index(slot));
            blocks.push(block);
        };
        add(Channel::Aach, &[(2, 3), (6, 11), (6, 11)]);
        match frame {
            17 => add(Channel::SchF, &first),
            35 => add(Channel::SchF, &last),
            _ => {}
        }
    }
    let scratch = Scratch::new();
    let input = written(&scratch, &blocks);
    assert_eq!(assert_captured(&[&input], &[]).pdus("D-STATUS")[0]["cmce"]["pre_coded_status"], 32_775);
    let filtered = tetrascope(&["decode", &input, "-Y", "cmce", "-w", "-"]).ok().bytes;
    assert_eq!(execute(PROGRAM, &["decode", "-", "--json"], &filtered).ok().pdus("D-STATUS").len(), 1);
}

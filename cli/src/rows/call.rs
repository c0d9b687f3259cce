//! A call as the cells of a row.

use tetrascope_dissect::Names;
use tetrascope_dissect::track::{Address, Call, CallState, DataCount, LateEntry, SpeechCount, TrafficChannel};

use super::{shortened, shown_share, text};
use crate::output::table::Column;

pub(crate) const COLUMNS: [Column; 12] = [
    ("start", true),
    ("length", true),
    ("call", true),
    ("kind", false),
    ("caller", false),
    ("called", false),
    ("set-up", true),
    ("channel", false),
    ("talkers", false),
    ("traffic", false),
    ("result", false),
    ("remarks", false),
];

pub(crate) type Row = [String; COLUMNS.len()];

pub(crate) fn row(call: &Call, names: &Names) -> Row {
    let party = |address| super::party(address, names);
    let labelled = |address: Option<Address>, label: &Option<String>| {
        address.map_or(party(None), |address| super::labelled(address, label.as_deref(), names))
    };
    let behind = |number: &Option<String>| text(number.as_ref().map(|number| format!(" {number}")));
    let called = match call.called_short_number.filter(|_| call.called.is_none()) {
        Some(number) => format!("short number {number}"),
        None if call.also_called.is_empty() => party(call.called),
        None => format!("{}, {}", party(call.called), shortened(call.also_called.iter().map(|it| it.describe(names)))),
    };
    let state =
        if call.state == CallState::Active { "still up".to_owned() } else { call.state.name().replace('_', " ") };
    [
        format!("{:.3}", call.start),
        format!("{:.1}", call.duration()),
        text(call.call_identifier),
        call.kind.name().to_owned(),
        labelled(call.caller, &call.caller_label) + &behind(&call.caller_number),
        call.encrypted_ssi.map_or(called, |address| format!("ESI {address}")) + &behind(&call.called_number),
        text(call.setup_time.map(|seconds| format!("{:.0} ms", seconds * 1e3))),
        shortened(call.channels.iter().map(channel)),
        shortened(call.talk_spurts.iter().map(|spurt| labelled(spurt.ssi, &spurt.label))),
        traffic(call),
        call.disconnect_cause_name.map_or(state.clone(), |cause| format!("{state}: {cause}")),
        remarks(call, names),
    ]
}

fn traffic(call: &Call) -> String {
    let speech = |count: SpeechCount| {
        let erased = count.erasure_rate.map(|rate| format!(", {} erased", shown_share(rate)));
        super::counted(count.frames, "frame") + &text(erased)
    };
    let data = |count: DataCount| format!("{}, {} incomplete", super::counted(count.blocks, "block"), count.incomplete);
    let uplink = call.traffic.uplink_speech.map(speech).or(call.traffic.uplink_data.map(data));
    let links = [call.traffic.speech.map(speech), call.traffic.data.map(data), uplink.map(|it| format!("up {it}"))];
    links.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

fn remarks(call: &Call, names: &Names) -> String {
    let late_entry = |LateEntry { kind, interval, .. }: &LateEntry| {
        format!("late entry {}{}", kind.name(), text(interval.map(|seconds| format!(" every {seconds:.2} s"))))
    };
    let flags = [
        (call.emergency, "emergency"),
        (call.encrypted, "encrypted"),
        (
            call.air_encrypted && !call.encrypted,
            if call.call_identifier.is_some() { "decrypted" } else { "air-encrypted" },
        ),
        (call.duplex, "duplex"),
        (call.queued, "queued"),
        (call.picked_up, "picked up"),
        (call.voice_polling.is_some_and(|polling| !polling.activated), "polled, and no channel heard"),
        (call.restorations > 0, "restored"),
        (call.channels.iter().any(|channel| !channel.received), "channel not received"),
    ];
    let flags = flags.into_iter().filter(|(is_set, _)| *is_set).map(|(_, remark)| remark.to_owned());
    let priority = call.priority.filter(|&priority| priority > 0 && !call.emergency).map(|it| format!("priority {it}"));
    let trunking = call.trunking.map(|trunking| format!("{} trunking", trunking.name().replace('_', "-")));
    let members = shortened(call.answered_by.iter().map(|member| member.describe(names)));
    let answered = (!members.is_empty()).then(|| format!("answered by {members}"));
    let dtmf = call.dtmf.as_ref().map(|digits| format!("DTMF {digits}"));
    let others = [priority, trunking, call.late_entry.as_ref().map(late_entry), answered, dtmf];
    flags.chain(others.into_iter().flatten()).collect::<Vec<_>>().join(", ")
}

#[rustfmt::skip]
pub(crate) const CSV: [&str; 45] = [
    "input", "system", "cell", "id", "call_identifier", "kind", "state", "caller", "caller_name", "called",
    "called_name", "utc", "start", "end", "duration", "setup_time", "priority", "emergency", "encrypted", "duplex",
    "picked_up", "trunking", "late_entry", "late_entry_interval", "channels", "talk_spurts", "talkers", "restorations",
    "queued", "disconnect_cause", "disconnect_cause_name", "speech_frames", "erased_frames", "uplink_speech_frames",
    "uplink_erased_frames", "data_blocks", "uplink_data_blocks", "also_called", "called_number",
    "called_short_number", "caller_number", "dtmf", "answered_by", "air_encrypted", "encrypted_ssi",
];

pub(crate) fn csv_row(call: &Call, input: &str, names: &Names) -> [String; CSV.len()] {
    let seconds = |seconds: Option<f64>| text(seconds.map(|seconds| format!("{seconds:.6}")));
    let name = |address: Option<Address>| text(address.and_then(|address| address.name(names)));
    let listed = |addresses: &[Address]| addresses.iter().map(Address::to_string).collect::<Vec<_>>().join(" ");
    let talker = |ssi: Option<Address>| ssi.map_or("?".to_owned(), |ssi| ssi.to_string());
    [
        input.to_owned(),
        call.place.system.name().to_owned(),
        text(call.place.cell_name()),
        call.id.get().to_string(),
        text(call.call_identifier),
        call.kind.name().to_owned(),
        call.state.name().to_owned(),
        text(call.caller),
        name(call.caller),
        text(call.called),
        name(call.called),
        text(call.place.utc.map(|utc| format!("{utc:.6}"))),
        seconds(Some(call.start)),
        seconds(call.end),
        seconds(Some(call.duration())),
        seconds(call.setup_time),
        text(call.priority),
        call.emergency.to_string(),
        call.encrypted.to_string(),
        call.duplex.to_string(),
        call.picked_up.to_string(),
        text(call.trunking.map(|trunking| trunking.name())),
        text(call.late_entry.as_ref().map(|late_entry| late_entry.kind.name())),
        seconds(call.late_entry.as_ref().and_then(|late_entry| late_entry.interval)),
        call.channels.iter().map(channel).collect::<Vec<_>>().join(" "),
        (call.talk_spurts.len() as u64 + call.talk_spurts_omitted).to_string(),
        call.talk_spurts.iter().map(|spurt| talker(spurt.ssi)).collect::<Vec<_>>().join(" "),
        call.restorations.to_string(),
        call.queued.to_string(),
        text(call.disconnect_cause),
        text(call.disconnect_cause_name),
        text(call.traffic.speech.map(|speech| speech.frames)),
        text(call.traffic.speech.map(|speech| speech.erased)),
        text(call.traffic.uplink_speech.map(|speech| speech.frames)),
        text(call.traffic.uplink_speech.map(|speech| speech.erased)),
        text(call.traffic.data.map(|data| data.blocks)),
        text(call.traffic.uplink_data.map(|data| data.blocks)),
        listed(&call.also_called),
        text(call.called_number.as_ref()),
        text(call.called_short_number),
        text(call.caller_number.as_ref()),
        text(call.dtmf.as_ref()),
        listed(&call.answered_by),
        call.air_encrypted.to_string(),
        text(call.encrypted_ssi),
    ]
}

/// The carrier's number and the timeslots: `1521/2`, or `1521/2+3`.
fn channel(channel: &TrafficChannel) -> String {
    let timeslots: Vec<_> = channel.timeslots.iter().map(u8::to_string).collect();
    format!("{}{}{}", channel.carrier_number, if timeslots.is_empty() { "" } else { "/" }, timeslots.join("+"))
}

//! Calls are followed from their set-up to their release.

use crate::support::{Scratch, Shared, tetrascope};
use crate::tracked::{Links, assert_near, calls, members, only_call, row, rows, sample};

#[test]
fn the_calls_of_the_reference_streams_are_right() {
    let Some(shared) = Shared::find() else { return };
    for (stream, count) in [("testnet", 2), ("cell-a", 4), ("busy", 27)] {
        let run = tetrascope(&["decode", &shared.bits(stream), "--json"]).ok();
        shared.assert_score(&run, stream, &["--calls"], count);
        assert_eq!(row(&run.records("summary")[0], "expert"), "{}", "{stream}");
        let truth = std::fs::read_to_string(shared.reference(&format!("{stream}.truth.json"))).unwrap();
        let truth: serde_json::Value = truth.parse().unwrap();
        let groups = calls(&run).into_iter().filter(|call| call["kind"] == "group");
        for (call, want) in groups.zip(truth["calls"].as_array().unwrap()).filter(|_| stream != "testnet") {
            assert_eq!(members(&call, "talk_spurts", "ssi"), rows_of(&want["talkers"]), "{call}");
            assert_eq!(row(&call, "priority disconnect_cause"), row(want, "call_priority disconnect_cause"));
            let channel = format!("[{}] {}", want["timeslot"], want["usage_marker"]);
            assert_eq!(members(&call, "channels", "timeslots usage_marker"), [channel]);
        }
    }
}

fn rows_of(numbers: &serde_json::Value) -> Vec<String> {
    numbers.as_array().unwrap().iter().map(ToString::to_string).collect()
}

#[test]
fn cell_a_has_two_individual_calls_and_its_uplink_adds_only_times() {
    let Some(shared) = Shared::find() else { return };
    let run = tetrascope(&["decode", &shared.bits("cell-a"), "--uplink", &shared.bits("uplink-a"), "--json"]).ok();
    shared.assert_score(&run, "cell-a", &["--calls"], 4);
    let individual: Vec<_> = calls(&run).into_iter().filter(|call| call["kind"] == "individual").collect();
    assert_eq!(rows(&individual, "call_identifier caller called"), ["2464 2400555 2400556", "6970 2400556 70042"]);
    assert_eq!(row(&calls(&run)[0], "setup_time late_entry.interval"), "0.085 5.1");
    let summary = &run.records("summary")[0];
    assert_eq!(row(summary, "expert figures.talk_grant_delay.count figures.talk_grant_delay.max"), "{} 7 0.085");
    assert_eq!(row(&summary["figures"]["registration_success_rate"], "events count"), "12 14");
}

#[test]
fn each_trunking_mode_is_recognised_from_either_link() {
    for (name, trunking, talkers, timeslots) in [
        ("message-trunking", "message", "1001 1002 1003 1001", "[3]"),
        ("transmission-trunking", "transmission", "1001 1002", "[2] [4]"),
        ("quasi-transmission-trunking", "quasi_transmission", "1001 1002 1003", "[2] [3]"),
    ] {
        let links = Links::of(&sample(name));
        for call in [links.both(), links.downlink()].iter().map(only_call) {
            assert_eq!(row(&call, "kind state trunking picked_up"), format!("group released {trunking} false"));
            assert_eq!(members(&call, "talk_spurts", "ssi").join(" "), talkers);
            assert_eq!(members(&call, "channels", "timeslots").join(" "), timeslots);
        }
    }
}

#[test]
fn a_queued_and_a_pre_emptive_request_show_in_the_talk_spurts() {
    let run = Links::of(&sample("message-trunking")).both();
    let call = only_call(&run);
    assert_eq!(members(&call, "talk_spurts", "interrupted"), ["false", "true", "false", "false"]);
    assert_eq!(members(&call, "talk_spurts", "queued"), ["-", "1.105", "-", "-"]);
    let figures = &run.records("summary")[0]["figures"];
    assert_eq!(row(figures, "talk_queue_time.count talk_grant_delay.count"), "1 2");
    let strays = run.records("pdu").into_iter().filter(|pdu| pdu["llc"].is_object() && pdu["procedure"] != call["id"]);
    assert_eq!(strays.count(), 0);
}

#[test]
fn each_late_entry_kind_is_measured_and_picks_up_a_call_whose_set_up_is_cut() {
    for (name, kind, interval) in
        [("broadcast", "broadcast", 1.0), ("acknowledged", "acknowledgement", 1.5), ("paging", "paging", 1.0)]
    {
        let scenario = sample(&format!("late-entry-{name}"));
        for (cut, picked_up) in [("", false), ("[[cut]]\nat = 0\nlength = 1.2", true)] {
            let call = only_call(&Links::of(&format!("{scenario}\n{cut}")).downlink());
            let found = row(&call, "caller called state late_entry.kind picked_up");
            assert_eq!(found, format!("1001 5001 released {kind} {picked_up}"));
            assert_near(&call["late_entry"]["interval"], interval, 0.06);
            assert_eq!(members(&call, "talk_spurts", "ssi"), ["1001"]);
        }
    }
}

#[test]
fn late_entry_that_is_not_marked_is_told_by_the_channel_in_use() {
    let Some(shared) = Shared::find() else { return };
    let (scratch, bits) = (Scratch::new(), std::fs::read(shared.bits("cell-a")).unwrap());
    let run = tetrascope(&["calls", &scratch.write("late.bits", &bits[9 * 36_000..13 * 36_000]), "--json"]).ok();
    assert_eq!(rows(&calls(&run), "call_identifier picked_up state end"), ["12 false active -", "11 true active -"]);
}

#[test]
fn a_call_without_set_up_or_late_entry_is_picked_up_from_its_turns() {
    let call =
        only_call(&Links::of(&format!("{}\n[[cut]]\nat = 0\nlength = 1.5", sample("message-trunking"))).downlink());
    assert_eq!(row(&call, "kind caller called picked_up state"), "unknown - 5001 true released");
    assert_eq!(members(&call, "talk_spurts", "ssi"), ["1002", "1003", "1001"]);
    assert_eq!(members(&call, "channels", "carrier_number timeslots"), ["1521 [3]"]);
}

#[test]
fn a_call_whose_release_is_lost_times_out_and_its_identifier_serves_again() {
    let scenario = "call = [{ at = 0.2, from = 1001, to = 5001, id = 7, length = 1, release_after = 1 },
        { at = 5, from = 1002, to = 5001, id = 7, length = 1 }]
        loss = [{ at = 2, length = 1 }]";
    let found = calls(&Links::of(scenario).downlink());
    assert_eq!(
        rows(&found, "call_identifier caller state disconnect_cause"),
        ["7 1001 timed_out -", "7 1002 released 1"]
    );
    assert_near(&found[0]["end"], 2.0, 0.3);
}

#[test]
fn a_call_whose_release_is_cut_off_stays_open() {
    let call = only_call(&Links::of("duration = 2\ncall = [{ at = 0.2, from = 1001, to = 5001, length = 5 }]").both());
    assert_eq!(row(&call, "state end"), "active -");
    assert_eq!(members(&call, "talk_spurts", "ssi end"), ["1001 -"]);
}

#[test]
fn every_kind_of_call_is_told_apart() {
    let run = Links::of(&sample("call-kinds")).both();
    assert_eq!(
        rows(&calls(&run), "kind caller called state duplex emergency encrypted restorations disconnect_cause_name"),
        [
            "individual 1001 1002 released false false false 0 user requested",
            "individual 1003 1004 released true false false 0 user requested",
            "group 1005 5001 active false true true 1 -",
            "individual 1007 1001 failed false false false 0 called party busy",
            "broadcast 1008 5002 released false false false 0 user requested",
        ]
    );
    assert_eq!(members(&calls(&run)[1], "channels", "timeslots"), ["[3]", "[4]"]);
    assert_eq!(members(&calls(&run)[2], "channels", "carrier_number received"), ["1522 false"]);
    assert_eq!(row(&run.records("summary")[0], "figures.call_success_rate.value"), "0.8");
}

#[test]
fn a_call_is_followed_to_another_carrier() {
    let scenario = r#"cell = { frequency = "438.025M", carriers = ["438.05M"] }
        [[call]]
        at = 0.5
        from = 1001
        to = 5001
        trunking = "transmission"
        talk = [{ length = 0.5 }, { ssi = 1002, length = 0.5, carrier = "438.05M", timeslot = 1 }]"#;
    let scratch = Scratch::new();
    let wide = scratch.path("wide.sigmf-meta");
    tetrascope(&["synth", &scratch.write("scenario.toml", scenario), "-o", &wide]).ok();
    let run = tetrascope(&["decode", &wide, "--json"]).ok();
    let call = only_call(&run);
    assert_eq!(
        members(&call, "channels", "frequency_hz timeslots received"),
        ["438025000 [2] true", "438050000 [1] true"]
    );
    assert_eq!(call["talk_spurts"][1]["end"], run.pdus("D-TX-CEASED").last().unwrap()["time"]);
    assert_eq!(row(&call, "state trunking"), "released transmission");
    assert_eq!((run.records("cell").len(), row(&run.records("summary")[0], "expert").as_str()), (1, "{}"));
}

#[test]
fn a_channel_allocation_on_a_release_is_no_call() {
    let pdu = |name| {
        format!(
            "[[pdu]]\nat = 0.5\nssi = 5001\ncmce = {{ pdu = '{name}', call_identifier = 9 }}
            mac.channel_allocation = {{ timeslot_assigned = 4, up_downlink_assigned = 3, carrier_number = 1521 }}\n"
        )
    };
    let run = Links::of(&(pdu("D-RELEASE") + &pdu("D-DISCONNECT"))).downlink();
    assert_eq!(rows(&run.pdus("D-RELEASE"), "mac.channel_allocation.timeslot_assigned"), ["4"]);
    assert_eq!(calls(&run).len(), 0);
}

#[test]
fn a_point_to_point_set_up_is_an_individual_call() {
    let scenario = "[[pdu]]\nat = 0.5\nssi = 1002\n[pdu.cmce]\npdu = 'D-SETUP'\ncall_identifier = 9
        basic_service_information.communication_type = 0
        calling_party_type_identifier = 1\ncalling_party_address_ssi = 1001";
    let call = only_call(&Links::of(scenario).downlink());
    assert_eq!(row(&call, "kind caller called state talk_spurts"), "individual 1001 1002 setting_up []");
}

#[test]
fn an_identifier_and_a_usage_marker_used_again_are_a_new_call() {
    let call = |at| format!("[[call]]\nat = {at}\nfrom = 1001\nto = 5001\nid = 7\nusage_marker = 9\nlength = 0.5\n");
    let found = calls(&Links::of(&(call(0.2) + &call(2.0))).downlink());
    assert_eq!(rows(&found, "call_identifier state picked_up"), ["7 released false"; 2]);
}

#[test]
fn a_member_that_is_released_leaves_the_call_to_the_others() {
    let scenario = "call = [{ at = 0.2, from = 1001, to = 5001, id = 7 }]
        pdu = [{ at = 1, ssi = 1003, cmce = { pdu = 'D-RELEASE', call_identifier = 7 } }]";
    let run = Links::of(scenario).downlink();
    assert_eq!(only_call(&run)["end"], run.pdus("D-RELEASE")[1]["time"]);
}

#[test]
fn a_pcap_and_every_pdu_give_the_same_call() {
    let links = Links::of(&sample("quasi-transmission-trunking"));
    let pcap = links.scratch.path("call.pcapng");
    let run = tetrascope(&["decode", &links.down, "--uplink", &links.up, "--json", "--all", "-w", &pcap]).ok();
    assert_eq!(calls(&run), calls(&links.both()));
    let again = tetrascope(&["decode", &pcap, "--json"]).ok();
    let gist = |run| row(&only_call(run), "caller called state trunking setup_time disconnect_cause");
    assert_eq!(gist(&again), gist(&run));
    assert_eq!(row(&again.records("summary")[0], "expert"), "{}");
}

#[test]
fn an_uplink_alone_shows_its_call() {
    let links = Links::of(&sample("late-entry-broadcast"));
    let run = tetrascope(&["decode", "--uplink", &links.up, "--cell", "1-1-1", "--json"]).ok();
    assert_eq!(row(&only_call(&run), "call_identifier caller called"), "1 1001 5001");
    assert_eq!(row(&run.records("summary")[0], "expert"), "{}");
}

#[test]
fn a_foreign_caller_and_a_dialled_number_show_in_every_output() {
    let scenario = "[[pdu]]\nat = 0.5\nssi = 1002\n[pdu.cmce]\npdu = 'D-SETUP'\ncall_identifier = 9
        calling_party_type_identifier = 2\ncalling_party_address_ssi = 1001
        calling_party_extension = { mcc = 244, mnc = 5 }
        [[pdu]]\nat = 1\nssi = 1003\n[pdu.cmce]\npdu = 'U-SETUP'\ncalled_party_type_identifier = 1
        called_party_ssi = 16777184\nexternal_subscriber_number = '0301234567'";
    let links = Links::of(scenario);
    let (names, page) = (links.scratch.write("names.csv", "1001,Engine 1"), links.scratch.path("report.html"));
    let run = |command: &[&str]| {
        tetrascope(&[command, &[&links.down, "--uplink", &links.up, "--names", &names]].concat()).ok()
    };
    run(&["report", "-o", &page]);
    let texts =
        [&["decode"][..], &["calls"], &["calls", "--csv"], &["calls", "--json"]].map(|command| run(command).stdout);
    for text in texts.into_iter().chain([std::fs::read_to_string(&page).unwrap()]) {
        assert!(text.contains("244-5-1001") && text.contains("0301234567") && !text.contains("Engine 1"), "{text}");
    }
    let named = links.scratch.write("visitors.csv", "244-5-1001,Visitor");
    assert!(tetrascope(&["calls", &links.down, "--names", &named]).ok().stdout.contains("244-5-1001 (Visitor)"));
}

#[test]
fn calls_prints_a_table_csv_and_json_in_which_names_stay_text() {
    let links = Links::of(&sample("call-kinds"));
    let names = links.scratch.write("names.csv", "1008,=1+1\n5002,\"Fire, \u{1b}North\"");
    let list = |options: &[&str]| tetrascope(&[&["calls", &links.down, "--names", &names], options].concat()).ok();
    let table = list(&[]).stdout;
    assert_eq!(table.lines().count(), 6);
    assert!(table.lines().last().unwrap().contains("broadcast   1008 (=1+1)  5002 (Fire,  North)"), "{table}");
    let csv = list(&["--csv", "-Y", "ssi == 5002"]).stdout;
    let [heading, only] = csv.lines().collect::<Vec<_>>()[..] else { panic!("{csv}") };
    assert!(heading.contains(",kind,state,caller,caller_name,called,called_name,"));
    assert!(only.contains(",broadcast,released,1008,'=1+1,5002,\"Fire,  North\","), "{only}");
    let json = list(&["--json"]);
    assert_eq!((json.stdout.lines().count(), row(&calls(&json)[4], "caller_name").as_str()), (5, "=1+1"));
}

//! What the keys and the mouse do.

use std::time::{Duration, Instant};

use crossterm::event::MouseEventKind;

use super::Rig;
use crate::monitor::Shared;
use crate::monitor::pace::Pace;
use crate::monitor::state::{Heard, History, Network};
use crate::monitor::views::Pane;

fn selected_name(rig: &mut Rig) -> &'static str {
    rig.frame();
    rig.app.state.pdus.get(rig.app.selected(Pane::Pdus).unwrap()).unwrap().pdu.name
}

#[test]
fn the_bits_of_the_selected_field_are_lit() {
    let mut rig = Rig::of("demo");
    rig.keys("g/d-setup\n\t/calling_party_address_ssi\n").shows("cmce.calling_party_address_ssi");
    let lit = rig.lit(56, 13);
    let bits: String = lit.chars().filter(|c| *c != ' ').collect();
    // Hex digits stand at the end of each row.
    let mut left = bits.chars();
    assert!(format!("{:024b}", 1001).chars().all(|bit| left.any(|c| c == bit)) && bits.len() <= 24 + 8, "{lit}");
    rig.keys("\n").shows("Filter: cmce.calling_party_address_ssi == 1001");
}

#[test]
fn a_filter_is_completed_applied_and_cleared() {
    let mut rig = Rig::of("demo");
    rig.keys("fsds.tex\t\n").shows("PDUs: 2 of ").shows("─ sds.text").shows("north gate");
    rig.keys("f\u{15}ssi == 7\n").shows("No PDU matches").keys("\u{1b}").shows("D-SDS-DATA");
}

#[test]
fn a_search_goes_both_ways_and_round() {
    let mut rig = Rig::of("demo");
    assert_eq!(selected_name(rig.keys("/tx-\n")), "U-TX-CEASED");
    assert_eq!(selected_name(rig.keys("n")), "D-TX-CEASED");
    assert_eq!(selected_name(rig.keys("N")), "U-TX-CEASED");
    rig.keys("/nowhere\n").shows("No row has \"nowhere\"");
}

#[test]
fn a_call_leads_to_its_chart_and_a_note_to_its_pdu() {
    assert_eq!(selected_name(Rig::of("demo").keys("2\ng\n")), "U-SETUP");
    assert_eq!(selected_name(Rig::of("faults").keys("fssi == 7\n7g/released_call\n\n")), "D-TX-GRANTED");
}

#[test]
fn the_mouse_chooses_opens_and_scrolls() {
    let mut rig = Rig::of("demo");
    rig.frame();
    let last = rig.app.selected(Pane::Pdus).unwrap();
    rig.mouse(MouseEventKind::ScrollUp, 10, 6);
    assert_eq!(rig.app.selected(Pane::Pdus), Some(last - 3));
    rig.click(12, 1).shows("Calls: 1").click(10, 4).click(10, 4).shows("from 1001 to 5001 (Fire North)");
}

#[test]
fn a_pause_holds_the_views_while_capture_goes_on() {
    let mut rig = Rig::of("demo");
    let before = rig.keys(" ").shows("PAUSED").screen();
    let mut rig = rig.play("messages", &[]);
    let during = rig.keys("G").shows("PAUSED +").screen();
    assert_eq!(before.split_once('\n').unwrap().1, during.split_once('\n').unwrap().1);
    rig.keys(" 3").shows("Привет");
}

#[test]
fn a_chosen_row_stays_while_others_come_and_go() {
    let mut rig = Rig::of("demo");
    let heard = rig.shared.snapshot().pdus;
    let copy = |heard: &Heard| Heard { input: 0, pdu: heard.pdu.clone(), blocks: heard.blocks.clone() };
    let add = |shared: &Shared, count| {
        let copies = (0..).flat_map(|_| heard.since(0)).map(copy).take(count);
        shared.update(|state| copies.for_each(|copy| _ = state.pdus.push(copy)));
    };
    rig.shared.update(|state| state.pdus = History::new(1024));
    add(&rig.shared, 1000);
    rig.keys("fssi\nk").frame();
    let chosen = rig.app.selected(Pane::Pdus);
    add(&rig.shared, 500);
    rig.shows("(512 older dropped)");
    assert_eq!(rig.app.selected(Pane::Pdus), chosen);
    assert!(rig.app.matches.numbers[0] >= 512);

    // With no time to spare, a new filter takes one small step for each frame.
    rig.app.set_filter("mac").unwrap();
    assert!(rig.app.advance(Duration::ZERO));
    assert!(rig.app.matches.numbers.len() <= 64);
}

#[test]
fn a_chosen_radio_stays_chosen_when_others_are_heard() {
    let mut rig = Rig::of("messages");
    let all = rig.shared.snapshot().network;
    let later = Network { subscribers: all.subscribers[1..].to_vec(), ..Network::default() };
    rig.shared.update(|state| state.network = later.into());
    rig.keys("4g").shows("▸1002");
    rig.shared.update(|state| state.network = all);
    rig.shows("▸1002").keys("\n").shows("─ ssi == 1002");
}

#[test]
fn what_is_saved_reads_back_with_its_earlier_fragments() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("shown.pcapng").display().to_string();
    let mut rig = Rig::of("messages");
    rig.keys("fsds.text contains \"joins them\" && direction == \"downlink\"\n").keys(&format!("s\u{15}{path}\n"));
    rig.app.wait_for_saves();
    rig.shows("saved ").keys(&format!("s\u{15}{path}\n")).shows("exists; choose another name");
    let saved = Rig::empty().read(&[&path]).shared.snapshot();
    let texts = saved.messages.since(0).filter_map(|(_, message)| message.text.clone());
    assert!(texts.eq(["This text travels in three parts, and the decoder joins them."]));
}

#[test]
fn a_replay_is_never_early_and_waits_while_it_is_held() {
    let shared = Shared::new(Some(10.0));
    let (mut pace, began) = (Pace::new(&shared), Instant::now());
    assert!(!pace.naps_before(100.0, &shared));
    while pace.naps_before(101.0, &shared) {}
    assert!(began.elapsed() >= Duration::from_millis(99));
    shared.update(|state| state.is_held = true);
    assert!(pace.naps_before(101.0, &shared));
}

#[test]
fn a_trouble_of_reception_is_named_at_the_top_and_explained_in_the_radio_view() {
    let folder = tempfile::TempDir::new().unwrap();
    let [scenario, iq] = ["a.toml", "a.sigmf-meta"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&scenario, "duration = 0.6\nradio = { rate = '48k', ebn0 = 20, imbalance.image = -20 }").unwrap();
    super::synth(&[&scenario, "-o", &iq]);
    let mut rig = Rig::empty().read(&[&iq]).sized(super::WIDE);
    rig.shows("  imbalance  ").keys("6").shows("Reception").shows("I and Q are unbalanced");
}

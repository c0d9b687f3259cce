//! The flows of EN 300 392-1 annexes G and H and of TS 100 392-2 clauses 16, 18.3.4 and 22.3.2, named for their clauses.
//!
//! G.6.1.1.2, 16.4.6, 16.4.9, 16.4.12, 16.4.13 and annex H's scenarios 1 to 9 and 17 go on inside a radio.

mod basic_link;
mod cells;
mod groups;
mod registration;
mod security;

use crate::track::Subscriber;
use crate::track::tetra::flow::Heard;

/// Hears a script in which nothing is amiss.
#[track_caller]
fn sound(script: &str) -> Heard {
    let heard = Heard::of(script);
    assert_eq!(heard.notes(), [""; 0]);
    heard
}

#[track_caller]
fn radio<'a>(heard: &'a Heard, ssi: &str) -> &'a Subscriber {
    heard.tracker.subscribers().find(|radio| radio.ssi.to_string() == ssi).unwrap()
}

fn groups_of(heard: &Heard, ssi: &str) -> Vec<String> {
    radio(heard, ssi).groups.iter().map(ToString::to_string).collect()
}

/// The `procedure` of each PDU whose name has `word` in it.
fn procedures(heard: &Heard, word: &str) -> Vec<String> {
    let rows = heard.rows("pdu", "name procedure");
    rows.iter()
        .filter_map(|row| Some(row.split_once(' ').filter(|(name, _)| name.contains(word))?.1.to_owned()))
        .collect()
}

/// A list of groups to attach, or with a minus to detach.
fn list(groups: &[i32]) -> String {
    let entry = |&group: &i32| {
        let is_detached = u8::from(group < 0);
        format!(r#"{{"group_identity_attach_detach_type_identifier":{is_detached},"gssi":{}}}"#, group.abs())
    };
    format!("[{}]", groups.iter().map(entry).collect::<Vec<_>>().join(","))
}

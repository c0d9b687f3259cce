use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::testing::spell;
use crate::{Block, Channel, Direction, FieldPath, Filter, Layer, Names, Pdu, TdmaTime, dissect};

fn pdu(layer: Layer, rows: &str) -> Pdu {
    let mut block = Block::new(7.25, Direction::Downlink, Channel::SchF, spell(rows));
    block.tdma = Some(TdmaTime { multiframe: 10, frame: 7, timeslot: 1 });
    Pdu::new(&block, Some(5001), dissect(layer, block.direction, block.bits.clone()))
}

/// Call 11, a group call from 1001001 whose talk is granted to another user.
fn setup() -> Pdu {
    pdu(Layer::Cmce, "5:7 14:11 4:7 0 0 3:0 0 2:1 2:0 2:3 0 4:0  1 0 0 1 2:1 24:1001001 0")
}

/// Attaches the groups 100 and 200.
fn attachment() -> Pdu {
    pdu(Layer::Mm, "4:11 0 0  1  1 4:7 11:70 6:2  0 2:3 3:4 2:0 24:100  0 2:3 3:4 2:0 24:200  0")
}

#[track_caller]
fn check(pdu: &Pdu, met: &[&str], unmet: &[&str]) {
    let mut names = Names::default();
    names.insert(5001, "Fire North");
    for (filters, expected) in [(met, true), (unmet, false)] {
        for text in filters {
            let filter: Filter = text.parse().unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!(filter.matches(pdu, &names), expected, "{text}");
        }
    }
}

#[test]
fn numbers_compare_in_every_spelling() {
    let met = ["ssi == 5001", "ssi eq 0x1389", "time > 7 and time <= 7.25", "tdma.frame in {1, 5..8}", "ssi & 1"];
    check(&setup(), &met, &["ssi != 5001", "cmce.call_identifier < 11", "tdma.frame in {1 2}", "ssi & 2"]);
}

#[test]
fn an_enumeration_compares_by_number_or_by_name() {
    let met = [
        "cmce.transmission_grant == 3",
        "cmce.transmission_grant == \"Granted to another user\"",
        "cmce.transmission_grant_name contains \"another\"",
        "ssi == 'fire north'",
        "ssi_name matches \"^fire\"",
    ];
    check(&setup(), &met, &["cmce.transmission_grant == \"granted\"", "ssi == \"Police\""]);
}

#[test]
fn a_name_that_nobody_has_is_a_mistake() {
    let mut names = Names::default();
    names.insert(5001, "Fire North");
    let checked = |text: &str| text.parse::<Filter>().unwrap().check_names(&names).map_err(|error| error.to_string());
    assert_eq!(checked("ssi in {'fire north', 'all subscribers'} || tsdu.rfsi == 731-2-04-518"), Ok(()));
    assert_eq!(
        checked("!(ssi != 'Fire Nroth')").unwrap_err(),
        r#"nobody is named "Fire Nroth"; did you mean "Fire North"?"#
    );
}

#[test]
fn names_of_pdus_need_no_quotes() {
    let met = ["name == D-SETUP", "name in {\"D-CONNECT\", \"d-setup\"}", "channel == SCH/F", r#"name ~ "^D-\w+$""#];
    check(&setup(), &met, &["name == \"D-CONNECT\"", "name not in {D-SETUP}", "direction == uplink"]);
}

#[test]
fn an_absent_field_fails_every_comparison() {
    let met = ["cmce", "!mm", "not cmce.temporary_address", "!(cmce.temporary_address == 1)"];
    check(&setup(), &met, &["cmce.temporary_address != 1", "cmce.temporary_address < 1", "expert", "utc"]);
}

#[test]
fn and_binds_tighter_than_or() {
    check(&setup(), &["cmce || mm && expert"], &["(cmce || mm) && expert", "!cmce || mm"]);
}

#[test]
fn a_repeated_field_is_equal_if_any_is_and_unequal_if_all_are() {
    let met = ["mm.group_identity_downlink.gssi == 200", "mm.group_identity_downlink.gssi != 300"];
    check(&attachment(), &met, &["mm.group_identity_downlink.gssi != 200"]);
    let path: FieldPath = "mm.group_identity_downlink.gssi".parse().unwrap();
    assert_eq!(path.values(&attachment(), &Names::default()), ["100", "200"]);
}

#[test]
fn fields_compare_with_each_other() {
    let unmet = ["ssi == cmce.calling_party_address_ssi", "ssi != cmce.temporary_address"];
    check(&setup(), &["ssi < cmce.calling_party_address_ssi"], &unmet);
}

#[test]
fn a_mistake_is_pointed_at_with_the_nearest_right_word() {
    let text = "ssi == 1 && cmce.call_identifer == 4";
    let expected = "there is no field \"cmce.call_identifer\"; did you mean \"cmce.call_identifier\"?
    ssi == 1 && cmce.call_identifer == 4
                ^^^^^^^^^^^^^^^^^^^";
    assert_eq!(text.parse::<Filter>().unwrap_err().pointing_into(text), expected);
    for (text, message) in [
        ("call_identifier == 4", "did you mean \"cmce.call_identifier\"?"),
        ("name == \"D-SETPU\"", "name is never \"D-SETPU\"; did you mean \"D-SETUP\"?"),
        ("cmce.transmission_grant == \"grantd\"", "did you mean \"granted\"?"),
        ("ssi = 1", "compare with \"==\""),
        ("ssi == 50o1", "ssi is a number, and \"50o1\" is not one"),
        ("name == \"D-SETUP", "not closed"),
        ("(ssi == 1", "expected \")\""),
        ("time contains \"7\"", "holds no text"),
        ("name matches \"(\"", "no regular expression"),
        ("", "expected a field's name"),
        (&"(".repeat(100_000), "nests more than 64 deep"),
    ] {
        let error = text.parse::<Filter>().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn any_run_of_tokens_gives_a_filter_or_an_error_inside_the_text() {
    let pieces = "ssi name cmce tdma.frame == != < in { } ( ) , .. ! && || ~ & 1 0x é \" ' \\ r\" D-SETUP contains";
    let pieces: Vec<_> = pieces.split(' ').chain([" "; 8]).collect();
    let (mut rng, pdu) = (ChaCha8Rng::seed_from_u64(1), setup());
    for _ in 0..500 {
        let text: String = (0..rng.random_range(1..9)).map(|_| *pieces.choose(&mut rng).unwrap()).collect();
        match text.parse::<Filter>() {
            Ok(filter) => drop(filter.matches(&pdu, &Names::default())),
            Err(error) => assert!(text.get(error.span()).is_some(), "{text}"),
        }
    }
}

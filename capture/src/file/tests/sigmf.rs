use std::fs;

use crate::encoding::Encoding;
use crate::testing::*;
use crate::{ErrorKind, Format, Input};

const CAPTURE: &str = r#"{"core:sample_start":0,"core:frequency":438.025e6,"core:datetime":"2025-03-14T09:26:00.25Z"}"#;

fn metadata(datatype: &str, more_global: &str, captures: &str) -> String {
    format!(
        r#"{{"global":{{"core:datatype":"{datatype}","core:sample_rate":72000{more_global}}},"captures":[{captures}]}}"#
    )
}

fn member(name: &str, type_flag: u8, content: &[u8]) -> Vec<u8> {
    let mut bytes = vec![0; 512];
    for (at, field) in [(0, name), (124, &format!("{:011o}", content.len())), (257, "ustar")] {
        bytes[at..at + field.len()].copy_from_slice(field.as_bytes());
    }
    bytes[156] = type_flag;
    bytes.extend(content);
    bytes.resize(bytes.len().next_multiple_of(512), 0);
    bytes
}

fn archive(metadata: &str, data: &[u8]) -> Vec<u8> {
    let members = [member("a/a.sigmf-meta", b'0', metadata.as_bytes()), member("a/a.sigmf-data", b'0', data)];
    [member("a/", b'5', b""), members.concat(), vec![0; 1024]].concat()
}

#[test]
fn every_complex_datatype_is_read() {
    use Encoding::*;
    let types =
        [("f32", F32), ("f64", F64), ("i32", I32), ("u32", U32), ("i16", I16), ("u16", U16), ("i8", I8), ("u8", U8)];
    for (name, encoding) in types {
        for order in ["", "_le", "_be"] {
            let mut data = encoded(&signal(50), encoding);
            if order == "_be" {
                data.chunks_mut(encoding.bytes()).for_each(<[u8]>::reverse);
            }
            let outcome = read("a.sigmf", &archive(&metadata(&format!("c{name}{order}"), "", CAPTURE), &data));
            assert_eq!(outcome.facts(), (Some(72e3), Some(CENTER_HZ), Some(start())));
            assert_close(&outcome.iq, &signal(50));
            assert_eq!(outcome.error, None);
        }
    }
}

#[test]
fn a_pair_is_found_by_either_file_or_the_base_name_in_any_text_encoding() {
    let directory = tempfile::tempdir().unwrap();
    let path = |suffix: &str| directory.path().join(format!("site.2{suffix}"));
    fs::write(path(".sigmf-data"), encoded(&signal(50), Encoding::I16)).unwrap();
    read_path(path(".sigmf-data")).assert_fails(ErrorKind::Invalid, "site.2.sigmf-meta is missing");
    let raw = Input::open(path(".sigmf-data"), &options(Some(Format::Cs16), Some(72e3)));
    assert_eq!(Outcome::of(raw).iq, signal(50));

    let marked = format!("\u{FEFF}{}\r\n", metadata("CI16_LE", "", CAPTURE).replace("72000", "\"72k\""));
    for bytes in [marked.clone().into_bytes(), marked.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        fs::write(path(".sigmf-meta"), bytes).unwrap();
        for suffix in [".sigmf-meta", ".sigmf-data", ".sigmf-", ".sigmf", ""] {
            let outcome = read_path(path(suffix));
            assert_eq!((outcome.facts().0, &outcome.iq), (Some(72e3), &signal(50)), "{suffix}");
            assert_eq!(outcome.description.unwrap().paths, [path(".sigmf-data"), path(".sigmf-meta")]);
        }
    }
    fs::remove_file(path(".sigmf-data")).unwrap();
    read_path(path("")).assert_fails(ErrorKind::Invalid, "site.2.sigmf-data is missing");
}

#[test]
fn a_named_dataset_loses_its_headers_and_shows_its_gaps() {
    let directory = tempfile::tempdir().unwrap();
    let data = encoded(&signal(50), Encoding::I16);
    fs::write(directory.path().join("other.dat"), [b"abc", &data[..80], b"defgh", &data[80..], b"ijklmn"].concat())
        .unwrap();
    let captures = r#"{"core:sample_start":0,"core:header_bytes":3,"core:global_index":1000,"core:frequency":4e8},
                      {"core:sample_start":20,"core:header_bytes":5,"core:global_index":1027,"core:frequency":5e8}"#;
    let text = metadata("ci16_le", r#","core:dataset":"other.dat","core:trailing_bytes":6"#, captures);
    fs::write(directory.path().join("a.sigmf-meta"), text).unwrap();
    let outcome = read_path(directory.path().join("a.sigmf-meta"));
    assert_eq!((outcome.iq, outcome.gaps, outcome.error), (signal(50), vec![(20, 7)], None));
    assert!(outcome.notes.contains("retuned"));
}

#[test]
fn an_archive_may_hold_its_data_first_and_under_long_names() {
    let file = [
        member("pax", b'x', b"24 path=long.sigmf-data\n"),
        member("lo", b'0', &encoded(&signal(40_000), Encoding::F32)),
        member("._long.sigmf-meta", b'0', b"attributes"),
        member("gnu", b'L', b"long.sigmf-meta\0"),
        member("lo", b'0', metadata("cf32_le", "", "").as_bytes()),
    ]
    .concat();
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("a.sigmf"), &file).unwrap();
    assert_eq!(read_path(directory.path().join("a.sigmf")).iq, signal(40_000));
    read("-", &file).assert_fails(ErrorKind::Invalid, "cannot be piped");
}

#[test]
fn faults_are_named() {
    let open = |text: &str| read("a.sigmf", &archive(text, &[9; 8]));
    open(&metadata("rf32_le", "", "")).assert_fails(ErrorKind::Invalid, "not a complex one");
    open(&metadata("ci8", r#","core:num_channels":2"#, "")).assert_fails(ErrorKind::Invalid, "several");
    open(r#"{"global":{"core:datatype":"ci8"}}"#).assert_fails(ErrorKind::MissingRate, "--rate");
    open("{\n\"global\":{},}").assert_fails(ErrorKind::Invalid, "line 2");
    read("a.tar", &[member("a.txt", b'0', b"a"), vec![0; 1024]].concat()).assert_fails(ErrorKind::Invalid, "no whole");
}

#[test]
fn mutated_archives_do_no_harm() {
    let captures = format!(r#"{CAPTURE},{{"core:sample_start":2,"core:global_index":11111,"core:header_bytes":11}}"#);
    read_mutations("a.sigmf", &archive(&metadata("cf32_be", "", &captures), &[9; 64])[512..2200]);
}

/// The start, gaps and notes of 100 samples in these segments, each with its first sample and its time of day.
fn dated(more_global: &str, segments: &[(u64, &str)]) -> (String, Vec<(usize, u64)>, String) {
    let capture = |(sample, time): &(u64, &str)| {
        format!(r#"{{"core:sample_start":{sample},"core:datetime":"2025-03-14T{time}Z"}}"#)
    };
    let captures = segments.iter().map(capture).collect::<Vec<_>>().join(",");
    let text = metadata("ci16_le", more_global, &captures).replace("72000", "1000");
    let outcome = read("a.sigmf", &archive(&text, &encoded(&signal(100), Encoding::I16)));
    assert_eq!(outcome.iq, signal(100));
    (outcome.facts().2.unwrap().to_string()[11..].to_owned(), outcome.gaps, outcome.notes)
}

#[test]
fn a_later_date_is_a_gap_but_the_jitter_of_a_clock_is_none() {
    assert_eq!(dated("", &[(0, "09:26:00"), (40, "09:36:00")]).1, [(40, 599_960)]);
    assert_eq!(dated("", &[(0, "09:26:00.1"), (40, "09:26:00.143"), (60, "09:26:00.263")]).1, [(60, 100)]);
    assert_eq!(dated("", &[(0, "09:26:00"), (40, "09:26:01")]).1, []);
    let (_, gaps, notes) = dated("", &[(0, "09:26:00"), (40, "09:25:00")]);
    assert!(gaps.is_empty() && notes.contains("overlaps"), "{notes}");
}

#[test]
fn indices_count_from_the_offset_and_the_start_from_the_first_sample() {
    let offset = r#","core:offset":5000"#;
    let (start, gaps, _) = dated(offset, &[(5000, "09:26:00"), (5040, "09:26:10")]);
    assert_eq!((start.as_str(), gaps), ("09:26:00Z", vec![(40, 9960)]));
    assert_eq!(dated(offset, &[(0, "09:26:00"), (40, "09:26:10")]).1, [(40, 9960)]);
    assert_eq!(dated("", &[(50, "09:26:00")]).0, "09:25:59.95Z");
    assert_eq!(dated(offset, &[(5050, "09:26:00")]).0, "09:25:59.95Z");
}

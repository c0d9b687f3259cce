use std::io;

use num_complex::Complex32;

use crate::encoding::Encoding;
use crate::testing::*;
use crate::{Chunk, ErrorKind, Format, Input, Options};

#[test]
fn raw_samples_are_scaled_to_full_scale() {
    for (name, bytes) in [
        ("a_72k.cf32", &[0, 0, 0, 0x3F, 0, 0, 0x80, 0xBF][..]),
        ("a_72k.cs16", &[0, 0x40, 0, 0x80]),
        ("a_72k.cs8", &[0x40, 0x80]),
        ("a_72k.complex16s", &[0x40, 0x80]),
        ("a_72k.cu8", &[191, 0]),
        ("a_72k.complex16u", &[191, 0]),
    ] {
        assert_close(&read(name, bytes).iq, &[Complex32::new(0.5, -1.0)]);
    }
}

#[test]
fn what_the_name_gives_is_noted_and_options_override_it() {
    let name = "gqrx_20250314_092600_438025000_1800000_fc.raw";
    let bytes = encoded(&signal(100), Encoding::F32);
    let named = read(name, &bytes);
    assert_eq!(named.iq, signal(100));
    assert_eq!(
        named.notes,
        "format cf32 from the name; --format overrides it\n\
         from the name: rate 1800 kS/s, centre 438.025 MHz, start 2025-03-14T09:26:00Z\n"
    );
    let told = read_with(
        name,
        &bytes,
        &Options { format: Some(Format::Cs16), rate: Some(72e3), center_hz: Some(5), ..Options::default() },
    );
    assert_eq!((told.format(), told.facts().0, told.facts().1), (Format::Cs16, Some(72e3), Some(5)));
}

#[test]
fn a_nameless_format_is_guessed_from_the_content_behind_any_silence() {
    let samples: Vec<Complex32> = signal(3000).iter().map(|sample| sample * 0.77).collect();
    for format in [Format::Cf32, Format::Cs16, Format::Cs8, Format::Cu8] {
        let bytes = [vec![0; 8000], encoded(&samples, Encoding::of_raw(format).unwrap())].concat();
        let outcome = read_with("capture.bin", &bytes, &options(None, Some(72e3)));
        assert_eq!(outcome.format(), format);
        assert!(outcome.notes.contains("guessed"));
    }
    let steps = [1.1_f32, -2.9, 3.0, -0.8].repeat(100);
    assert_eq!(read("-", bytemuck::cast_slice(&steps)).symbols, steps);
}

#[test]
fn a_wrong_extension_gets_the_format_that_would_fit() {
    let outcome = read("a_72k.cs8", &encoded(&signal(3000), Encoding::U8));
    assert!(outcome.notes.contains("read as cs8 but looks like cu8; try --format cu8"), "{}", outcome.notes);
}

#[test]
fn quiet_samples_with_an_offset_are_not_taken_for_text() {
    assert_eq!(read("a_72k.cs16", &b"A\0F\0C\0D\0".repeat(100)).iq.len(), 200);
}

#[test]
fn clipping_is_reported() {
    let loud: Vec<Complex32> = signal(3000).iter().map(|sample| sample * 8.0).collect();
    assert!(read("a_72k.cs16", &encoded(&loud, Encoding::I16)).notes.contains("% of its values are clipped"));
    assert!(!read("a_72k.cs16", &encoded(&signal(3000), Encoding::I16)).notes.contains("clipped"));
}

#[test]
fn nan_and_infinity_become_zero() {
    let outcome = read("a_72k.cf32", bytemuck::cast_slice(&[f32::NAN, 0.5, f32::MAX, f32::NEG_INFINITY]));
    assert_eq!(outcome.iq, [Complex32::new(0.0, 0.5), Complex32::new(f32::MAX, 0.0)]);
    assert_eq!(outcome.notes.matches("NaN").count(), 1);
}

#[test]
fn bits_come_as_numbers_text_or_packed() {
    let bits = [1, 0, 1, 1, 0, 0, 0, 1].repeat(80);
    let text = "1011 0001\r\n".repeat(80);
    let wide: Vec<u8> = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, bytes) in [("a", &bits[..]), ("a.cu8", &bits), ("a.txt", text.as_bytes()), ("a", &wide)] {
        assert_eq!(read(name, bytes).bits, bits, "{name}");
    }
    assert_eq!(read("a.packed", &[0xB1; 80]).bits, bits);
    let flagged = read("a.bits", &[1, 3, 2, 0]);
    assert_eq!(flagged.bits, [1, 1, 0, 0]);
    assert_eq!(flagged.notes.matches("lowest bit").count(), 1);
}

#[test]
fn a_pipe_is_handed_on_as_it_arrives() {
    let mut input = Input::from_reader("-", paused_pipe(vec![64; 5]), &options(Some(Format::Cs8), Some(72e3))).unwrap();
    assert_eq!(input.next_chunk(), Ok(Some(Chunk::Iq(&[Complex32::new(0.5, 0.5); 2]))));
    assert_eq!(input.bytes_read(), 5);
}

#[test]
fn unusable_inputs_get_cause_and_remedy() {
    let directory = tempfile::tempdir().unwrap();
    read_path(directory.path()).assert_fails(ErrorKind::Io(io::ErrorKind::IsADirectory), "is a directory");
    read_path(directory.path().join("a\n.cf32"))
        .assert_fails(ErrorKind::Io(io::ErrorKind::NotFound), "a\\n.cf32: no such file");
    read("a.cf32", b"").assert_fails(ErrorKind::Empty, "a.cf32: is empty");
    read("a.cu8", &[127; 8]).assert_fails(ErrorKind::MissingRate, "--rate");
    read("a.bits", b"<html>404 Not Found</html>").assert_fails(ErrorKind::Unrecognised, "is text");
    read("a.wav", b"PK\x03\x04").assert_fails(ErrorKind::Unrecognised, "unpack");
    read("a.dat", &Vec::from_iter((0..4096).map(|n| (n / 2) as u8))).assert_fails(ErrorKind::Unrecognised, "--format");
    read_with("a.cu8", &[127; 8], &options(None, Some(f64::NAN))).assert_fails(ErrorKind::Invalid, "sample rate");
}

#[test]
fn a_cut_sample_is_reported_after_the_whole_ones() {
    let outcome = read("a_72k.cf32", &encoded(&signal(10), Encoding::F32)[..77]);
    assert_eq!(outcome.iq, signal(9));
    outcome.assert_fails(ErrorKind::CutOff, "inside a sample");
}

#[test]
fn a_file_is_sought_in_up_to_its_end_and_a_pipe_is_not() {
    let directory = tempfile::tempdir().unwrap();
    let (path, samples) = (directory.path().join("a_72k.cs16"), signal(100_000));
    std::fs::write(&path, encoded(&samples, Encoding::I16)).unwrap();
    let open = || Input::open(&path, &Options::default()).unwrap();
    let mut file = open();
    assert_eq!((file.seek_ahead(99_000), file.bytes_read()), (99_000, 396_000));
    assert_eq!(Outcome::of(Ok(file)).iq, samples[99_000..]);
    assert_eq!(open().seek_ahead(u64::MAX), 100_000);
    let pipe = Input::from_reader("a_72k.cs16", std::fs::File::open(&path).unwrap(), &Options::default());
    assert_eq!(pipe.unwrap().seek_ahead(99_000), 0);
}

#[test]
fn an_unknown_kind_of_source_gets_the_list_of_those_that_there_are() {
    let outcome = read_path("spyserver://mast:5555");
    outcome.assert_fails(ErrorKind::Io(io::ErrorKind::NotFound), "there is no source spyserver://");
    outcome.assert_fails(ErrorKind::Io(io::ErrorKind::NotFound), "rtltcp://HOST:PORT, soapy:");
}

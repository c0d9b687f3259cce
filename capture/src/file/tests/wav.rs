use std::io::{self, Read};

use crate::encoding::Encoding;
use crate::file::Stream;
use crate::file::samples::{End, Layout, Samples};
use crate::input::Source;
use crate::testing::*;
use crate::{Chunk, ErrorKind, Format};

fn sized(id: &[u8], size: u32, body: &[u8]) -> Vec<u8> {
    [id, &size.to_le_bytes(), body].concat()
}

fn chunk(id: &[u8], body: &[u8]) -> Vec<u8> {
    [sized(id, body.len() as u32, body), vec![0; body.len() % 2]].concat()
}

/// The fields of a format chunk at 72 000 S/s.
fn format(tag: u16, channels: u16, bits: u16) -> Vec<u8> {
    [tag, channels, 0x1940, 1, 0, 0, channels * bits / 8, bits].map(u16::to_le_bytes).concat()
}

fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    [b"RIFF\0\0\0\0WAVE".to_vec(), chunks.concat()].concat()
}

/// A 16-bit file with `chunks` behind its format.
fn pcm16(chunks: &[Vec<u8>]) -> Vec<u8> {
    riff(&[chunk(b"fmt ", &format(1, 2, 16)), chunks.concat()])
}

fn data() -> Vec<u8> {
    encoded(&signal(50), Encoding::I16)
}

fn auxi(bytes: usize) -> Vec<u8> {
    let mut body = [2025, 3, 5, 14, 9, 26, 0, 250].repeat(2).into_iter().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    body.extend((CENTER_HZ as u32).to_le_bytes());
    body.resize(bytes, 0);
    chunk(b"auxi", &body)
}

#[test]
fn every_sample_size_gives_the_same_samples() {
    use Encoding::*;
    for (tag, bits, encoding) in
        [(1, 8, Excess128), (1, 16, I16), (1, 24, I24), (1, 32, I32), (3, 32, F32), (3, 64, F64)]
    {
        let extensible =
            [&format(0xFFFE, 2, bits)[..], &[22, 0, bits as u8, 0, 3, 0, 0, 0, tag as u8], &[0; 15]].concat();
        for body in [format(tag, 2, bits), extensible] {
            let outcome = read("a", &riff(&[chunk(b"fmt ", &body), chunk(b"data", &encoded(&signal(50), encoding))]));
            assert_eq!((outcome.format(), outcome.facts().0), (Format::Wav, Some(72e3)));
            assert_eq!((outcome.iq, outcome.notes, outcome.error), (signal(50), String::new(), None), "{encoding:?}");
        }
    }
}

#[test]
fn samples_of_24_bits_keep_their_sign() {
    let outcome = read("a", &riff(&[chunk(b"fmt ", &format(1, 2, 24)), chunk(b"data", &[0, 0, 0x40, 0, 0, 0xE0])]));
    assert_eq!((outcome.iq[0].re, outcome.iq[0].im), (0.5, -0.25));
}

#[test]
fn other_chunks_are_passed_over() {
    let unpadded = sized(b"note", 3, b"abc");
    let file = pcm16(&[chunk(b"JUNK", &[7; 29]), unpadded, chunk(b"data", &data()), chunk(b"LIST", b"INFOabcd")]);
    let outcome = read("a.wav", &file);
    assert_eq!((outcome.iq, outcome.notes, outcome.error), (signal(50), String::new(), None));
}

#[test]
fn rf64_takes_its_size_from_ds64() {
    let sizes = [0, 200, 50].map(u64::to_le_bytes).concat();
    let mut file = pcm16(&[chunk(b"ds64", &sizes), sized(b"data", u32::MAX, &data()), chunk(b"LIST", b"INFO")]);
    file[..4].copy_from_slice(b"RF64");
    assert_eq!(read("a.wav", &file).iq, signal(50));
}

#[test]
fn auxi_gives_centre_and_start_ahead_of_the_name() {
    for bytes in [64, 164] {
        let outcome = read("HDSDR_20200101_000000Z_390000kHz_RF.wav", &pcm16(&[auxi(bytes), chunk(b"data", &data())]));
        assert_eq!(outcome.facts(), (Some(72e3), Some(CENTER_HZ), Some(start())));
    }
    let xml = r#"<?xml version="1.0"?><Definition RadioCenterFreq="438025000" UTCSeconds="1741944360"/>"#;
    let xml: Vec<u8> = xml.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let whole_second = "2025-03-14T09:26:00Z".parse().ok();
    let console = read("a.wav", &pcm16(&[chunk(b"auxi", &xml), chunk(b"data", &data())]));
    assert_eq!(console.facts(), (Some(72e3), Some(CENTER_HZ), whole_second));
    let blank = pcm16(&[chunk(b"auxi", &[0; 164]), chunk(b"data", &data())]);
    assert_eq!(read("SDRSharp_20250314_092600Z_438025kHz_IQ.wav", &blank).facts(), console.facts());
}

#[test]
fn a_file_that_was_never_closed_is_read_to_its_end() {
    for stale_size in [0, 40, 42, 0x7FFF_FFFF, u32::MAX] {
        let outcome = read("a.wav", &pcm16(&[sized(b"data", stale_size, &data())]));
        assert_eq!((outcome.iq, outcome.error), (signal(50), None));
        assert_eq!(outcome.notes.matches("reading to the end").count(), 1);
    }
}

#[test]
fn a_wrapped_size_is_read_past_and_ends_4_gib_later() {
    const TRUE_BYTES: u64 = (1 << 32) + 16;
    /// Leaves the buffer as it is, which is all zeros, and so costs no time.
    struct Blank;
    impl Read for Blank {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            Ok(out.len())
        }
    }
    let stream = Stream::from_reader(Blank.take(TRUE_BYTES).chain(&b"LIST\x04\0\0\0INFO"[..]));
    let mut samples = Samples::iq(stream, Layout { end: End::Claimed(16), ..Layout::plain(Encoding::F32) });
    let (mut notes, mut count) = (Vec::new(), 0);
    for _ in 0..2 {
        let Ok(Some(Chunk::Iq(piece))) = samples.next_chunk(&mut notes) else { panic!("ended early") };
        count += 8 * piece.len() as u64;
    }
    samples.stream.skip(TRUE_BYTES - count - 8, "").unwrap();
    assert!(matches!(samples.next_chunk(&mut notes), Ok(Some(Chunk::Iq([_])))));
    assert_eq!(samples.next_chunk(&mut notes), Ok(None));
    assert!(matches!(&notes[..], [note] if note.to_string().contains("over 4 GiB")));
}

#[test]
fn faults_are_named() {
    let whole = pcm16(&[chunk(b"data", &data())]);
    let cut = read("a.wav", &whole[..whole.len() - 6]);
    assert_eq!(cut.iq, signal(48));
    cut.assert_fails(ErrorKind::CutOff, "6 bytes before the end");
    read("a.wav", &whole[..30]).assert_fails(ErrorKind::CutOff, "WAV header");
    read("a.wav", &whole[..44]).assert_fails(ErrorKind::Empty, "no samples");
    read("a.wav", &[0; 100]).assert_fails(ErrorKind::Invalid, "--format");
    read("a.wav", &riff(&[chunk(b"fmt ", &format(1, 6, 16))])).assert_fails(ErrorKind::Invalid, "6 channels");
    read("a.wav", &riff(&[chunk(b"fmt ", &format(2, 2, 4))])).assert_fails(ErrorKind::Invalid, "PCM");
    read("a.wav", &pcm16(&[sized(b"JUNK", u32::MAX, b"")])).assert_fails(ErrorKind::Invalid, "16 MiB");
}

#[test]
fn mutated_headers_do_no_harm() {
    read_mutations("a.wav", &pcm16(&[chunk(b"ds64", &[1; 28]), auxi(40), chunk(b"data", &data()[..16])]));
}

#[test]
fn one_channel_is_given_as_i_whether_or_not_its_odd_size_is_padded() {
    let (samples, header) = ([0, 0, 0x40].repeat(5), chunk(b"fmt ", &format(1, 1, 24)));
    for data in [chunk(b"data", &samples), sized(b"data", 15, &samples)] {
        for tail in [chunk(b"LIST", b"INFO"), Vec::new()] {
            let outcome = read("a.wav", &riff(&[header.clone(), data.clone(), tail]));
            assert_eq!((outcome.iq, outcome.notes, outcome.error), (vec![0.5.into(); 5], String::new(), None));
        }
    }
}

#[test]
fn what_sox_writes_to_a_pipe_is_not_cut_off() {
    for (channels, size, samples, padding) in [(2, 0x7FFF_EFFC, 5, 0), (1, 0x7FFF_EFFF, 5, 1)] {
        let data = vec![1; 3 * usize::from(channels) * samples + padding];
        let outcome = read("-", &riff(&[chunk(b"fmt ", &format(1, channels, 24)), sized(b"data", size, &data)]));
        assert_eq!((outcome.iq.len(), outcome.error), (samples, None));
    }
}

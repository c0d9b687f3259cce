//! A short seeded run of each fuzz target, on mutations of what the program itself writes.
//!
//! With `FUZZ_CORPUS` set to a folder, the starting inputs are left there for `cargo fuzz`.

#[allow(unreachable_pub)]
#[path = "../fuzz/src/lib.rs"]
mod targets;

use std::fs;
use std::path::Path;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Scratch, project, tetrascope};

const ROUNDS: usize = 400;
/// Blocks in one starting input.
const STRETCH: usize = 48;

fn fuzz(name: &str, target: fn(&[u8]), seeds: &[Vec<u8>]) {
    if let Some(corpus) = std::env::var_os("FUZZ_CORPUS") {
        let folder = Path::new(&corpus).join(name);
        fs::create_dir_all(&folder).unwrap();
        seeds.iter().enumerate().for_each(|(index, seed)| fs::write(folder.join(index.to_string()), seed).unwrap());
    }
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..ROUNDS {
        let mut data = seeds.choose(&mut rng).unwrap().clone();
        for _ in 0..rng.random_range(1..16) {
            let at = rng.random_range(0..data.len());
            match rng.random_range(0..8) {
                0 => data.truncate(at + 1),
                1 => data.insert(at, rng.random()),
                2 => data[at] = *[0, 0x7f, 0x80, 0xff].choose(&mut rng).unwrap(),
                _ => data[at] ^= 1 << rng.random_range(0..8),
            }
        }
        target(&data);
    }
}

/// A scenario's PDUs as pcap, or pcapng, without the routine blocks between them.
fn capture(scenario: &str, links: &[&str], name: &str) -> Vec<u8> {
    let scratch = Scratch::new();
    let [down, up, capture] = ["down.bits", "up.bits", name].map(|name| scratch.path(name));
    let uplink: Vec<_> = links.iter().flat_map(|option| [option, up.as_str()]).collect();
    let scenario = project(&format!("samples/scenarios/{scenario}.toml"));
    tetrascope(&[&["synth", &scenario, "-o", &down], &uplink[..]].concat()).ok();
    tetrascope(&[&["decode", &down, "-q", "-Y", "name", "-w", &capture], &uplink[..]].concat()).ok();
    fs::read(capture).unwrap()
}

fn block_seeds(scenarios: &[&str], links: &[&str]) -> Vec<Vec<u8>> {
    let blocks = scenarios.iter().map(|scenario| targets::read("seed.pcap", &capture(scenario, links, "seed.pcap")));
    blocks.flat_map(|blocks| blocks.chunks(STRETCH).map(targets::seed_from).collect::<Vec<_>>()).collect()
}

#[test]
fn tetra_blocks() {
    let scenarios = ["demo", "messages", "call-kinds", "late-entry-paging"];
    fuzz("tetra", targets::tetra, &block_seeds(&scenarios, &["--uplink"]));
}

#[test]
fn direct_mode_blocks() {
    fuzz("dmo", targets::dmo, &block_seeds(&["direct-mode"], &[]));
}

#[test]
fn tetrapol_frames() {
    fuzz("tetrapol", targets::tetrapol, &block_seeds(&["tetrapol"], &[]));
}

#[test]
fn pcap_files() {
    let captures =
        ["demo", "direct-mode", "tetrapol"].map(|name| ["a.pcap", "a.pcapng"].map(|file| capture(name, &[], file)));
    let seeds: Vec<_> = captures.as_flattened().iter().map(|whole| whole[..whole.len().min(3000)].to_vec()).collect();
    fuzz("pcap", targets::pcap, &seeds);
}

#[test]
fn file_headers() {
    let scratch = Scratch::new();
    tetrascope(&["synth", "demo", "-o", &scratch.path("demo.wav")]).ok();
    let wav = &fs::read(scratch.path("demo.wav")).unwrap()[..300];
    let member = |name: &str, content: &[u8]| {
        let mut header = [0; 512];
        let size = format!("{:011o}", content.len());
        for (at, text) in [(0, name), (124, &size), (156, "0"), (257, "ustar")] {
            header[at..at + text.len()].copy_from_slice(text.as_bytes());
        }
        [&header[..], content, &vec![0; content.len().wrapping_neg() % 512]].concat()
    };
    let metadata = fs::read(project("samples/demo.sigmf-meta")).unwrap();
    let archive = [member("a/a.sigmf-meta", &metadata), member("a/a.sigmf-data", wav)].concat();
    let stored = |header: &[u8], length: &[u8]| [header, length, wav].concat();
    let [flac, mp3, ogg] =
        ["flac", "mp3", "ogg"].map(|kind| fs::read(project(&format!("fuzz/seeds/tetrapol.{kind}"))).unwrap());
    let files: [(&str, &[u8]); 14] = [
        ("a.flac", &flac[..3000]),
        ("a.mp3", &[&b"ID3\x04\0\0\0\0\0\x04abcd"[..], &mp3[..2000]].concat()),
        ("a.ogg", &ogg[..8000]),
        (
            "mono.wav",
            &[&b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x80\xbb\0\0\0\0\0\0\x03\0\x18\0data\x2d\x01\0\0"[..], wav]
                .concat(),
        ),
        ("SDRSharp_20250314_092600Z_438025kHz_IQ.wav", wav),
        (
            "rf64.wav",
            &[b"RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0", &[1; 28][..], b"auxi\x40\0\0\0", &[7; 64], &wav[12..]]
                .concat(),
        ),
        ("a.sigmf", &archive),
        ("a.wav.gz", &stored(b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x01", &[44, 1, !44, !1])),
        ("a.wav.zst", &stored(b"\x28\xb5\x2f\xfd\0\0", &(300 << 3 | 1_u32).to_le_bytes()[..3])),
        ("a.sdriq", &[&48_000_u32.to_le_bytes()[..], &[0; 16], &16_u32.to_le_bytes(), &[0; 40]].concat()),
        (
            "meta",
            b"\x09\x07\x02\0\x07rx_rate\x04\x40\xe7\x70\0\0\0\0\0\x09\x07\x02\0\x04strt\x0b\0\0\0\0\0\0\0\x40\x06",
        ),
        ("gqrx_20250314_092600_438025000_1800000_fc.raw", wav),
        ("g001_438.025M_250k.cu8", wav),
        ("bits.txt", b"0110 1001\r\n1100"),
    ];
    fuzz("files", targets::files, &files.map(|(name, content)| [name.as_bytes(), b"\n", content].concat()));
}

#[test]
fn filters() {
    let filters = [
        r#"name == "D-SETUP" && ssi in {5001, 0x10..0x20}"#,
        r#"!(cmce.call_identifier >= 11 or sds.text contains 'a\n') and name matches r"^D-\w+(a|b){2,3}$""#,
        r#"mac.ssi & 1 || expert.severity not in {error} || ssi != cmce.calling_party_address_ssi"#,
        r#"cmce.transmission_grant_name ~ "granted" && time < 7.25 && utc > "2025""#,
    ];
    fuzz("filters", targets::filters, &filters.map(Vec::from));
}

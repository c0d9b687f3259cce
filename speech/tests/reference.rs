//! The decoder against what ETSI's made of frames from the air. The vectors lie beside the repository.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use serde_json::Value;
use tetrascope_speech::{Codebooks, Decoder, Error};

fn vectors() -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/reference/speech");
    if !folder.is_dir() {
        assert!(std::env::var_os("CI").is_none(), "../shared is missing");
        std::io::stderr().write_all(b"skipping a test of the speech decoder: ../shared is missing\n").unwrap();
    }
    folder.is_dir().then_some(folder)
}

fn flattened(value: &Value) -> Vec<i64> {
    value.as_array().map_or_else(|| vec![value.as_i64().unwrap()], |items| items.iter().flat_map(flattened).collect())
}

fn archive(members: &[(&str, &[i64])]) -> Cursor<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, numbers) in members {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        write!(archive, "table = {{{}}};", format!("{numbers:?}").trim_matches(['[', ']'])).unwrap();
    }
    archive.finish().unwrap()
}

fn words(path: PathBuf) -> Vec<i16> {
    std::fs::read(path).unwrap().as_chunks().0.iter().copied().map(i16::from_le_bytes).collect()
}

#[test]
fn every_vector_is_met_in_shape_and_level() {
    let Some(folder) = vectors() else { return };
    let tables: Value = std::fs::read_to_string(folder.join("acelp-tables.json")).unwrap().parse().unwrap();
    let (cosines, energies) = (flattened(&tables["lsp_q15"]), flattened(&tables["energy_q8_pitch_code"]));
    let codebooks =
        Codebooks::from_archive(archive(&[("C/CLSP_334.TAB", &cosines), ("c/ener_qua.tab", &energies)])).unwrap();
    for name in ["testnet-1", "testnet-2", "dmo-1", "dmo-1-losses"] {
        let mut decoder = Decoder::new(&codebooks);
        let decode = |frame: &[i16]| match frame[0] {
            0 => decoder.decode(frame[1..].iter().map(|&bit| bit != 0)),
            _ => decoder.conceal(),
        };
        let ours: Vec<_> = words(folder.join(format!("{name}.cod"))).chunks(138).flat_map(decode).collect();
        let theirs = words(folder.join(format!("{name}.raw")));
        assert_eq!(ours.len(), theirs.len());
        let decibels = |of: fn(f64, f64) -> f64| {
            10.0 * ours.iter().zip(&theirs).map(|(&a, &b)| of(a.into(), b.into()).powi(2)).sum::<f64>().log10()
        };
        let (snr, level) = (decibels(|_, b| b) - decibels(|a, b| a - b), decibels(|a, _| a) - decibels(|_, b| b));
        println!("{name}: {snr:.1} dB SNR, {level:+.3} dB in level");
        assert!(snr >= 33.0 && level.abs() <= 0.1);
    }
}

#[test]
fn another_or_a_damaged_archive_is_refused() {
    let refusal = |archive| Codebooks::from_archive(archive).unwrap_err();
    assert_eq!(refusal(archive(&[("CLSP_334.TAB", &[1])])), Error::Lacks("ENER_QUA.TAB"));
    let whole = archive(&[("CLSP_334.TAB", &[1; 4352]), ("ENER_QUA.TAB", &[1; 128])]);
    assert!(matches!(refusal(Cursor::new(whole.get_ref()[..100].to_vec())), Error::Unreadable(_)));
    assert_eq!(refusal(whole), Error::Differs);
}

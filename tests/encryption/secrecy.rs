//! Keys are in no output, and what they open is in no capture unless that is asked for.

use super::*;
use crate::support::Shared;
use crate::tshark::Tshark;

const TEXT: &str = "Meet at the north gate";

fn cell() -> (Cell, String) {
    let scenario =
        format!("cell = {{ security_class = 2 }}\nmessage = [{{ at = 0.2, from = 1001, to = 1002, text = '{TEXT}' }}]");
    let sck = key("sck", SCK, "");
    (Cell::new(&scenario, &sck), sck)
}

fn holds(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

#[test]
fn no_key_given_or_derived_is_in_any_output() {
    let Some(shared) = Shared::find() else { return };
    let (scratch, keys) = (Scratch::new(), shared.reference("encrypted/class-3.keys.toml"));
    let truth: Value = fs::read_to_string(shared.reference("encrypted/class-3.truth.json")).unwrap().parse().unwrap();
    let k = fs::read_to_string(&keys).unwrap().parse::<toml::Table>().unwrap()["key"][0]["value"].clone();
    let secrets = [k.as_str(), truth["security"]["cck"].as_str(), truth["security"]["dck"]["4100101"].as_str()];
    let [down, up] = ["encrypted/class-3", "encrypted/class-3-uplink"].map(|stream| shared.bits(stream));
    let [capture, page] = ["a.pcapng", "a.html"].map(|name| scratch.path(name));
    let commands: [&[&str]; 3] = [
        &["decode", "--json", "--blocks", "-w", &capture, "--write-decrypted"],
        &["decode", "-V"],
        &["report", "-o", &page],
    ];
    let run = |command: &[&str]| tetrascope(&[command, &[&down, "--uplink", &up, "--keys", &keys]].concat()).ok();
    let mut outputs: Vec<_> =
        commands.map(run).into_iter().flat_map(|run| [run.bytes, run.stderr.into_bytes()]).collect();
    outputs.extend([&capture, &page].map(|path| fs::read(path).unwrap()));
    let all = outputs.concat();
    let text = String::from_utf8_lossy(&all).to_uppercase();
    for hex in secrets.map(Option::unwrap) {
        let bits: tetrascope_dissect::Bits = format!("0x{hex}").parse().unwrap();
        assert!(!text.contains(hex) && !text.contains(&bits.to_string()) && !holds(&all, bits.as_bytes()));
    }
}

#[test]
fn a_capture_is_as_on_the_air_unless_the_user_asks() {
    let (cell, sck) = cell();
    let [bare, plain, asked] = ["bare.pcapng", "plain.pcapng", "asked.pcapng"].map(|name| cell.scratch.path(name));
    cell.run("decode", "", &["-w", &bare]).ok();
    assert!(cell.run("decode", &sck, &["-w", &plain]).ok().stdout.contains(TEXT));
    cell.run("decode", &sck, &["-w", &asked, "--write-decrypted"]).ok();
    let read = |path: &str| fs::read(path).unwrap();
    assert!(
        read(&plain) == read(&bare) && !holds(&read(&plain), TEXT.as_bytes()) && holds(&read(&asked), TEXT.as_bytes())
    );
    for capture in [&plain, &asked] {
        assert!(!cell.with_keys(&["decode", capture], "").ok().stdout.contains(TEXT));
        assert!(cell.with_keys(&["decode", capture], &sck).ok().stdout.contains(TEXT));
    }
    let Some(tshark) = Tshark::installed() else { return };
    let shown = |capture| {
        tshark.columns(
            &["-r", capture, "-Y", "tetrascope.mac.decrypted && tetrascope.sds.text"],
            &["tetrascope.sds.text"],
        )
    };
    assert_eq!((shown(&asked), shown(&plain)), (vec![TEXT.to_owned(); 2], vec![]));
}

#[test]
fn a_mistake_or_a_key_on_the_command_line_ends_the_run_without_the_value() {
    let (cell, sck) = cell();
    let page = cell.scratch.path("a.html");
    for (command, options) in [("decode", &[][..]), ("calls", &[]), ("scan", &[]), ("report", &["-o", &page])] {
        let run = cell.run(command, &sck.replace("FFE\"", "\""), options).fails(2, &["keys.toml: line 3", "17 digits"]);
        assert!(!run.stderr.contains(&SCK[..8]));
    }
    assert!(!cell.run("decode", "", &["--keys", SCK]).fails(2, &["command line"]).stderr.contains(SCK));
    cell.run("decode", &sck, &["-w", &cell.scratch.path("keys.toml")]).fails(2, &["keys.toml"]);
}

#[test]
fn keys_are_told_by_their_lines() {
    let (cell, sck) = cell();
    let run = cell.run("decode", &(sck.clone() + &key("sck", CCK, "number = 9")), &[]).ok();
    assert!(
        run.stderr.contains("the key at line 6 of the keys file was never needed") && !run.stderr.contains("line 1")
    );
    if cfg!(unix) {
        assert!(!run.stderr.contains("chmod"));
        let open = cell.scratch.write("open.toml", sck);
        crate::support::execute("chmod", &["644", &open], b"").ok();
        assert!(cell.run("decode", "", &["--keys", &open]).ok().stderr.contains("other users can read"));
    }
}

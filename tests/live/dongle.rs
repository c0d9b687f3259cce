//! Debian's real `rtl_tcp` and SoapySDR RTL-SDR module, over the stand-in for librtlsdr in `dongle.c`.
#![cfg(target_os = "linux")]

use std::fs;
use std::net::TcpListener;
use std::process::Command;
use std::sync::OnceLock;

use super::rig::{Running, synthesised};
use crate::support::{Run, Scratch, execute, has_tool, is_at_hand, project};

const TUNING: &str = "--center 438M --rate 240k --gain 29.7 --ppm 40";
const SETTINGS: &str = "438000000 Hz, 240000 S/s, 40 ppm, gain 297";
const TEXT: &str = "Heard through a dongle";

struct Dongle(Scratch);

impl Dongle {
    /// One within range of a cell that sends a text after 1.5 s.
    fn new() -> Option<Self> {
        static IQ: OnceLock<Vec<u8>> = OnceLock::new();
        let folder = has_tool("cc", &["--version"]).then(Scratch::new)?;
        let scenario = format!(
            "duration = 2.2\nradio = {{ center = '438M', rate = '240k' }}
             message = [{{ at = 1.5, from = 9, to = 1001, text = '{TEXT}', direction = 'downlink' }}]"
        );
        folder.write("438000000_240000.cu8", IQ.get_or_init(|| synthesised(&folder.write("a.toml", scenario), "cu8")));
        Some(Self(folder))
    }

    fn plug_into(&self, command: &mut Command) {
        static LIBRARY: OnceLock<String> = OnceLock::new();
        let library = LIBRARY.get_or_init(|| {
            let library = format!("{}/libdongle.so", env!("CARGO_TARGET_TMPDIR"));
            execute("cc", &["-shared", "-fPIC", &project("tests/live/dongle.c"), "-o", &library], b"").ok();
            library
        });
        command.env("LD_PRELOAD", library).env("DONGLE", self.0.path(""));
    }

    /// The settings at which it last gave samples.
    fn settings(&self) -> String {
        fs::read_to_string(self.0.path("settings")).unwrap().lines().last().unwrap().to_owned()
    }

    fn serve(&self, port: u16) -> Running {
        let args = format!("-a 127.0.0.1 -p {port}");
        let server = Running::with("rtl_tcp", &args, |command| self.plug_into(command));
        server.wait_for_listener(port);
        server
    }
}

/// A dongle, and a free port for `rtl_tcp`.
fn with_rtl_tcp() -> Option<(Dongle, u16)> {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    is_at_hand("rtl_tcp", Command::new("rtl_tcp").arg("-h").output().is_ok()).then(Dongle::new)?.zip(Some(port))
}

#[track_caller]
fn assert_heard(run: &Run, texts: usize, gaps: u64) {
    let heard = Vec::from_iter(run.pdus("D-SDS-DATA").iter().map(|pdu| pdu["sds"]["text"].clone()));
    assert_eq!(heard, vec![TEXT; texts], "{}", run.stderr);
    assert_eq!(run.pdus("D-SDS-DATA")[0]["frequency_hz"], 438_025_000);
    assert_eq!(run.records("summary")[0]["gaps"], gaps, "{}", run.stderr);
}

#[test]
fn rtl_tcp_is_tuned_and_serves_one_run_after_another() {
    let Some((dongle, port)) = with_rtl_tcp() else { return };
    let _server = dongle.serve(port);
    let run = |args: &str| Running::start(&format!("{args} rtltcp://127.0.0.1:{port} --json")).finish().ok();
    assert_heard(&run(&format!("decode {TUNING} --duration 2")), 1, 0);
    assert_eq!(dongle.settings(), SETTINGS);
    // The same cell, 162.5 kHz higher, is on the air in the second step.
    fs::copy(dongle.0.path("438000000_240000.cu8"), dongle.0.path("438162500_240000.cu8")).unwrap();
    let found = run("scan --range 437.9M-438.2M --rate 240k --duration 1.2").records("carrier");
    assert_eq!(
        Vec::from_iter(found.iter().filter(|row| row["system"] == "tetra").map(|row| row["frequency_hz"].clone())),
        [438_187_500]
    );
}

#[test]
fn rtl_tcp_that_is_killed_and_started_again_leaves_a_gap() {
    let Some((dongle, port)) = with_rtl_tcp() else { return };
    let (server, probe) =
        (dongle.serve(port), Running::start(&format!("decode rtltcp://127.0.0.1:{port} {TUNING} --json")));
    probe.wait_for(TEXT);
    drop(server);
    probe.wait_for("reconnecting");
    let _server = dongle.serve(port);
    probe.wait_for_times("D-SDS-DATA\",\"ssi", 2);
    assert_heard(&probe.end_by("INT").ok(), 2, 1);
}

#[test]
fn rtl_tcp_whose_dongle_is_unplugged_fails_a_check() {
    let Some((dongle, port)) = with_rtl_tcp() else { return };
    let (_server, data) = (dongle.serve(port), dongle.0.path("a.sigmf-data"));
    let expectations = dongle.0.write("b.toml", "[[expect]]\nmatch = 'sds'\ncount = { max = 1 }");
    let check =
        Running::start(&format!("check rtltcp://127.0.0.1:{port} {TUNING} --expect {expectations} --record {data}"));
    super::rig::wait_until(|| "two seconds".into(), || super::rig::size(&data) > 4 * 240_000);
    dongle.0.write("unplugged", "");
    check.wait_for("reconnecting");
    check.end_by("INT").fails(2, &["was lost"]);
}

#[cfg(feature = "soapysdr")]
mod soapy {
    use super::*;

    /// Runs the program with the real module as SoapySDR's only one.
    fn start(dongle: &Dongle, args: &str) -> Option<Running> {
        let module = format!("/usr/lib/{}-linux-gnu/SoapySDR/modules0.8/librtlsdrSupport.so", std::env::consts::ARCH);
        let adjust = |command: &mut Command| dongle.plug_into(command.env("SOAPY_SDR_PLUGIN_PATH", &module));
        is_at_hand(&module, std::path::Path::new(&module).exists())
            .then(|| Running::with(crate::support::PROGRAM, args, adjust))
    }

    #[test]
    fn the_module_is_listed_and_tuned_and_keeps_its_correction() {
        let Some(dongle) = Dongle::new() else { return };
        let Some(devices) = start(&dongle, "devices") else { return };
        assert!(devices.finish().ok().stdout.contains("soapy:driver=rtlsdr,serial=1"));
        let run =
            |options: &str| start(&dongle, &format!("decode soapy:driver=rtlsdr --json {options}")).unwrap().finish();
        assert_heard(&run(&format!("{TUNING} --duration 2")).ok(), 1, 0);
        assert_eq!(dongle.settings(), SETTINGS);
        // The half that the dongle cannot take is 219 Hz.
        run("--channel 438.025M --ppm -12.5 --duration 0.1").fails(1, &["nothing decoded"]);
        assert_eq!(dongle.settings(), "437912718 Hz, 1024000 S/s, -12 ppm, gain -1");
    }

    #[test]
    fn a_dongle_that_is_unplugged_is_opened_again_when_it_is_back() {
        let Some(dongle) = Dongle::new() else { return };
        let Some(probe) = start(&dongle, &format!("decode soapy:driver=rtlsdr --json {TUNING}")) else { return };
        probe.wait_for(TEXT);
        let unplugged = dongle.0.write("unplugged", "");
        probe.wait_for("reopening it");
        [dongle.0.path("settings"), unplugged].iter().for_each(|file| fs::remove_file(file).unwrap());
        probe.wait_for_times("D-SDS-DATA\",\"ssi", 2);
        let run = probe.end_by("INT").ok();
        assert_heard(&run, 2, 1);
        assert!(run.records("summary")[0]["samples_dropped"].as_u64() >= Some(3 * 240_000));
        assert_eq!(dongle.settings(), SETTINGS);
    }

    #[test]
    fn a_dongle_that_stays_away_fails_the_run() {
        let Some(dongle) = Dongle::new() else { return };
        let Some(probe) = start(&dongle, &format!("decode soapy:driver=rtlsdr --json {TUNING} --duration 8")) else {
            return;
        };
        probe.wait_for("SYNC");
        dongle.0.write("unplugged", "");
        let summary = probe.finish().fails(2, &["was lost"]).records("summary").remove(0);
        assert_eq!(summary["gaps"], 1);
    }
}

//! The calls as sound: in files, in the report, as figures, and played through a real sound server.
#![cfg(unix)]

use std::fs;
use std::io::Read;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

use crate::support::{PROGRAM, Run, Scratch, Shared, finish, has_tool};

const TWO_TALKERS: &str =
    "call = [{ at = 0.3, from = 1001, to = 5001, talk = [{ length = 1 }, { ssi = 1002, length = 1 }] }]";

/// A user with a data folder of their own.
pub(crate) struct User(pub(crate) Scratch);

impl User {
    /// With the codebooks of `../shared` installed.
    pub(crate) fn with_codebooks() -> Option<(Self, Shared)> {
        fn bytes(value: &Value) -> Vec<u8> {
            let number = || (value.as_i64().unwrap() as i16).to_le_bytes().to_vec();
            value.as_array().map_or_else(number, |items| items.iter().flat_map(bytes).collect())
        }
        let (shared, user) = (Shared::find()?, Self(Scratch::new()));
        let tables: Value = fs::read_to_string(shared.reference("speech/acelp-tables.json")).unwrap().parse().unwrap();
        fs::create_dir(user.0.path("tetrascope")).unwrap();
        user.0.write(
            "tetrascope/speech-codebooks.bin",
            [bytes(&tables["lsp_q15"]), bytes(&tables["energy_q8_pitch_code"])].concat(),
        );
        Some((user, shared))
    }

    /// A program that knows only this user's data, and only the sound server that a test starts for them.
    fn command(&self, program: &str, args: &str) -> Command {
        let mut command = Command::new(program);
        command.args(args.split_whitespace()).current_dir(self.0.path("")).env_remove("TETRASCOPE_CODEC");
        command.envs(["XDG_DATA_HOME", "XDG_RUNTIME_DIR", "HOME"].map(|name| (name, self.0.path(""))));
        command.env("PULSE_SERVER", format!("unix:{}", self.0.path("server")));
        command.env("DBUS_SESSION_BUS_ADDRESS", "disabled:");
        command
    }

    fn run(&self, args: &str) -> Run {
        finish(&mut assert_cmd::Command::from_std(self.command(PROGRAM, args)))
    }

    fn synth(&self, scenario: &str) {
        self.0.write("cell.toml", scenario);
        self.run("synth cell.toml -o cell.bits").ok();
    }

    /// The files in a folder with that extension, in the order of their calls.
    fn files(&self, folder: &str, extension: &str) -> Vec<Vec<u8>> {
        let paths = fs::read_dir(self.0.path(folder)).into_iter().flatten().map(|entry| entry.unwrap().path());
        let mut paths: Vec<_> = paths.filter(|path| path.extension().unwrap() == extension).collect();
        paths.sort();
        paths.iter().map(|path| fs::read(path).unwrap()).collect()
    }

    /// A PulseAudio server with nothing but a null output.
    pub(crate) fn sound_server(&self) -> Option<Background> {
        has_tool("pulseaudio", &["--version"]).then_some(())?;
        let modules = format!(
            "load-module module-null-sink sink_name=null rate=8000 channels=1 format=s16le norewinds=1\n\
             load-module module-native-protocol-unix socket={} auth-anonymous=1\n",
            self.0.path("server")
        );
        self.0.write("server.pa", modules);
        let args = "-n -F server.pa --daemonize=no --exit-idle-time=-1 --use-pid-file=no --disable-shm=yes";
        let server = Background(self.command("pulseaudio", args).stderr(Stdio::null()).spawn().unwrap());
        wait_until(|| self.command("pactl", "info").output().unwrap().status.success());
        Some(server)
    }
}

pub(crate) struct Background(Child);

impl Drop for Background {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

#[track_caller]
fn wait_until(mut is_so: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(60);
    while !is_so() {
        assert!(Instant::now() < deadline);
        sleep(Duration::from_millis(20));
    }
}

fn samples(bytes: &[u8]) -> Vec<i16> {
    bytes.as_chunks().0.iter().copied().map(i16::from_le_bytes).collect()
}

fn word(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes(*bytes[at..].first_chunk().unwrap()) as usize
}

/// The content of the chunks with that name. Together the chunks must fill `bytes`.
fn chunks<'a>(mut bytes: &'a [u8], name: &str) -> Vec<&'a [u8]> {
    let mut found = Vec::new();
    while !bytes.is_empty() {
        found.extend(bytes.starts_with(name.as_bytes()).then(|| &bytes[8..][..word(bytes, 4)]));
        bytes = &bytes[8 + word(bytes, 4).next_multiple_of(2)..];
    }
    found
}

fn chunk<'a>(wav: &'a [u8], name: &str) -> &'a [u8] {
    chunks(&wav[12..8 + word(wav, 4)], name)[0]
}

fn sound(wav: &[u8]) -> Vec<i16> {
    assert_eq!(chunk(wav, "fmt "), b"\x01\0\x01\0\x40\x1f\0\0\x80\x3e\0\0\x02\0\x10\0");
    samples(chunk(wav, "data"))
}

#[test]
fn without_the_codebooks_two_lines_say_what_to_do() {
    let user = User(Scratch::new());
    user.0.write("level.toml", "[[expect]]\nfigure = 'spurt_speech_level'\nmin = -40");
    for args in [
        "calls demo --audio out",
        "decode demo --play",
        "report demo -o r.html --sound",
        "check demo --expect level.toml",
    ] {
        let run = user.run(args).fails(2, &["tetrascope codec install en_30039502v010301p0.zip"]);
        assert!(run.stderr.lines().count() == 2 && run.stderr.contains("etsi.org"), "{}", run.stderr);
    }
    user.run("codec install level.toml").fails(2, &["level.toml: is no zip archive"]);
    fs::create_dir(user.0.path("tetrascope")).unwrap();
    user.0.write("tetrascope/speech-codebooks.bin", [0; 8960]);
    assert!(user.run("calls demo --audio out").stderr.contains("is damaged"));
}

#[test]
fn the_recordings_from_the_air_sound_as_in_the_reference_decoder() {
    let Some((user, shared)) = User::with_codebooks() else { return };
    for (stream, vectors) in [("testnet", &["testnet-1", "testnet-2"][..]), ("dmo-1", &["dmo-1"])] {
        user.run(&format!("calls {} --audio {stream}", shared.bits(stream))).ok();
        let files = user.files(stream, "wav");
        assert_eq!(files.len(), vectors.len());
        for (file, vector) in files.iter().zip(vectors) {
            let (ours, theirs) =
                (sound(file), samples(&fs::read(shared.reference(&format!("speech/{vector}.raw"))).unwrap()));
            assert_eq!(ours.len(), theirs.len());
            let decibels = |of: fn(f64, f64) -> f64| {
                10.0 * ours.iter().zip(&theirs).map(|(&a, &b)| of(a.into(), b.into()).powi(2)).sum::<f64>().log10()
            };
            assert!(decibels(|_, b| b) - decibels(|a, b| a - b) >= 33.0);
            assert!((decibels(|a, _| a) - decibels(|_, b| b)).abs() <= 0.1);
        }
    }
}

#[test]
fn a_file_has_the_frames_of_its_call_and_a_cue_for_each_talker() {
    let Some((user, _)) = User::with_codebooks() else { return };
    user.synth(TWO_TALKERS);
    user.0.write("names.csv", "1002,Engine 2");
    let call =
        user.run("calls cell.bits --json --audio out --speech out --names names.csv").ok().records("call").remove(0);
    let (wav, frames) = (user.files("out", "wav").remove(0), user.files("out", "cod").remove(0));
    assert_eq!(sound(&wav).len() / 240, frames.len() / 276);
    let labels = chunks(&chunk(&wav, "LIST")[4..], "labl");
    assert_eq!(labels, [&b"\x01\0\0\x001001\0"[..], b"\x02\0\0\x001002 (Engine 2)\0"]);
    let first = &call["talk_spurts"][0]["speech"];
    let second_start = 240 * (first["frames"].as_u64().unwrap() + first["stolen"].as_u64().unwrap()) as usize;
    assert_eq!([0, 24, 48].map(|at| word(chunk(&wav, "cue "), at)), [2, 0, second_start]);

    user.run("report cell.bits -o page.html --sound").ok();
    let page = fs::read_to_string(user.0.path("page.html")).unwrap();
    let embedded = page.split_once("data:audio/wav;base64,").unwrap().1.split_once('"').unwrap().0;
    assert!(sound(&BASE64_STANDARD.decode(embedded).unwrap()) == sound(&wav));
}

#[test]
fn a_file_is_valid_after_a_kill() {
    let Some((user, _)) = User::with_codebooks() else { return };
    user.synth("call = [{ at = 0.3, from = 1001, to = 5001, length = 20 }]");
    let mut running = Background(
        user.command(PROGRAM, "decode - -q --format bits --audio out").stdin(Stdio::piped()).spawn().unwrap(),
    );
    let bits = fs::read(user.0.path("cell.bits")).unwrap();
    std::io::Write::write_all(running.0.stdin.as_mut().unwrap(), &bits[..bits.len() / 2]).unwrap();
    wait_until(|| user.files("out", "wav").first().is_some_and(|file| file.len() > 64_000));
    drop(running);
    assert!(sound(&user.files("out", "wav")[0]).len() >= 24_000);
}

#[test]
fn encrypted_speech_makes_no_sound() {
    let Some((user, shared)) = User::with_codebooks() else { return };
    user.synth("call = [{ at = 0.3, from = 1001, to = 5001, length = 2, encrypted = true }]");
    for input in ["cell.bits".to_owned(), shared.bits("encrypted/class-2")] {
        let calls = user.run(&format!("calls {input} --json --audio out")).ok();
        assert!(calls.records("call").len() == 1 && !calls.stdout.contains("level_dbov"), "{}", calls.stdout);
        assert!(user.files("out", "wav").is_empty());
    }
}

#[test]
fn a_call_that_carries_nothing_fails_a_check() {
    let Some((user, shared)) = User::with_codebooks() else { return };
    let limits = "[[expect]]\nfigure = 'spurt_speech_level'\nmin = '-45 dBov'\n[[expect]]\nfigure = 'spurt_longest_silence'\nmax = '2500ms'";
    user.0.write("sound.toml", limits);
    user.run(&format!("check {} --expect sound.toml", shared.bits("testnet"))).ok();
    user.synth("call = [{ at = 0.3, from = 1001, to = 5001, length = 3 }]");
    // A traffic slot's two blocks are spoilt, and its training sequence and access assignment stay.
    let mut bits = fs::read(user.0.path("cell.bits")).unwrap();
    for traffic in user.run("decode cell.bits --all --json").ok().pdus("MAC-TRAFFIC") {
        let slot = (traffic["time"].as_f64().unwrap() * 36_000.0).round() as usize;
        [14..230, 282..498].into_iter().flatten().for_each(|bit| bits[slot + bit] ^= u8::from(bit * bit % 7 < 2));
    }
    user.0.write("cell.bits", bits);
    let run = user.run("check cell.bits --expect sound.toml");
    assert!(run.status == Some(1) && run.stdout.ends_with("0 passed, 2 failed\n"), "{}", run.stdout);
}

#[test]
fn a_machine_without_sound_says_so_when_it_is_asked_for() {
    let Some((user, _)) = User::with_codebooks() else { return };
    let mut command = user.command(PROGRAM, "decode demo --play");
    command.env("PATH", user.0.path(""));
    finish(&mut assert_cmd::Command::from_std(command)).fails(2, &["no program to play sound", "--audio"]);
}

/// What a server plays of a scenario, and the sound of its calls. A busy machine may put in silence, so that is left out.
fn played(scenario: &str) -> Option<(Vec<i16>, Vec<Vec<i16>>)> {
    let (user, _) = User::with_codebooks()?;
    let _server = user.sound_server()?;
    user.synth(scenario);
    let args = "-d null.monitor --raw --format=s16le --rate=8000 --channels=1 --latency-msec=20";
    let mut recorder = Background(user.command("parec", args).stdout(Stdio::piped()).spawn().unwrap());
    let mut output = recorder.0.stdout.take().unwrap();
    output.read_exact(&mut [0; 2]).unwrap();
    let recording = std::thread::spawn(move || {
        let mut bytes = Vec::new();
        output.read_to_end(&mut bytes).map(|_| bytes).unwrap()
    });
    user.run("decode cell.bits -q --play --audio out").ok();
    sleep(Duration::from_secs(1));
    drop(recorder);
    let audible = |samples: Vec<i16>| samples.into_iter().filter(|&sample| sample != 0).collect();
    let files = user.files("out", "wav").iter().map(|file| audible(sound(file))).collect();
    Some((audible(samples(&recording.join().unwrap())), files))
}

#[test]
fn what_is_played_is_what_the_file_holds() {
    let Some((heard, files)) = played(TWO_TALKERS) else { return };
    assert!(heard.len() > 12_000 && heard == files[0], "{} of {} samples", heard.len(), files[0].len());
}

#[test]
fn a_scan_stays_with_its_call_but_for_an_emergency() {
    let Some((heard, files)) = played(
        "call = [{ at = 0.3, from = 1001, to = 5001, length = 2.5 }, { at = 0.8, from = 1002, to = 5002, length = 1 },
                 { at = 2, from = 1003, to = 5003, length = 2, priority = 15 }]",
    ) else {
        return;
    };
    let first = heard.strip_suffix(&files[2][..]).expect("the emergency call, whole");
    assert!(first.len() > 8000 && first.len() < files[0].len() && files[0].starts_with(first));
}

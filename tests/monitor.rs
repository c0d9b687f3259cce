//! `monitor` in a real terminal, which tmux provides.

use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::support::{PROGRAM, Run, Scratch, execute, has_tool, project, tetrascope};

/// A server of its own, with one 80×24 window.
struct Tmux(Scratch);

impl Tmux {
    /// Runs the shell `command`, in which `$T` is the program and `$DEMO` the demo's path without its extension.
    /// Afterwards the window shows the exit status, and whether the terminal's settings are as before.
    fn start(command: &str) -> Option<Self> {
        let tmux = has_tool("tmux", &["-V"]).then(|| Self(Scratch::new()))?;
        let (folder, demo) = (tmux.0.path(""), project("samples/demo"));
        let script = format!(
            "cd '{folder}'; T='{PROGRAM}'; DEMO='{demo}'; unset NO_COLOR; before=$(stty -g)\n{command}\n\
             status=$?; [ \"$before\" = \"$(stty -g)\" ] && echo \"status $status, restored\"; sleep 120"
        );
        tmux.run(&["new-session", "-d", "-x", "80", "-y", "24", "sh", &tmux.0.write("run.sh", script)]).ok();
        Some(tmux)
    }

    fn run(&self, args: &[&str]) -> Run {
        let sockets = format!("TMUX_TMPDIR={}", self.0.path(""));
        execute("env", &[&[&sockets, "tmux", "-u", "-f", "/dev/null", "-L", "monitor"], args].concat(), b"")
    }

    fn keys(&self, keys: &[&str]) -> &Self {
        self.run(&[&["send-keys"], keys].concat()).ok();
        self
    }

    #[track_caller]
    fn shows(&self, text: &str) -> &Self {
        let deadline = Instant::now() + Duration::from_secs(60);
        loop {
            let screen = self.run(&["capture-pane", "-p", "-J"]).ok().stdout;
            if screen.contains(text) {
                return self;
            }
            assert!(Instant::now() < deadline, "{text:?} is not on\n{screen}");
            sleep(Duration::from_millis(30));
        }
    }

    #[track_caller]
    fn ends_with(&self, status: i32) -> &Self {
        self.shows(&format!("status {status}, restored"));
        let modes = self.run(&["display-message", "-p", "#{alternate_on} #{mouse_any_flag} #{cursor_flag}"]);
        assert_eq!(modes.stdout.trim(), "0 0 1");
        self
    }
}

impl Drop for Tmux {
    fn drop(&mut self) {
        self.run(&["kill-server"]);
    }
}

#[test]
fn a_user_browses_filters_saves_and_quits() {
    let Some(tmux) = Tmux::start("$T monitor $DEMO.sigmf-meta -w all.pcapng") else { return };
    tmux.shows("ended 6.0 s").shows("TETRA 1-1-17 438.025M  LOCKED");
    tmux.keys(&["Right"]).shows("Calls: 1").keys(&["Enter"]).shows("from 1001 to 5001").shows("─D-RELEASE");
    tmux.keys(&["f", "sds.tex", "Tab", "Enter"]).shows("PDUs: 1 of").shows("north gate");
    tmux.keys(&["s", "Enter"]).shows("saved 1 PDU as tetrascope-1.pcapng");
    // A click on the sixth tab, as the terminal reports it.
    tmux.keys(&["-l", "\x1b[<0;56;2M\x1b[<0;56;2m"]).shows("Constellation");
    tmux.run(&["resize-window", "-x", "150", "-y", "40"]).ok();
    tmux.shows("main carrier").keys(&["q"]).ends_with(0).shows("PDUs in 6.0 s");

    let saved = tetrascope(&["decode", &tmux.0.path("tetrascope-1.pcapng"), "--json"]).ok();
    assert_eq!(saved.pdus("D-SDS-DATA")[0]["sds"]["text"], "Meet at the north gate");
    tetrascope(&["decode", &project("samples/demo.sigmf-meta"), "-q", "-w", &tmux.0.path("decoded.pcapng")]).ok();
    let [written, decoded] = ["all.pcapng", "decoded.pcapng"].map(|name| std::fs::read(tmux.0.path(name)).unwrap());
    assert!(written == decoded);
}

#[test]
fn it_works_between_two_pipes_and_without_colour() {
    let command = "cat $DEMO.sigmf-data | NO_COLOR=1 $T monitor - --format cs8 --rate 48k -Y sds -w - > out.pcapng";
    let Some(tmux) = Tmux::start(command) else { return };
    tmux.shows("ended").shows("north gate").keys(&["6"]).shows("Constellation");
    let styled = tmux.run(&["capture-pane", "-p", "-e"]).stdout;
    assert!(styled.contains("7m") && (31..=36).all(|colour| !styled.contains(&format!("{colour}m"))), "{styled}");
    tmux.keys(&["C-c"]).ends_with(0);
    let written = tetrascope(&["decode", &tmux.0.path("out.pcapng"), "--json"]).ok();
    assert!(written.pdus("D-SETUP").is_empty() && !written.pdus("D-SDS-DATA").is_empty());
}

#[test]
fn a_signal_in_a_paused_replay_restores_the_terminal() {
    for signal in ["-TERM", "-HUP"] {
        let command = "export T DEMO; sh -c 'echo $$ > pid; exec $T monitor $DEMO.sigmf-meta --speed 0.01'";
        let Some(tmux) = Tmux::start(command) else { return };
        tmux.shows("×0.01").keys(&["+"]).shows("×0.02").keys(&["Space"]).shows("PAUSED");
        execute("sh", &["-c", &format!("kill {signal} $(cat '{}')", tmux.0.path("pid"))], b"").ok();
        tmux.ends_with(0);
    }
}

#[test]
fn a_silent_source_says_what_to_try_and_a_missing_file_ends_the_run() {
    let Some(tmux) = Tmux::start("$T monitor udp://127.0.0.1:0; $T monitor missing.bits") else { return };
    tmux.shows("check that its sender runs").keys(&["7"]).shows("listening on udp://127.0.0.1:");
    tmux.keys(&["q"]).ends_with(2).shows("error: missing.bits");
}

#[test]
fn without_a_terminal_it_names_the_remedy() {
    tetrascope(&["monitor", &project("samples/demo.sigmf-meta")]).fails(2, &["needs a terminal", "decode"]);
    tetrascope(&["monitor", "udp://127.0.0.1:0", "--speed", "2"]).fails(2, &["leave --speed out"]);
}

#[test]
fn the_listener_is_steered_and_told_who_is_heard() {
    let Some((user, _)) = crate::sound::User::with_codebooks() else { return };
    let Some(_server) = user.sound_server() else { return };
    let calls =
        "call = [{ at = 0.3, from = 1001, to = 5001, length = 200 }, { at = 1, from = 1002, to = 5002, length = 200 }]";
    let (home, bits) = (user.0.path(""), user.0.path("cell.bits"));
    tetrascope(&["synth", &user.0.write("cell.toml", calls), "-o", &bits]).ok();
    let command = format!("XDG_DATA_HOME='{home}' PULSE_SERVER='unix:{home}server' \"$T\" monitor '{bits}' --play");
    let Some(tmux) = Tmux::start(&command) else { return };
    tmux.shows("♪ scan: 1001 → 5001").keys(&["c"]).shows("Select a call first");
    tmux.keys(&["2"]).shows("1002 talks").keys(&["c"]).shows("♪ one call: 1002 → 5002");
    tmux.keys(&["g", "o"]).shows("♪ hold 5001: 1001 → 5001").keys(&["m"]).shows("♪ muted");
    tmux.keys(&["m", "a"]).shows("♪ scan: ").keys(&["r"]).shows("♪ replay").keys(&["q"]).ends_with(0);
}

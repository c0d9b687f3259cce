//! Runs the program in the background, and makes the signals that are sent to it.

use std::fs::{self, File};
use std::net::UdpSocket;
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::support::{PROGRAM, Run, Scratch, Shared, execute};

/// Only a failing test waits this long.
const DEADLINE: Duration = Duration::from_secs(90);

#[track_caller]
pub(crate) fn wait_until(what: impl Fn() -> String, mut is_so: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_so() {
        assert!(began.elapsed() < DEADLINE, "waited in vain for {}", what());
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub(crate) fn size(path: &str) -> usize {
    fs::metadata(path).map_or(0, |metadata| metadata.len() as usize)
}

/// A program that is killed when the test ends.
pub(crate) struct Running {
    pub(crate) child: Child,
    folder: Scratch,
}

impl Running {
    /// Starts tetrascope. `args` are separated by spaces.
    pub(crate) fn start(args: &str) -> Self {
        Self::with(PROGRAM, args, |_| {})
    }

    pub(crate) fn with(program: &str, args: &str, adjust: impl FnOnce(&mut Command)) -> Self {
        let folder = Scratch::new();
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| File::create(folder.path(name)).unwrap());
        let mut command = Command::new(program);
        command.args(args.split_whitespace()).stdin(Stdio::piped()).stdout(stdout).stderr(stderr);
        // This hides the system's SoapySDR modules, some of which search the network.
        command.env("SOAPY_SDR_ROOT", folder.path("")).env_remove("SOAPY_SDR_PLUGIN_PATH").env_remove("CLICOLOR_FORCE");
        adjust(&mut command);
        Self { child: command.spawn().unwrap(), folder }
    }

    /// Where its `stdout` or `stderr` goes.
    pub(crate) fn path(&self, name: &str) -> String {
        self.folder.path(name)
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.folder.path(name)).unwrap()).into_owned()
    }

    /// Waits until it has printed `words`, on either output.
    #[track_caller]
    pub(crate) fn wait_for(&self, words: &str) {
        let has_said = || self.text("stderr").contains(words) || self.text("stdout").contains(words);
        wait_until(|| format!("{words:?} in: {}", self.text("stderr")), has_said);
    }

    /// Waits until it has printed `words` so many times on standard output.
    #[cfg(target_os = "linux")]
    pub(crate) fn wait_for_times(&self, words: &str, times: usize) {
        let has_said = || self.text("stdout").matches(words).count() >= times;
        wait_until(|| format!("{words:?} {times} times: {}", self.text("stderr")), has_said);
    }

    /// Waits until a TCP `port` on loopback is listened on, without becoming its client.
    #[cfg(target_os = "linux")]
    pub(crate) fn wait_for_listener(&self, port: u16) {
        let row = format!(":{port:04X} 00000000:0000 0A");
        let listens = || fs::read_to_string("/proc/net/tcp").unwrap().contains(&row);
        wait_until(|| format!("port {port}: {}", self.text("stderr")), listens);
    }

    /// The address that `udp://127.0.0.1:0` has turned out to be.
    pub(crate) fn udp_address(&self) -> String {
        self.udp_addresses(1).remove(0)
    }

    pub(crate) fn udp_addresses(&self, count: usize) -> Vec<String> {
        let address = |line: &str| Some(line.strip_prefix("listening on udp://")?.strip_suffix('\n')?.to_owned());
        let said = || Vec::from_iter(self.text("stderr").split_inclusive('\n').filter_map(address));
        wait_until(|| format!("an address in: {}", self.text("stderr")), || said().len() >= count);
        said()
    }

    /// Waits for a line on standard error.
    #[cfg(feature = "pcap")]
    pub(crate) fn first_line(&self) -> String {
        self.wait_for("\n");
        self.text("stderr")
    }

    /// Waits until it has a handler for the signal with this number.
    #[cfg(target_os = "linux")]
    pub(crate) fn wait_for_handler(&self, signal: u32) {
        let caught = || {
            let status = fs::read_to_string(format!("/proc/{}/status", self.child.id())).ok()?;
            u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigCgt:"))?.trim(), 16).ok()
        };
        wait_until(
            || format!("a handler for signal {signal}"),
            || caught().is_some_and(|mask| mask >> (signal - 1) & 1 == 1),
        );
    }

    pub(crate) fn signal(&self, name: &str) {
        execute("sh", &["-c", &format!("kill -{name} {}", self.child.id())], b"").ok();
    }

    pub(crate) fn end_by(self, signal: &str) -> Run {
        self.signal(signal);
        self.finish()
    }

    pub(crate) fn finish(mut self) -> Run {
        let stderr = self.folder.path("stderr");
        let what = || format!("the end: {}", fs::read_to_string(&stderr).unwrap());
        wait_until(what, || self.child.try_wait().unwrap().is_some());
        let (status, bytes) = (self.child.wait().unwrap().code(), fs::read(self.folder.path("stdout")).unwrap());
        Run { status, bytes, stdout: self.text("stdout"), stderr: self.text("stderr") }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

/// Sends `bytes` to a program that records them in `recording`, never further ahead of it than a socket holds.
pub(crate) fn send_recorded(address: &str, bytes: &[u8], recording: &str) {
    // Samples straddle datagrams of this size.
    const DATAGRAM: usize = 1471;
    let (socket, mut sent) = (UdpSocket::bind("127.0.0.1:0").unwrap(), size(recording));
    for burst in bytes.chunks(48 * DATAGRAM) {
        burst.chunks(DATAGRAM).for_each(|datagram| sent += socket.send_to(datagram, address).unwrap());
        wait_until(|| format!("{sent} bytes in {recording}"), || size(recording) >= sent);
    }
}

/// A minute of `cell-a` as cu8 at 72 kS/s, and a little silence for `--duration 60.1` to end in.
pub(crate) fn cell_a_iq(shared: &Shared) -> &'static [u8] {
    static IQ: OnceLock<Vec<u8>> = OnceLock::new();
    IQ.get_or_init(|| padded_iq(shared, "cell-a", "--ebn0 15 --offset 900 --ppm 20"))
}

pub(crate) fn padded_iq(shared: &Shared, stream: &str, options: &str) -> Vec<u8> {
    let scratch = Scratch::new();
    shared.radio(&scratch.path("signal.cu8"), &[&shared.bits(stream)], options);
    let mut iq = fs::read(scratch.path("signal.cu8")).unwrap();
    iq.resize(2 * 72_000 * 61, 128);
    iq
}

/// The downlink of a scenario, given by its path or as `demo`.
pub(crate) fn synthesised(scenario: &str, format: &str) -> Vec<u8> {
    execute(PROGRAM, &["synth", scenario, "-o", "-", "--format", format], b"").ok().bytes
}

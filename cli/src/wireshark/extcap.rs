//! Wireshark's extcap protocol: our sources as capture interfaces, each with a dialog that stands for `decode`'s options.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::fs::File;

use anyhow::{Context, Result, bail};
use tetrascope_capture::Format;
use tetrascope_dissect::{Filter, System};

use crate::output::Stdout;

/// A selector's value for leaving its option out.
const AUTOMATIC: &str = "auto";
/// The requests that take no value.
const FLAGS: [&str; 5] = ["capture", "extcap-interfaces", "extcap-dlts", "extcap-config", "extcap-version"];

#[derive(Clone, Copy)]
enum Control {
    Text,
    /// With its default.
    Address(&'static str),
    File,
    Choice(fn() -> Vec<&'static str>),
}

/// A line of the dialog: the option's name, its label, its control and a hint.
#[derive(Clone, Copy)]
struct Setting(&'static str, &'static str, Control, &'static str);

const CHANNEL: Setting =
    Setting("channel", "Channel", Control::Text, "438.025M, or several with ; between. Empty: every carrier found");
const CENTER: Setting = Setting("center", "Centre frequency", Control::Text, "438.1M. Empty: worked out, if it can be");
const RATE: Setting = Setting("rate", "Sample rate", Control::Text, "2.4M. Empty: worked out, if it can be");
const GAIN: Setting = Setting("gain", "Gain", Control::Text, "In dB. Empty: automatic");
const PPM: Setting = Setting("ppm", "Clock error", Control::Text, "How fast the receiver runs, in parts per million");
const UPLINK: Setting = Setting("uplink", "Uplink", Control::Text, "A second input, as 'tetrascope decode' takes it");
const UPLINK_FILE: Setting = Setting("uplink", "Uplink", Control::File, "Recorded at the same time");
const NAMES: Setting = Setting("names", "Names", Control::File, "A CSV file with the columns ssi and name");
const KEYS: Setting =
    Setting("keys", "Keys", Control::File, "The operator's keys. The capture then holds decrypted content");
const FORMAT: Setting = Setting(
    "format",
    "Format",
    Control::Choice(|| Format::ALL.iter().map(|format| format.name()).collect()),
    "How the input is stored",
);
const SYSTEM: Setting = Setting(
    "system",
    "System",
    Control::Choice(|| System::ALL.iter().map(|system| system.name()).collect()),
    "The air interface",
);
const RECEIVER: &[Setting] = &[CHANNEL, CENTER, RATE, GAIN, PPM, SYSTEM, UPLINK, NAMES, KEYS];

struct Interface {
    name: &'static str,
    label: &'static str,
    /// Goes before the value of `input`.
    scheme: &'static str,
    input: Setting,
    others: &'static [Setting],
}

const INTERFACES: [Interface; 5] = [
    Interface {
        name: "tetrascope-soapy",
        label: "SoapySDR receiver",
        scheme: "soapy:",
        input: Setting("device", "Device", Control::Address("driver=rtlsdr"), "'tetrascope devices' lists them"),
        others: RECEIVER,
    },
    Interface {
        name: "tetrascope-rtltcp",
        label: "rtl_tcp receiver",
        scheme: "rtltcp://",
        input: Setting("server", "Server", Control::Address("127.0.0.1:1234"), "Where rtl_tcp listens"),
        others: RECEIVER,
    },
    Interface {
        name: "tetrascope-udp",
        label: "UDP feed of bits, IQ or GSMTAP",
        scheme: "udp://",
        input: Setting("listen", "Listen on", Control::Address("127.0.0.1:42000"), "0.0.0.0:PORT admits other hosts"),
        others: &[FORMAT, RATE, CENTER, CHANNEL, SYSTEM, UPLINK, NAMES, KEYS],
    },
    Interface {
        name: "tetrascope-iface",
        label: "GSMTAP on a network interface",
        scheme: "iface:",
        input: Setting("device", "Interface", Control::Address("lo"), "'tetrascope devices' lists them"),
        others: &[NAMES, KEYS],
    },
    Interface {
        name: "tetrascope-file",
        label: "recording or capture file",
        scheme: "",
        input: Setting("file", "File", Control::File, "IQ, bits, or another program's pcap"),
        others: &[FORMAT, RATE, CENTER, CHANNEL, SYSTEM, UPLINK_FILE, NAMES, KEYS],
    },
];

/// What Wireshark asks for. Options that we do not know are ignored, since its releases add some.
struct Request(BTreeMap<String, OsString>);

impl Request {
    fn parse(arguments: &[OsString]) -> Self {
        let (mut options, mut arguments) = (BTreeMap::new(), arguments.iter().peekable());
        while let Some(argument) = arguments.next() {
            let Some(option) = argument.to_str().and_then(|text| text.strip_prefix("--")) else { continue };
            let is_value = |next: &&OsString| !FLAGS.contains(&option) && !next.as_encoded_bytes().starts_with(b"--");
            let (name, value) = match option.split_once('=') {
                Some((name, value)) => (name, value.into()),
                None => (option, arguments.next_if(is_value).cloned().unwrap_or_default()),
            };
            options.insert(name.to_owned(), value);
        }
        Self(options)
    }

    fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    fn value(&self, name: &str) -> Option<&OsStr> {
        self.0.get(name).map(OsString::as_os_str).filter(|value| !value.is_empty())
    }
}

/// Opens the pipe of a capture. If we failed without ever opening it, Wireshark could wait on it for ever. On Windows
/// it can be opened only once, which is left to the capture.
pub(crate) fn hold_pipe(arguments: &[OsString]) -> Option<File> {
    let request = Request::parse(arguments);
    File::options().write(true).open(request.value("fifo").filter(|_| cfg!(unix) && request.has("capture"))?).ok()
}

/// Answers a question on `out`; or, if a capture is asked for, gives the arguments with which `decode` makes it.
pub(crate) fn answer(arguments: &[OsString], out: &mut Stdout) -> Result<Option<Vec<OsString>>> {
    let request = Request::parse(arguments);
    let Some(name) = request.value("extcap-interface").filter(|_| !request.has("extcap-interfaces")) else {
        writeln!(out, "extcap {{version={}}}", env!("CARGO_PKG_VERSION"));
        for Interface { name, label, .. } in &INTERFACES {
            writeln!(out, "interface {{value={name}}}{{display=TETRA and TETRAPOL: {label}}}");
        }
        return Ok(None);
    };
    let unknown = || format!("there is no interface {}; 'tshark -D' lists them", name.display());
    let interface = INTERFACES.iter().find(|interface| interface.name == name).with_context(unknown)?;
    if request.has("capture") {
        return interface.decode_arguments(&request).map(Some);
    } else if request.has("extcap-dlts") {
        writeln!(out, "dlt {{number=1}}{{name=EN10MB}}{{display=Ethernet}}");
    } else if request.has("extcap-config") {
        interface.write_dialog(out);
    } else if let Some(filter) = request.value("extcap-capture-filter")
        && let Err(error) = filter.to_string_lossy().parse::<Filter>()
    {
        // Wireshark asks while the user types, and takes any answer as the objection.
        writeln!(out, "{error}");
    }
    Ok(None)
}

impl Interface {
    fn write_dialog(&self, out: &mut Stdout) {
        for (number, &Setting(name, label, control, hint)) in [&self.input].into_iter().chain(self.others).enumerate() {
            write!(out, "arg {{number={number}}}{{call=--{name}}}{{display={label}}}{{tooltip={hint}}}");
            match control {
                Control::Text => writeln!(out, "{{type=string}}"),
                Control::Address(default) => writeln!(out, "{{type=string}}{{default={default}}}"),
                Control::File => writeln!(out, "{{type=fileselect}}{{mustexist=true}}{{required={}}}", number == 0),
                Control::Choice(choices) => {
                    writeln!(out, "{{type=selector}}");
                    for choice in [AUTOMATIC].into_iter().chain(choices()) {
                        let is_default = choice == AUTOMATIC;
                        writeln!(
                            out,
                            "value {{arg={number}}}{{value={choice}}}{{display={choice}}}{{default={is_default}}}"
                        );
                    }
                }
            }
        }
    }

    fn decode_arguments(&self, request: &Request) -> Result<Vec<OsString>> {
        let joined = |start: &str, value: &OsStr| [OsStr::new(start), value].into_iter().collect::<OsString>();
        let fifo = request.value("fifo").context("--capture needs --fifo; let Wireshark or tshark run this")?;
        let mut arguments = vec!["--quiet".into(), joined("--write=", fifo)];
        arguments.extend(request.value("extcap-capture-filter").map(|filter| joined("--filter=", filter)));
        for &Setting(name, _, control, _) in self.others {
            match (request.value(name), control) {
                (None, _) => {}
                (Some(value), Control::Choice(_)) if value == AUTOMATIC => {}
                (Some(value), Control::Text) if name == CHANNEL.0 => {
                    let channels = value.to_string_lossy();
                    let channels = channels.split(';').map(str::trim).filter(|channel| !channel.is_empty());
                    arguments.extend(channels.map(|channel| format!("--{name}={channel}").into()));
                }
                (Some(value), _) => arguments.push(joined(&format!("--{name}="), value)),
            }
        }
        // To choose keys in Wireshark is to ask that it show what they open.
        arguments.extend(request.value(KEYS.0).map(|_| "--write-decrypted".into()));
        let input = match (request.value(self.input.0), self.input.2) {
            (Some(value), _) => value,
            (None, Control::Address(default)) => OsStr::new(default),
            (None, _) => bail!(
                "no file is chosen; pick one in the interface's options, or give tshark -o extcap.{}.{}:PATH",
                self.name.replace('-', "_"),
                self.input.0
            ),
        };
        let scheme = if input.as_encoded_bytes().starts_with(self.scheme.as_bytes()) { "" } else { self.scheme };
        arguments.extend(["--".into(), joined(scheme, input)]);
        Ok(arguments)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dialog_becomes_the_options_of_decode() {
        let asked = "--capture --extcap-interface tetrascope-rtltcp --fifo /f --later-flag --channel -25k;+50k \
                     --system auto --gain --ppm -3 --log-level=debug --extcap-capture-filter sds";
        let asked: Vec<OsString> = asked.split_whitespace().map(Into::into).collect();
        assert_eq!(
            answer(&asked, &mut Stdout::new()).unwrap().unwrap().join(OsStr::new(" ")),
            "--quiet --write=/f --filter=sds --channel=-25k --channel=+50k --ppm=-3 -- rtltcp://127.0.0.1:1234"
        );
    }
}

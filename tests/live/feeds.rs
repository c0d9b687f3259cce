//! `udp://` and `iface:`.

use std::net::UdpSocket;

use super::rig::{Running, cell_a_iq, send_recorded, synthesised};
use crate::support::{Scratch, Shared, project, tetrascope};

#[test]
fn cell_a_is_right_as_iq_and_as_bits() {
    let Some(shared) = Shared::find() else { return };
    let (scratch, bits) = (Scratch::new(), std::fs::read(shared.bits("cell-a")).unwrap());
    for (bytes, options, file) in [(cell_a_iq(&shared), "--rate 72k", "a.sigmf-data"), (&bits, "", "a.bits")] {
        let running = Running::start(&format!("decode udp://:0 --json {options} --record {}", scratch.path("a")));
        let address = running.udp_address();
        assert!(address.starts_with("127.0.0.1:"), "{address}");
        send_recorded(&address, bytes, &scratch.path(file));
        shared.assert_score(&running.end_by("INT").ok(), "cell-a", &[], 149);
        assert!(std::fs::read(scratch.path(file)).unwrap() == bytes);
    }
}

#[test]
fn gsmtap_from_one_run_feeds_another() {
    let running = Running::start("decode udp://127.0.0.1:0 --json");
    let demo = project("samples/demo.sigmf-meta");
    let sent = tetrascope(&["decode", &demo, "--json", "-Y", "cmce", "--gsmtap", &running.udp_address()]).ok();
    let received = running.end_by("TERM").ok();
    for name in ["D-SETUP", "D-SDS-DATA"] {
        let [sent, received] = [&sent, &received].map(|run| {
            Vec::from_iter(run.pdus(name).iter().map(|pdu| ["time", "cmce", "sds"].map(|key| pdu[key].clone())))
        });
        assert!(!sent.is_empty());
        assert_eq!(received, sent);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn datagrams_that_the_system_drops_are_counted() {
    const DATAGRAMS: u64 = 1000;
    const SAMPLES_EACH: u64 = 30_000;
    let running = Running::start("decode udp://127.0.0.1:0 --json --format cs8 --rate 2.4M --channel +25k");
    let (address, socket) = (running.udp_address(), UdpSocket::bind("127.0.0.1:0").unwrap());
    running.signal("STOP");
    (0..DATAGRAMS).for_each(|_| _ = socket.send_to(&[0; 2 * SAMPLES_EACH as usize], &address).unwrap());
    running.signal("CONT");
    running.wait_for("nothing has come for");
    let summary = running.end_by("INT").records("summary").remove(0);
    assert!(summary["samples_dropped"].as_u64() > Some(0), "{summary}");
    assert_eq!(summary["duration"], (DATAGRAMS * SAMPLES_EACH) as f64 / 2.4e6);
}

#[test]
fn a_silent_feed_ends_with_its_duration_or_a_signal() {
    Running::start("decode udp://127.0.0.1:0 --duration 0.2").finish().fails(1, &["nothing came"]);
    let running = Running::start("calls udp://127.0.0.1:0");
    running.udp_address();
    running.end_by("INT").fails(1, &["nothing came"]);
}

#[test]
fn a_silent_uplink_does_not_hold_up_the_downlink() {
    let scratch = Scratch::new();
    let args = format!("decode udp://:0 --uplink udp://:0 --format bits --record {}", scratch.path("a"));
    let (running, socket) = (Running::start(&args), UdpSocket::bind("127.0.0.1:0").unwrap());
    let downlink = running.udp_address();
    socket.send_to(&[0; 510], &downlink).unwrap();
    socket.send_to(&[0; 510], running.udp_addresses(2).remove(1)).unwrap();
    send_recorded(&downlink, &synthesised("demo", "bits"), &scratch.path("a.bits"));
    running.wait_for("D-SDS-DATA");
    running.end_by("INT").ok();
}

#[test]
fn two_senders_of_bits_are_warned_of() {
    let running = Running::start("decode udp://:0 --format bits");
    let (address, sockets) = (running.udp_address(), [(); 2].map(|()| UdpSocket::bind("127.0.0.1:0").unwrap()));
    [0, 1, 0].into_iter().for_each(|number| _ = sockets[number].send_to(&[0; 510], &address).unwrap());
    running.wait_for("give each its own port");
}

#[test]
fn a_feed_that_cannot_be_used_is_refused_with_the_remedy() {
    let taken = UdpSocket::bind("127.0.0.1:0").unwrap();
    tetrascope(&["decode", &format!("udp://{}", taken.local_addr().unwrap())]).fails(2, &["close the program"]);
    tetrascope(&["decode", "udp://:0", "--format", "cs16"]).fails(2, &["--rate"]);
    tetrascope(&["decode", "udp://:0", "--gain", "20"]).fails(2, &["no input is one"]);
    let running = Running::start("decode udp://:0");
    taken.send_to("{\"not\": \"a signal\"}".repeat(300).as_bytes(), running.udp_address()).unwrap();
    running.finish().fails(2, &["not recognised", "--format"]);
}

#[cfg(feature = "pcap")]
#[test]
fn cell_a_is_right_through_an_interface() {
    let Some(shared) = Shared::find() else { return };
    let (scratch, socket) = (Scratch::new(), UdpSocket::bind("127.0.0.1:0").unwrap());
    let address = socket.local_addr().unwrap();
    let running = Running::start(&format!("decode iface:lo,port={} --json", address.port()));
    if !crate::support::is_at_hand("the right to capture", !running.first_line().contains("setcap")) {
        return;
    }
    let iq = scratch.write("a_72k.cu8", cell_a_iq(&shared));
    tetrascope(&["decode", &iq, "-q", "--gsmtap", &address.to_string()]).ok();
    shared.assert_score(&running.end_by("INT").ok(), "cell-a", &[], 149);
    tetrascope(&["decode", "iface:nonesuch0"]).fails(2, &["tetrascope devices"]);
}

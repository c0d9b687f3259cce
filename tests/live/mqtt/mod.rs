//! `--mqtt`, against Mosquitto.

mod refusals;

use std::net::TcpListener;
use std::time::Duration;

use rumqttc::{Client, Event, MqttOptions, Packet, QoS};
use serde_json::Value;

use super::rig::{Running, send_recorded, size, synthesised, wait_until};
use crate::support::{Scratch, is_at_hand, project};

const MOSQUITTO: &str = "/usr/sbin/mosquitto";

/// A broker that keeps its sessions through a restart.
struct Broker {
    folder: Scratch,
    /// Open to anyone, and as a test has set it up.
    ports: [u16; 2],
}

impl Broker {
    fn new(second_listener: impl FnOnce(&Scratch) -> String) -> Option<Self> {
        if !is_at_hand("mosquitto", std::path::Path::new(MOSQUITTO).exists()) {
            return None;
        }
        let folder = Scratch::new();
        let ports =
            [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap()).map(|one| one.local_addr().unwrap().port());
        let settings = format!(
            "per_listener_settings true\nuser root\npersistence true\npersistence_location {}\n\
             listener {} 127.0.0.1\nallow_anonymous true\nlistener {} 127.0.0.1\n{}",
            folder.path(""),
            ports[0],
            ports[1],
            second_listener(&folder)
        );
        folder.write("mosquitto.conf", settings);
        Some(Self { folder, ports })
    }

    fn start(&self) -> Running {
        let running = Running::with(MOSQUITTO, &format!("-c {}", self.folder.path("mosquitto.conf")), |_| {});
        running.wait_for(" running");
        running
    }

    /// Resumes one lasting subscription to everything, and shows `is_last` each packet.
    fn listen(&self, mut is_last: impl FnMut(Packet) -> bool) {
        let mut options = MqttOptions::new("collector", "127.0.0.1", self.ports[0]);
        options.set_clean_session(false).set_max_packet_size(1 << 20, 1 << 20);
        let (client, mut connection) = Client::new(options, 4);
        client.subscribe("#", QoS::AtLeastOnce).unwrap();
        let mut next = || connection.recv_timeout(Duration::from_secs(60)).unwrap().unwrap();
        wait_until(
            || "the last packet".into(),
            || matches!(next(), Event::Incoming(packet) if is_last(packet.clone())),
        );
    }

    fn subscribe(&self) {
        self.listen(|packet| matches!(packet, Packet::SubAck(_)));
    }

    /// The records up to a summary, each once, having checked their topics.
    fn collect(&self, topic: &str) -> Vec<Value> {
        let mut records = Vec::new();
        self.listen(|packet| {
            let Packet::Publish(message) = packet else { return false };
            let record: Value = serde_json::from_slice(&message.payload).unwrap();
            assert_eq!(message.topic, format!("{topic}/{}", record["type"].as_str().unwrap()));
            if !records.contains(&record) {
                records.push(record);
            }
            message.topic.ends_with("/summary")
        });
        records
    }
}

fn printed(stdout: &str) -> Vec<Value> {
    stdout.lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn every_record_arrives_though_the_broker_restarts() {
    let Some(broker) = Broker::new(|_| String::new()) else { return };
    let (mosquitto, bits, scratch) = (broker.start(), synthesised("demo", "bits"), Scratch::new());
    broker.subscribe();
    let outputs = format!("--mqtt mqtt://127.0.0.1:{} --site mast-7 --record {}", broker.ports[0], scratch.path("a"));
    let probe = Running::start(&format!("decode udp://:0 --json {outputs}"));
    let send = || send_recorded(&probe.udp_address(), &bits, &scratch.path("a.bits"));
    send();
    mosquitto.end_by("TERM").ok();
    probe.wait_for("is lost");
    send();
    let _mosquitto = broker.start();
    probe.wait_for("connected to");
    send();
    let run = probe.end_by("INT").ok();
    assert!(["cell", "call", "pdu"].iter().all(|kind| !run.records(kind).is_empty()));
    assert_eq!(broker.collect("tetrascope/mast-7"), printed(&run.stdout));
}

#[test]
fn a_file_waits_for_a_broker_that_restarts() {
    let Some(broker) = Broker::new(|_| String::new()) else { return };
    let (mosquitto, bits, scratch) = (broker.start(), synthesised("demo", "bits"), Scratch::new());
    let (port, data) = (broker.ports[0], scratch.path("a.bits"));
    let args = format!("decode - --json --all --blocks --format bits --mqtt mqtt://127.0.0.1:{port} --record {data}");
    let mut probe = Running::start(&args);
    let mut stdin = probe.child.stdin.take().unwrap();
    mosquitto.wait_for("as tetrascope-");
    mosquitto.end_by("TERM").ok();
    let writer = std::thread::spawn(move || std::io::Write::write_all(&mut stdin, &bits.repeat(20)));
    // The records that are held fill the buffer, and those that are printed fall short of them by one batch.
    wait_until(|| "a full buffer".into(), || size(&probe.path("stdout")) > (16 << 20) - (128 << 10));
    let _mosquitto = broker.start();
    writer.join().unwrap().unwrap();
    let run = probe.finish().ok();
    assert!(run.stdout.len() > 18 << 20 && run.stdout.contains(r#""records_dropped":0"#), "{}", run.stderr);
}

#[test]
fn records_that_the_broker_never_got_are_an_error() {
    let Some(broker) = Broker::new(|_| String::new()) else { return };
    let (mosquitto, scratch) = (broker.start(), Scratch::new());
    let outputs = format!("--mqtt mqtt://127.0.0.1:{} --record {}", broker.ports[0], scratch.path("a"));
    let probe = Running::start(&format!("decode udp://:0 --json {outputs}"));
    let address = probe.udp_address();
    mosquitto.end_by("TERM").ok();
    send_recorded(&address, &synthesised("demo", "bits"), &scratch.path("a.bits"));
    let run = probe.end_by("INT");
    let count = format!("{} records were not delivered", run.stdout.lines().count());
    run.fails(2, &[&count, "check that it runs"]);
}

#[test]
fn a_record_that_is_too_large_is_counted_and_blocks_no_other() {
    const LIMIT: usize = 2140;
    let Some(broker) = Broker::new(|_| format!("max_packet_size {LIMIT}\n")) else { return };
    let _mosquitto = broker.start();
    broker.subscribe();
    let (demo, port) = (project("samples/demo.sigmf-meta"), broker.ports[0]);
    let run = Running::start(&format!("decode {demo} --json --site a --mqtt mqtt://127.0.0.1:{port}")).finish();
    let run = run.fails(2, &["not delivered", "max_packet_size"]);
    let arrived = broker.collect("tetrascope/a");
    let (kept, lost): (Vec<_>, Vec<_>) = run.stdout.lines().partition(|line| arrived.contains(&line.parse().unwrap()));
    assert!(kept.len() > 10 && lost.iter().all(|line| line.len() > LIMIT - 30), "{lost:?}");
    assert_eq!(run.records("summary")[0]["records_dropped"], lost.len());
}

//! Certificates and passwords: they work, or the message says what to change.

use super::{Broker, printed};
use crate::live::rig::Running;
use crate::support::{PROGRAM, Run, Scratch, execute, has_tool, project};

const NEW_KEY: &str = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";

#[test]
fn tls_checks_both_sides_and_the_password_stays_secret() {
    if !has_tool("openssl", &["version"]) {
        return;
    }
    let secure = |folder: &Scratch| {
        let [key, certificate, passwords] = ["key.pem", "cert.pem", "passwords"].map(|name| folder.path(name));
        for (key, certificate) in [(&key, &certificate), (&folder.path("other-key.pem"), &folder.path("other.pem"))] {
            let request = format!(
                "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker -keyout {key} \
                 -out {certificate} -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
            );
            execute("openssl", &Vec::from_iter(request.split(' ')), b"").ok();
        }
        folder.write("both.pem", [&certificate, &key].map(|path| std::fs::read(path).unwrap()).concat());
        execute("mosquitto_passwd", &["-c", "-b", &passwords, "probe", "s3@cret/"], b"").ok();
        format!(
            "certfile {certificate}\nkeyfile {key}\ncafile {certificate}\nrequire_certificate true\n\
             password_file {passwords}\n"
        )
    };
    let Some(broker) = Broker::new(secure) else { return };
    let mosquitto = broker.start();
    broker.subscribe();
    let publish = |login: &str, authority: &str| {
        let [authority, own] = [authority, "both.pem"].map(|name| broker.folder.path(name));
        let (demo, port) = (project("samples/demo.sigmf-meta"), broker.ports[1]);
        let url = format!("mqtts://{login}@127.0.0.1:{port}/lab/probes");
        let args = format!("decode {demo} --json --site a --mqtt {url} --mqtt-ca {authority} --mqtt-cert {own}");
        let run =
            Running::with(PROGRAM, &args, |command| _ = command.env("TETRASCOPE_MQTT_PASSWORD", "s3@cret/")).finish();
        assert!(!run.stderr.contains("s3"), "{}", run.stderr);
        run
    };
    publish("probe:s3wrong", "cert.pem").fails(2, &["check the user name and the password"]);
    publish("probe", "other.pem").fails(2, &["--mqtt-ca"]);
    let run = publish("probe:s3%40cret%2F", "cert.pem").ok();
    assert_eq!(broker.collect("lab/probes/a"), printed(&run.stdout));
    publish("probe", "cert.pem").ok();
    drop(mosquitto);
    publish("probe", "cert.pem").fails(2, &["cannot be reached"]);
}

/// Runs commands in `folder`.
fn shell(folder: &Scratch, script: &str) {
    execute("sh", &["-ec", &format!("cd {}\n{script}", folder.path(""))], b"").ok();
}

/// A broker that wants a certificate from its authority, with all made as mosquitto-tls(7) says.
fn by_the_manual() -> Option<Broker> {
    let settings = |folder: &Scratch| {
        let script = format!(
            "openssl req -new -x509 {NEW_KEY} -subj /CN=authority -extensions v3_ca -keyout ca.key -out ca.crt
             for name in server client; do
                 openssl req -new {NEW_KEY} -subj /CN=localhost -keyout $name.key -out $name.csr
                 openssl x509 -req -in $name.csr -CA ca.crt -CAkey ca.key -CAcreateserial -out $name.crt
             done
             openssl req -x509 {NEW_KEY} -subj /CN=stranger -keyout stranger.key -out stranger.crt
             cat client.crt client.key > client.pem
             cat stranger.crt stranger.key > stranger.pem
             cat stranger.crt client.key > mismatched.pem"
        );
        shell(folder, &script);
        let [authority, certificate, key] = ["ca.crt", "server.crt", "server.key"].map(|name| folder.path(name));
        format!(
            "cafile {authority}\ncertfile {certificate}\nkeyfile {key}\nrequire_certificate true\nallow_anonymous true"
        )
    };
    has_tool("openssl", &["version"]).then(|| Broker::new(settings)).flatten()
}

fn publish(broker: &Broker, options: &str) -> Run {
    let input = project("samples/tetrapol.bits");
    let args = format!("decode {input} --duration 2 -q --mqtt mqtts://127.0.0.1:{} {options}", broker.ports[1]);
    Running::with(PROGRAM, &args, |command| _ = command.current_dir(broker.folder.path(""))).finish()
}

#[test]
fn certificates_by_mosquittos_manual_work_once_the_message_is_followed() {
    let Some(broker) = by_the_manual() else { return };
    let (mosquitto, name) = (broker.start(), "subjectAltName=IP:127.0.0.1");
    publish(&broker, "--mqtt-ca ca.crt --mqtt-cert client.pem").fails(2, &["reissue", "-extfile", name]);
    drop(mosquitto);
    broker.folder.write("name", name);
    shell(&broker.folder, "openssl x509 -req -in server.csr -CA ca.crt -CAkey ca.key -out server.crt -extfile name");
    let _mosquitto = broker.start();
    publish(&broker, "--mqtt-ca ca.crt --mqtt-cert client.pem").ok();
    publish(&broker, "--mqtt-ca ca.crt --mqtt-cert stranger.pem").fails(2, &["--mqtt-cert", "cafile"]);
    publish(&broker, "--mqtt-ca ca.crt").fails(2, &["--mqtt-cert", "cafile"]);
    publish(&broker, "--mqtt-ca ca.crt --mqtt-cert mismatched.pem").fails(2, &["no key that fits"]);
    publish(&broker, "--mqtt-ca stranger.crt --mqtt-cert client.pem").fails(2, &["not trusted", "--mqtt-ca"]);
}

#[test]
fn a_self_signed_certificate_works_once_the_message_is_followed() {
    let Some(broker) = by_the_manual() else { return };
    let remedy = "-addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1";
    let issued_with = |options: &str| {
        shell(&broker.folder, &format!("openssl req -x509 -key server.key -subj /CN=broker -out server.crt {options}"));
        let _mosquitto = broker.start();
        publish(&broker, "--mqtt-ca server.crt --mqtt-cert client.pem")
    };
    issued_with("").fails(2, &["reissue", remedy]);
    issued_with("-addext basicConstraints=CA:FALSE").fails(2, &["is not for 127.0.0.1", "reissue"]);
    issued_with(remedy).ok();
}

#[test]
fn a_refusal_by_a_broker_that_comes_late_is_told() {
    let Some(broker) = Broker::new(|_| "allow_anonymous false".into()) else { return };
    let probe = Running::start(&format!("decode udp://:0 -q --mqtt mqtt://probe:wrong@127.0.0.1:{}", broker.ports[1]));
    probe.wait_for("cannot be reached");
    let _mosquitto = broker.start();
    probe.wait_for("check the user name and the password");
    probe.end_by("INT").fails(2, &["not delivered", "check the user name and the password"]);
}

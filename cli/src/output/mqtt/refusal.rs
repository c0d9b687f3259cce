//! Tells a broker that turns us away from one that is out of reach, and says what to change.

use std::error::Error;
use std::io;
use std::net::IpAddr;

use rumqttc::{ConnectReturnCode, ConnectionError, StateError, TlsError};
use rustls::{AlertDescription, CertificateError};

use super::broker::Broker;

const OWN_CERTIFICATE: &str = "give --mqtt-cert a valid certificate from the authority in the broker's cafile";

/// The cause and the remedy, if trying again would not help.
pub(super) fn refusal(error: &ConnectionError, broker: &Broker) -> Option<String> {
    let why = match (error, in_tls(error)) {
        (_, Some(rustls::Error::InvalidCertificate(fault))) => in_certificate(fault, broker),
        (_, Some(rustls::Error::AlertReceived(alert))) if is_about_certificate(*alert) => {
            format!("it does not accept this probe's certificate ({alert:?}); {OWN_CERTIFICATE}")
        }
        (_, Some(fault)) => format!("TLS fails: {fault}; check that the port is one for mqtts://"),
        (ConnectionError::ConnectionRefused(ConnectReturnCode::ServiceUnavailable), _) => return None,
        (ConnectionError::ConnectionRefused(code), _) => {
            format!("it refuses the login ({code:?}); check the user name and the password")
        }
        (ConnectionError::Tls(TlsError::Io(_)), _) => return None,
        (ConnectionError::Tls(_), _) => format!("{error}; check the port, the host name and --mqtt-ca"),
        _ => return None,
    };
    Some(format!("{broker} cannot be used: {why}"))
}

/// The same for a failure that may pass.
pub(super) fn out_of_reach(error: &ConnectionError, broker: &Broker) -> String {
    let remedy = match (was_closed(error), broker.is_secure) {
        (false, _) => "start it, and check the URL".to_owned(),
        (true, false) => "if the port is one for TLS, write mqtts://".to_owned(),
        (true, true) => format!("check that the port is one for mqtts://, and {OWN_CERTIFICATE}"),
    };
    format!("{broker} cannot be reached: {error}; {remedy}")
}

/// Whether the broker has hung up, as against the network having failed.
pub(super) fn was_closed(error: &ConnectionError) -> bool {
    use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, UnexpectedEof};
    let is_closing =
        |error: &io::Error| matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | UnexpectedEof);
    matches!(error, ConnectionError::MqttState(StateError::ConnectionAborted)) || in_io(error).is_some_and(is_closing)
}

fn in_io(error: &ConnectionError) -> Option<&io::Error> {
    std::iter::successors(error.source(), |&cause| cause.source()).find_map(|cause| cause.downcast_ref())
}

/// With TLS 1.3 the verdict on our certificate comes after the handshake, as the failure of a read.
fn in_tls(error: &ConnectionError) -> Option<&rustls::Error> {
    in_io(error)?.get_ref()?.downcast_ref()
}

fn is_about_certificate(alert: AlertDescription) -> bool {
    use AlertDescription::*;
    matches!(
        alert,
        BadCertificate
            | UnsupportedCertificate
            | CertificateRevoked
            | CertificateExpired
            | CertificateUnknown
            | CertificateRequired
            | UnknownCA
            | AccessDenied
            | DecryptError
            | HandshakeFailure
    )
}

/// What is wrong with the broker's certificate.
fn in_certificate(fault: &CertificateError, broker: &Broker) -> String {
    use CertificateError::*;
    let host = broker.options.broker_address().0;
    let host = host.trim_matches(['[', ']']);
    let name = format!("subjectAltName={}:{host}", if host.parse::<IpAddr>().is_ok() { "IP" } else { "DNS" });
    let reissue = format!("reissue it with openssl x509 -req ... -extfile FILE, where FILE holds the line {name}");
    // The library that checks certificates gives these two no name of their own.
    let is = |word: &str| matches!(fault, Other(cause) if format!("{cause:?}").contains(word));
    match fault {
        _ if is("UnsupportedCertVersion") => format!("its certificate is of version 1, which names no host; {reissue}"),
        _ if is("CaUsedAsEndEntity") => format!(
            "its certificate is an authority's; reissue it with openssl req -x509 ... \
             -addext basicConstraints=CA:FALSE -addext {name}, and give that as --mqtt-ca"
        ),
        NotValidForName | NotValidForNameContext { .. } => {
            format!("its certificate is not for {host}; write the URL with a name that it has, or {reissue}")
        }
        Expired | ExpiredContext { .. } | NotValidYet | NotValidYetContext { .. } => {
            format!("{fault}; check this machine's clock, or reissue the broker's certificate")
        }
        _ => format!("its certificate is not trusted ({fault}); give the authority that issued it with --mqtt-ca"),
    }
}

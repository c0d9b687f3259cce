//! Where to publish and as whom: the `--mqtt` options.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use percent_encoding::percent_decode_str;
use rumqttc::{MqttOptions, TlsConfiguration, Transport};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{ClientConfig, RootCertStore};

const PASSWORD_VARIABLE: &str = "TETRASCOPE_MQTT_PASSWORD";
const KEEP_ALIVE: Duration = Duration::from_secs(15);
/// The most that MQTT can carry.
const LARGEST_PACKET: usize = (256 << 20) - 1;

#[derive(clap::Args)]
pub(crate) struct MqttArgs {
    /// Publish the JSON records to mqtt://HOST or mqtts://USER:PASSWORD@HOST:PORT/PREFIX, under PREFIX/SITE/TYPE;
    /// TETRASCOPE_MQTT_PASSWORD keeps the password out of the process list
    #[arg(long, value_name = "URL")]
    mqtt: Option<String>,
    /// This probe's name in MQTT topics [default: the host name]
    #[arg(long, value_name = "NAME", requires = "mqtt")]
    site: Option<String>,
    /// The certificates to trust for mqtts://, as PEM [default: the system's]
    #[arg(long, value_name = "FILE", requires = "mqtt")]
    mqtt_ca: Option<PathBuf>,
    /// This probe's certificate and private key, in one PEM file
    #[arg(long, value_name = "FILE", requires = "mqtt")]
    mqtt_cert: Option<PathBuf>,
}

pub(super) struct Broker {
    pub(super) options: MqttOptions,
    /// What every topic begins with.
    pub(super) topic: String,
    pub(super) is_secure: bool,
}

/// Its address, without the credentials.
impl fmt::Display for Broker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (host, port) = self.options.broker_address();
        write!(f, "the MQTT broker {host}:{port}")
    }
}

impl MqttArgs {
    /// No error quotes the URL, which may hold a password.
    pub(super) fn broker(&self) -> Result<Option<Broker>> {
        let Some(url) = &self.mqtt else { return Ok(None) };
        let (is_secure, rest) = match url.split_once("://") {
            Some(("mqtt", rest)) => (false, rest),
            Some(("mqtts", rest)) => (true, rest),
            _ => bail!("--mqtt takes a URL; write it like mqtt://HOST:1883, or mqtts://HOST:8883 for TLS"),
        };
        let (login, rest) = rest.rsplit_once('@').map_or((None, rest), |(login, rest)| (Some(login), rest));
        let (server, prefix) = rest.split_once('/').unwrap_or((rest, ""));
        let (host, port) = match server.rsplit_once(':').filter(|_| !server.ends_with(']')) {
            Some((host, port)) => (host, port.parse().ok().context("--mqtt: the port is not a number up to 65535")?),
            None => (server, if is_secure { 8883 } else { 1883 }),
        };
        ensure!(!host.is_empty(), "--mqtt names no host; write it like mqtt://HOST:1883");
        let site = self.site.clone().unwrap_or_else(|| gethostname::gethostname().to_string_lossy().into_owned());
        let topic = topic(&decoded(prefix.trim_matches('/')), &site)?;
        // A broker drops a client when another comes under the same name.
        let client =
            format!("tetrascope-{site}-{}-{}", std::process::id(), jiff::Timestamp::now().subsec_microsecond());
        let mut options = MqttOptions::new(client, host, port);
        options.set_keep_alive(KEEP_ALIVE).set_max_packet_size(1 << 10, LARGEST_PACKET);
        if let Some(login) = login {
            let (user, password) = match login.split_once(':') {
                Some((user, password)) => (user, decoded(password)),
                None => (login, std::env::var(PASSWORD_VARIABLE).unwrap_or_default()),
            };
            options.set_credentials(decoded(user), password);
        }
        if is_secure {
            options.set_transport(Transport::Tls(TlsConfiguration::Rustls(Arc::new(self.tls()?))));
        } else {
            ensure!(self.mqtt_ca.is_none() && self.mqtt_cert.is_none(), "certificates are for TLS; write mqtts://");
        }
        Ok(Some(Broker { options, topic, is_secure }))
    }

    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds in seconds on a small probe")]
    fn tls(&self) -> Result<ClientConfig> {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(match &self.mqtt_ca {
            Some(path) => certificates(path)?,
            None => rustls_native_certs::load_native_certs().certs,
        });
        ensure!(!roots.is_empty(), "there is no certificate to trust; give the broker's authority with --mqtt-ca");
        let builder = ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
        let builder = builder.with_safe_default_protocol_versions()?.with_root_certificates(roots);
        let Some(path) = &self.mqtt_cert else { return Ok(builder.with_no_client_auth()) };
        let chain = certificates(path)?;
        let remedy = || {
            let name = path.display();
            format!(
                "{name}: has no key that fits; append the certificate's own, unencrypted: openssl pkey -in KEY >> {name}"
            )
        };
        let key = PrivateKeyDer::from_pem_file(path).with_context(remedy)?;
        let key = builder.crypto_provider().key_provider.load_private_key(key).with_context(remedy)?;
        let own = CertifiedKey::new(chain, key);
        // Only the broker has to understand it. One of version 1, as Mosquitto's manual makes, cannot be read here.
        let is_mismatched = own.keys_match() == Err(rustls::InconsistentKeys::KeyMismatch.into());
        ensure!(!is_mismatched, remedy());
        Ok(builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(own))))
    }
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

fn topic(prefix: &str, site: &str) -> Result<String> {
    let is_plain = |text: &str| text.len() <= 200 && !text.contains(|c: char| "+#?".contains(c) || c.is_control());
    ensure!(is_plain(prefix), "--mqtt: the path is not fit for a topic; keep it short, without +, # or ?");
    ensure!(
        is_plain(site) && !site.is_empty() && !site.contains('/'),
        "the site {site:?} is not fit for a topic; give --site a short name without /, +, # or ?"
    );
    Ok(format!("{}/{site}", if prefix.is_empty() { "tetrascope" } else { prefix }))
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let pem = std::fs::read(path).with_context(|| format!("{}: cannot be read", path.display()))?;
    let found: Vec<_> = CertificateDer::pem_slice_iter(&pem).map_while(Result::ok).collect();
    ensure!(!found.is_empty(), "{}: holds no certificate; give one in PEM form", path.display());
    Ok(found)
}

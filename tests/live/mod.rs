//! Live sources and outputs, against senders, a SoapySDR driver and a broker that the tests run on loopback.

mod dongle;
mod endings;
mod feeds;
mod mqtt;
mod outputs;
pub(crate) mod rig;
mod rtltcp;
#[cfg(feature = "soapysdr")]
mod soapy;

#[test]
fn a_build_without_a_feature_says_how_to_get_it() {
    for (is_built, input, remedy) in [
        (cfg!(feature = "soapysdr"), "soapy:driver=rtlsdr", ["libsoapysdr-dev", "--features soapysdr"]),
        (cfg!(feature = "pcap"), "iface:lo", ["libpcap-dev", "--features pcap"]),
    ] {
        if !is_built {
            crate::support::tetrascope(&["decode", input]).fails(2, &remedy);
        }
    }
}

//! Whom the addresses on the air stand for: aliases, and the SSIs of visitors (EN 300 392-1 clauses 7.2.2 and 7.2.3).

use std::collections::BTreeMap;

use crate::language::lookup::*;
use crate::track::{Address, forget_oldest};
use crate::types::tree::Stored;
use crate::{Layer, Mni, Pdu, Ssi, Tsi};

views! {
    Addressed: Mac "MAC-*";
    Update: Mm "U-LOCATION-UPDATE-DEMAND" | "D-LOCATION-UPDATE-*";
    Groups: Mm "D-LOCATION-UPDATE-ACCEPT" | "D-ATTACH-DETACH-*";
    Service: Ss "*";
}

const MOST_ALIASES: usize = 32_768;
/// An alias that is withdrawn serves so much longer, for acknowledgements and retransmissions.
const GRACE_SECONDS: f64 = 10.0;

/// An address on the air.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct OnAir {
    network: Option<Mni>,
    ssi: u32,
    /// A USSI, which may have the number of a radio that is at home here.
    is_unexchanged: bool,
}

#[derive(Debug)]
struct Alias {
    owner: Address,
    used: f64,
    valid_until: f64,
}

/// They hold in all cells of a network.
#[derive(Debug, Default)]
pub(crate) struct Aliases(BTreeMap<OnAir, Alias>);

impl OnAir {
    fn of(ssi: u32, pdu: &Pdu) -> Self {
        Self { network: pdu.cell.and_then(|cell| Mni::new(cell.mcc, cell.mnc)), ssi, is_unexchanged: false }
    }
}

impl Alias {
    fn withdraw(&mut self, time: f64) {
        self.valid_until = self.valid_until.min(time + GRACE_SECONDS);
    }
}

/// The alias under which a radio names its true identity, as it does when it is commanded to (clause 16.4.3).
pub(super) fn revealed_by(pdu: &Pdu) -> Option<Address> {
    let alias = pdu.ssi.filter(|_| pdu.name == "U-LOCATION-UPDATE-DEMAND" && pdu.owner.is_some())?;
    find!(Addressed(pdu.tree).ussi).is_none().then_some(Address::Ssi(alias))
}

impl Aliases {
    /// Whom an address in `pdu` stands for.
    pub(super) fn owner(&mut self, address: Address, pdu: &Pdu) -> Address {
        let Address::Ssi(ssi) = address else { return address };
        self.look_up(OnAir::of(ssi, pdu), pdu.time).unwrap_or(address)
    }

    /// Learns what `pdu` says of aliases, sets its [`owner`](Pdu::owner), and returns whom it is from or for.
    pub(super) fn take(&mut self, pdu: &mut Pdu) -> Option<Address> {
        let has_lessons = pdu.tree.layer(Layer::Mm).or_else(|| pdu.tree.layer(Layer::Ss)).is_some();
        if has_lessons || !self.0.is_empty() {
            let on_air =
                OnAir { is_unexchanged: find!(Addressed(pdu.tree).ussi).is_some(), ..OnAir::of(pdu.ssi?, pdu) };
            if has_lessons {
                self.learn(on_air, pdu);
            }
            pdu.owner = self.look_up(on_air, pdu.time);
            if let (true, Some(Address::Tsi(tsi))) = (on_air.is_unexchanged, pdu.owner) {
                let mut header = pdu.tree.layers.iter_mut().flat_map(|nodes| &mut nodes.entries);
                header.find(|entry| entry.field.name == name!(Addressed.ussi))?.value = Stored::Foreign(tsi);
            }
        }
        pdu.address()
    }

    fn look_up(&mut self, on_air: OnAir, time: f64) -> Option<Address> {
        let alias = self.0.get_mut(&on_air).filter(|alias| time <= alias.valid_until)?;
        alias.used = time;
        Some(alias.owner)
    }

    /// Clauses 16.4.1.1, 16.4.2, 16.6.1 and 16.8.
    fn learn(&mut self, on_air: OnAir, pdu: &Pdu) {
        let mm = Update::of(&pdu.tree);
        let named = get!(mm.ssi as Address);
        let home = || Mni::new(get!(mm.address_extension.mcc as u16)?, get!(mm.address_extension.mnc as u16)?);
        let visitor =
            || Some(Tsi { mni: home().filter(|&home| Some(home) != on_air.network)?, ssi: Ssi::new(on_air.ssi)? });
        if let Some(visitor) = visitor().filter(|_| on_air.is_unexchanged) {
            self.assign(on_air, Address::Tsi(visitor), pdu.time);
        }
        let known = self.look_up(on_air, pdu.time);
        match (mm.and_then(|mm| mm.pdu()), named) {
            (Some("U-LOCATION-UPDATE-DEMAND"), Some(owner)) if !on_air.is_unexchanged => {
                // The network that a visitor's alias was given for need not be named again.
                let is_known =
                    matches!((known, owner), (Some(Address::Tsi(tsi)), Address::Ssi(it)) if tsi.ssi.value() == it);
                if !is_known {
                    self.assign(on_air, owner, pdu.time);
                }
            }
            (Some(name @ ("D-LOCATION-UPDATE-ACCEPT" | "D-LOCATION-UPDATE-PROCEEDING")), Some(Address::Ssi(alias))) => {
                let migrates = alias != on_air.ssi || name == "D-LOCATION-UPDATE-PROCEEDING";
                let owner =
                    known.or(visitor().filter(|_| migrates).map(Address::Tsi)).unwrap_or(Address::Ssi(on_air.ssi));
                let alias = OnAir::of(alias, pdu);
                // A radio has one alias in a network.
                for (_, old) in self.0.iter_mut().filter(|(it, old)| it.network == alias.network && old.owner == owner)
                {
                    old.withdraw(pdu.time);
                }
                self.assign(alias, owner, pdu.time);
            }
            _ if pdu.name == "U-ITSI-DETACH" => _ = self.0.entry(on_air).and_modify(|alias| alias.withdraw(pdu.time)),
            _ => {}
        }
        let (groups, service) = (Groups::of(&pdu.tree), Service::of(&pdu.tree));
        let attached =
            each!(groups.group_identity_downlink).map(|it| (get!(it.v_gssi as u32), get!(it.gssi as Address)));
        let assigned =
            each!(service.group_assignment).map(|it| (get!(it.v_gssi as u32), get!(it.group_ssi as Address)));
        for (alias, group) in attached.chain(assigned).filter_map(|(alias, group)| alias.zip(group)) {
            self.assign(OnAir::of(alias, pdu), group, pdu.time);
        }
    }

    fn assign(&mut self, on_air: OnAir, owner: Address, time: f64) {
        if owner == Address::Ssi(on_air.ssi) {
            self.0.remove(&on_air);
        } else {
            forget_oldest(&mut self.0, MOST_ALIASES, |alias| alias.used);
            self.0.insert(on_air, Alias { owner, used: time, valid_until: f64::INFINITY });
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::track::tetra::flow::Heard;
    use crate::{Filter, Names};

    const TEXT: &str = "pre_coded_status=40000";
    const FINLAND: &str = "address_extension.mcc=244 address_extension.mnc=5";

    fn status(time: f64, from: &str) -> String {
        format!("{time} {from} U-STATUS called_party_type_identifier=1 called_party_ssi=1002 {TEXT}\n")
    }

    fn names() -> Names {
        let mut names = Names::default();
        names.insert(1001, "Engine 1");
        names
    }

    #[test]
    fn clause_7_2_2_an_alias_stands_for_its_owner_until_that_detaches() {
        let script = format!(
            "1 1001 D-LOCATION-UPDATE-ACCEPT ssi=777777
            {}2.5 1002 D-STATUS calling_party_type_identifier=1 calling_party_address_ssi=1001 {TEXT}
            3 777777 U-ITSI-DETACH\n{}",
            status(2.0, "777777"),
            status(20.0, "777777")
        );
        let heard = Heard::of(&script).with_names(names());
        assert_eq!(heard.rows("message", "from to"), ["1001 1002", "777777 1002"]);
        assert_eq!(heard.rows("pdu", "ssi ssi_name owner_ssi")[1], "777777 Engine 1 1001");
        assert_eq!(heard.notes(), [""; 0]);
        assert!(heard.tracker.subscribers().any(|radio| radio.ssi.to_string() == "1001" && radio.time > 2.9));
        assert_eq!(Heard::downlink_of(&script).rows("message", "from"), ["1001"]);
        let status = heard.pdus.iter().find(|pdu| pdu.name == "U-STATUS").unwrap();
        let synopsis = status.synopsis(&names());
        assert_eq!((&*synopsis.from, synopsis.details.contains("alias 777777")), ("1001 (Engine 1)", true));
        for filter in ["owner_ssi == 1001", r#"ssi == "Engine 1""#] {
            assert!(filter.parse::<Filter>().unwrap().matches(status, &names()), "{filter}");
        }
    }

    #[test]
    fn clause_7_2_2_a_new_alias_keeps_the_owner_and_an_old_one_may_go_to_another() {
        let script = format!(
            "1 1001 D-LOCATION-UPDATE-ACCEPT ssi=777777
            2 777777 D-LOCATION-UPDATE-ACCEPT ssi=888888
            3 1003 D-LOCATION-UPDATE-ACCEPT ssi=777777\n{}{}",
            status(20.0, "888888"),
            status(21.0, "777777")
        );
        assert_eq!(Heard::of(&script).rows("message", "from"), ["1001", "1003"]);
    }

    #[test]
    fn clause_7_2_2_a_radio_has_one_alias_under_whichever_address_it_gets_the_next() {
        let script = format!(
            "1 1001 D-LOCATION-UPDATE-ACCEPT ssi=777777\n2 1001 D-LOCATION-UPDATE-ACCEPT ssi=888888\n{}{}",
            status(20.0, "777777"),
            status(21.0, "888888")
        );
        assert_eq!(Heard::of(&script).rows("message", "from"), ["777777", "1001"]);
    }

    #[test]
    fn clause_7_2_3_a_visitor_is_not_the_radio_at_home_with_its_number() {
        let script = format!(
            "1 1001 ussi U-LOCATION-UPDATE-DEMAND location_update_type=1 {FINLAND}
            1.2 1001 ussi D-LOCATION-UPDATE-PROCEEDING ssi=777777 {FINLAND}
            1.4 777777 U-LOCATION-UPDATE-DEMAND location_update_type=6 ssi=1001 {FINLAND}
            1.6 777777 D-LOCATION-UPDATE-ACCEPT ssi=777777 {FINLAND}\n{}{}",
            status(2.0, "777777"),
            status(3.0, "1001")
        );
        let heard = Heard::of(&script).with_names(names());
        assert_eq!(heard.rows("message", "from from_name"), ["244-5-1001 -", "1001 Engine 1"]);
        let pdus = heard.rows("pdu", "owner_network owner_ssi ssi_name mm.ssi_name mac.ussi_name");
        assert_eq!(pdus[..5], ["244-5 1001 - - -"; 5]);
    }

    #[test]
    fn clause_7_2_2_a_visiting_group_is_known_by_its_own_identity() {
        let script = r#"
            1 1001 D-ATTACH-DETACH-GROUP-IDENTITY group_identity_downlink=[{"group_identity_address_type":3,"gssi":5001,"address_extension":{"mcc":244,"mnc":5},"v_gssi":9001}]
            2 9001 D-SETUP call_identifier=7 basic_service_information.communication_type=1"#;
        assert_eq!(Heard::of(script).rows("call", "called"), ["244-5-5001"]);
    }

    #[test]
    fn clause_7_2_6_a_party_of_another_network_shows_it_and_gets_no_local_name() {
        let set_up = |time, mcc, mnc| {
            format!(
                "{time} 500{time} D-SETUP call_identifier={time} basic_service_information.communication_type=1 \
                transmission_grant=3 calling_party_type_identifier=2 calling_party_address_ssi=1001 \
                calling_party_extension.mcc={mcc} calling_party_extension.mnc={mnc}\n"
            )
        };
        let mut names = names();
        names.insert_tsi("244-6-1001".parse().unwrap(), "Visitor");
        let heard = Heard::of(&(set_up(1, 244, 5) + &set_up(2, 1, 1) + &set_up(3, 244, 6))).with_names(names.clone());
        assert_eq!(
            heard.rows("call", "caller caller_name talk_spurts.ssi"),
            ["244-5-1001 - 244-5-1001", "1001 Engine 1 1001", "244-6-1001 Visitor 244-6-1001"]
        );
        assert_eq!(
            heard.rows("pdu", "cmce.calling_party_address_ssi cmce.calling_party_address_ssi_name"),
            ["1001 -", "1001 Engine 1", "1001 Visitor"]
        );
        let senders = heard.pdus.iter().filter(|pdu| pdu.name == "D-SETUP").map(|pdu| pdu.synopsis(&names).from);
        assert_eq!(senders.collect::<Vec<_>>(), ["244-5-1001", "1001 (Engine 1)", "244-6-1001 (Visitor)"]);
    }
}

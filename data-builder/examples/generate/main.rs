//! `generate OBJECTS DIR` invents a registry with the shape of the real ones, for tests and benchmarks.
//!
//! | File | Holds |
//! | --- | --- |
//! | `registry.db` | RPSL, unsorted as real dumps are. |
//! | `rpki.json` | A validator's export of ROA payloads. |
//! | `table.txt`, `routes.db` | A BGP table, and route objects. |
//! | `probes.txt` | The paths of lookups, for networks that are chosen uniformly. |
//!
//! The seeds are fixed, so one size always gives the same bytes. Adding, removing or reordering a draw of a
//! random number changes all that follows it, and with it what the benchmarks measure.
//!
//! Holders, organisations and people are numbers, from which their names and handles are derived. So one
//! object can refer to another without looking it up. Holder `n` has organisation `n` and AS number `n + 1`.

mod networks;
mod routes;
mod words;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use fastrand::Rng;
use rdap_edge::resource::{DomainName, Range, Space};

use self::networks::Network;
use self::words::{Dates, Details, Person, city, country, dates, person, word};

/// IPv4 networks per hundred objects.
const IPV4: usize = 53;
/// IPv6 networks per hundred objects.
const IPV6: usize = 11;
/// AS numbers per hundred objects.
const AUTNUMS: usize = 1;
/// Reverse zones per hundred objects. Their nameservers are extra, two to a holder.
const DOMAINS: usize = 7;
/// Organisations per hundred objects.
const ORGANISATIONS: usize = 8;
/// People per hundred objects.
const PEOPLE: usize = 11;
/// Holders per hundred objects. Each has an organisation, a role and a maintainer.
const HOLDERS: usize = 1;
/// ROA payloads per hundred objects.
const ROAS: usize = 7;
/// Routes per hundred objects. They do not count as objects themselves.
const ROUTES: usize = 50;
/// The most lines in `probes.txt`.
const PROBES: usize = 200_000;

/// The writer of `registry.db` and `rpki.json`.
struct Registry {
    /// The source of the random numbers for the networks and for both files.
    rng: Rng,
    /// The file `registry.db`.
    out: BufWriter<File>,
    /// One hundredth of the number of objects.
    percent: usize,
}

fn main() -> Result<()> {
    let usage = "usage: generate OBJECTS DIR";
    let objects: usize = std::env::args().nth(1).context(usage)?.parse().context(usage)?;
    let directory = PathBuf::from(std::env::args().nth(2).context(usage)?);
    std::fs::create_dir_all(&directory)?;
    let create = |name| anyhow::Ok(BufWriter::new(File::create(directory.join(name))?));

    let percent = (objects / 100).max(1);
    let mut registry = Registry { rng: Rng::with_seed(9910), out: create("registry.db")?, percent };
    let mut networks =
        networks::generate(&mut registry.rng, IPV4 * percent, IPV6 * percent, HOLDERS * percent);
    registry.rng.shuffle(&mut networks);
    networks.iter().try_for_each(|network| registry.network(network))?;
    registry.domains(&networks)?;
    registry.autnums()?;
    registry.entities()?;
    registry.out.flush()?;

    let mut probes = create("probes.txt")?;
    networks.iter().take(PROBES).try_for_each(|network| writeln!(probes, "/ip/{}", network.range.last()))?;
    probes.flush()?;
    routes::write(&networks, ROUTES * percent, create("table.txt")?, create("routes.db")?)?;
    registry.roas(&networks, create("rpki.json")?)
}

/// Returns the name of a holder's maintainer. That of holder 0, which has the most networks, is easy to
/// search for.
fn maintainer(holder: usize) -> String {
    if holder == 0 { "LARGEST-MNT".into() } else { format!("{}{holder}-MNT", word(holder).to_uppercase()) }
}

/// Returns the handle of a holder's role, which is its technical and abuse contact.
fn role(holder: usize) -> String {
    format!("{}{holder}-GEN", &word(holder)[..2].to_uppercase())
}

/// Returns the handle of an organisation.
fn organisation(id: usize) -> String {
    format!("ORG-{}{id}-GEN", &word(id)[..3].to_uppercase())
}

impl Registry {
    /// Writes one RPSL object with the attributes that all have, and leaves out those with an empty value.
    fn object(&mut self, attributes: &[(&str, &str)], holder: usize) -> Result<()> {
        let (maintainer, Dates { created, changed }) = (maintainer(holder), dates(&mut self.rng));
        let last =
            [("mnt-by", &*maintainer), ("created", &created), ("last-modified", &changed), ("source", "GEN")];
        for (name, value) in attributes.iter().chain(&last).filter(|(_, value)| !value.is_empty()) {
            writeln!(self.out, "{name}:{:width$}{value}", "", width = 15 - name.len())?;
        }
        Ok(writeln!(self.out)?)
    }

    /// Writes an `inetnum` or `inet6num`. Four in ten assignments are named after a customer of the holder.
    fn network(&mut self, &Network { range, holder, depth }: &Network) -> Result<()> {
        let customer = self.rng.usize(..ORGANISATIONS * self.percent);
        let is_customers = depth > 1 && self.rng.u8(..10) < 4;
        let owner = if is_customers { customer } else { holder };
        let name = match self.rng.u8(..3) {
            0 => format!("{}-NET", word(owner)),
            1 => format!("{}-{}-POOL", word(owner), city(&mut self.rng)),
            _ => format!("{}-{}", word(owner), self.rng.u32(..100_000)),
        };
        let status = match depth {
            0 => "ALLOCATED UNSPECIFIED",
            _ if self.rng.u32(..5000) == 0 => "RESERVED",
            1 => "ALLOCATED PA",
            _ => "ASSIGNED PA",
        };
        let admin =
            if is_customers { person(customer * PEOPLE / ORGANISATIONS).handle } else { role(holder) };
        let org = if depth == 1 || is_customers && self.rng.u8(..3) == 0 {
            organisation(owner)
        } else {
            String::new()
        };
        let remark = if holder % 4 == 0 {
            format!("Send abuse reports to abuse@{}.example", word(holder).to_lowercase())
        } else {
            String::new()
        };
        let (class, key) = if range.space() == Space::V6 {
            ("inet6num", range.to_string())
        } else {
            ("inetnum", range.default_handle())
        };
        let (descr, place) = (words::company(owner), city(&mut self.rng));
        let head = [
            (class, &*key),
            ("netname", &name.to_uppercase()),
            ("descr", &descr),
            ("descr", &place),
            ("country", country(holder)),
        ];
        let rest = [
            ("org", &*org),
            ("admin-c", &admin),
            ("tech-c", &role(holder)),
            ("status", status),
            ("remarks", &remark),
        ];
        self.object(&[head, rest].concat(), holder)
    }

    /// Writes a reverse zone for the first /24 or /48 of each network, until there are enough distinct ones.
    fn domains(&mut self, networks: &[Network]) -> Result<()> {
        let mut seen = std::collections::HashSet::new();
        let zone = |network: &Network| {
            let length = if network.range.space() == Space::V6 { 48 } else { 24 };
            Some((
                DomainName::zones_of(Range::prefix(network.range.first().address(), length)?).pop()?,
                network.holder,
            ))
        };
        for (name, holder) in networks
            .iter()
            .filter_map(zone)
            .filter(|(name, _)| seen.insert(name.clone()))
            .take(DOMAINS * self.percent)
        {
            let [first, second] =
                [1, 2].map(|number| format!("ns{number}.{}.example", word(holder).to_lowercase()));
            let role = role(holder);
            self.object(
                &[
                    ("domain", name.as_str()),
                    ("admin-c", &role),
                    ("zone-c", &role),
                    ("nserver", &first),
                    ("nserver", &second),
                ],
                holder,
            )?;
        }
        Ok(())
    }

    /// Writes each holder's `aut-num`.
    fn autnums(&mut self) -> Result<()> {
        (0..AUTNUMS * self.percent).try_for_each(|holder| {
            let (number, name) = (format!("AS{}", holder + 1), format!("{}-AS", word(holder).to_uppercase()));
            self.object(
                &[
                    ("aut-num", &number),
                    ("as-name", &name),
                    ("org", &organisation(holder)),
                    ("tech-c", &role(holder)),
                ],
                holder,
            )
        })
    }

    /// Writes the organisations, the people, and each holder's role and maintainer.
    fn entities(&mut self) -> Result<()> {
        let holders = HOLDERS * self.percent;
        for id in 0..ORGANISATIONS * self.percent {
            let (holder, Details { street, town, phone, email }) =
                (id % holders, words::details(&mut self.rng, "office", id));
            let head = [
                ("organisation", &*organisation(id)),
                ("org-name", &words::company(id)),
                ("abuse-c", &role(holder)),
            ];
            self.object(
                &[
                    &head[..],
                    &[("address", &street), ("address", &town), ("phone", &phone), ("e-mail", &email)],
                ]
                .concat(),
                holder,
            )?;
        }
        for id in 0..PEOPLE * self.percent {
            let Person { name, handle } = person(id);
            let Details { street, town, phone, email } =
                words::details(&mut self.rng, &name.replace(' ', "."), id);
            let details = [("address", &*street), ("address", &town), ("phone", &phone), ("e-mail", &email)];
            self.object(&[&[("person", &*name), ("nic-hdl", &handle)][..], &details].concat(), id % holders)?;
        }
        for holder in 0..holders {
            let Details { street, phone, email, .. } = words::details(&mut self.rng, "abuse", holder);
            let name = format!("{} Network Operations", word(holder));
            self.object(
                &[
                    ("role", &name),
                    ("nic-hdl", &role(holder)),
                    ("address", &street),
                    ("phone", &phone),
                    ("abuse-mailbox", &email),
                ],
                holder,
            )?;
            self.object(&[("mntner", &maintainer(holder)), ("admin-c", &role(holder))], holder)?;
        }
        Ok(())
    }

    /// Writes a ROA payload for each of the last networks that are prefixes, with the holder's AS as origin.
    fn roas(&mut self, networks: &[Network], mut out: BufWriter<File>) -> Result<()> {
        write!(out, r#"{{"metadata":{{"buildtime":"2026-01-01T00:00:00Z"}},"roas":["#)?;
        let prefixes = networks
            .iter()
            .rev()
            .filter(|network| network.depth > 0)
            .filter_map(|network| Some((network, network.range.prefix_length()?)));
        for (at, (Network { range, holder, .. }, length)) in prefixes.take(ROAS * self.percent).enumerate() {
            let (comma, origin, expires) =
                (if at > 0 { "," } else { "" }, holder + 1, 1_767_225_600 + self.rng.u32(..600_000));
            write!(
                out,
                "{comma}\n{{\"asn\":{origin},\"prefix\":\"{range}\",\"maxLength\":{length},\"ta\":\"gen\",\"expires\":{expires}}}"
            )?;
        }
        writeln!(out, "]}}")?;
        Ok(out.flush()?)
    }
}

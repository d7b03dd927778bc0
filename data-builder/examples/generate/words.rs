//! Invents names, contact details and dates. A function that takes only a number always gives the same result
//! for it, and one that takes an `Rng` draws from that.

use fastrand::Rng;

const SYLLABLES: [&str; 40] = [
    "al", "an", "bel", "bra", "cor", "da", "del", "en", "far", "gi", "hal", "in", "jo", "ka", "kom", "li",
    "lux", "mar", "me", "net", "nor", "ol", "pa", "qui", "ra", "ros", "sa", "sto", "tel", "tri", "ul", "ver",
    "vi", "wa", "xe", "yo", "zen", "or", "is", "um",
];

/// Returns a capitalised word of two to four syllables. Different numbers may give the same word.
pub fn word(id: usize) -> String {
    let mut rng = Rng::with_seed(id as u64);
    let word: String = (0..rng.usize(2..5)).map(|_| SYLLABLES[rng.usize(..SYLLABLES.len())]).collect();
    word[..1].to_uppercase() + &word[1..]
}

/// Returns the name of a company, with its trade and legal form. Some names are not ASCII.
pub fn company(id: usize) -> String {
    let trade = ["Telecom", "Hosting", "Logistik", "Systems", "Médias", "Bank", "Services"][id % 7];
    format!("{} {trade} {}", word(id), ["Ltd", "GmbH", "S.A.", "B.V.", "LLC"][id % 5])
}

/// Returns one of 2,000 names of cities, of which some are far more common than others.
pub fn city(rng: &mut Rng) -> String {
    word((1 << 40) + (2000.0 * rng.f64().powi(2)) as usize)
}

/// Returns the two-letter code of a holder's country.
pub fn country(holder: usize) -> &'static str {
    ["DE", "GB", "IT", "RU", "FR", "NL", "PL", "US", "BR", "JP", "ZA", "IN", "CN"][holder % 13]
}

/// An individual who is a contact.
pub struct Person {
    /// The given name and the family name.
    pub name: String,
    /// The `nic-hdl`, which no other person has.
    pub handle: String,
}

/// Returns the person with this number.
pub fn person(id: usize) -> Person {
    let (given, family) = (word((2 << 40) + id % 997), word((3 << 40) + id));
    Person { name: format!("{given} {family}"), handle: format!("{}{}{id}P-GEN", &given[..1], &family[..1]) }
}

/// The ways to reach an organisation, person or role.
pub struct Details {
    /// The house number and the street.
    pub street: String,
    /// The postal code and the city.
    pub town: String,
    /// The phone number, with a country code.
    pub phone: String,
    /// The e-mail address, under `.example`.
    pub email: String,
}

/// Returns random details, with an e-mail address for `mailbox` at the domain that `id` names.
pub fn details(rng: &mut Rng, mailbox: &str, id: usize) -> Details {
    Details {
        street: format!("{} {} Street", rng.u8(1..), word(rng.usize(..50_000))),
        town: format!("{:05} {}", rng.u32(..100_000), city(rng)),
        phone: format!("+{} {} {:07}", rng.u8(1..99), rng.u16(10..999), rng.u32(..10_000_000)),
        email: format!("{mailbox}@{}.example", word(id)).to_lowercase(),
    }
}

/// The dates of an object, as RFC 3339 text.
pub struct Dates {
    /// When the object was created.
    pub created: String,
    /// When the object was last changed.
    pub changed: String,
}

/// Returns random dates between 2001 and 2025. Most objects never change.
pub fn dates(rng: &mut Rng) -> Dates {
    let created = rng.i64(1_000_000_000..1_767_000_000);
    let changed = if rng.u8(..3) == 0 { rng.i64(created..1_767_225_600) } else { created };
    let format = |seconds| rdap_edge::response::format_time(seconds).unwrap_or_default();
    Dates { created: format(created), changed: format(changed) }
}

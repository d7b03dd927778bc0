//! Invented names. The same number always gives the same one.

use fastrand::Rng;

const SYLLABLES: [&str; 40] = [
    "al", "an", "bel", "bra", "cor", "da", "del", "en", "far", "gi", "hal", "in", "jo", "ka", "kom", "li",
    "lux", "mar", "me", "net", "nor", "ol", "pa", "qui", "ra", "ros", "sa", "sto", "tel", "tri", "ul", "ver",
    "vi", "wa", "xe", "yo", "zen", "or", "is", "um",
];

pub fn word(id: usize) -> String {
    let mut rng = Rng::with_seed(id as u64);
    let word: String = (0..rng.usize(2..5)).map(|_| SYLLABLES[rng.usize(..SYLLABLES.len())]).collect();
    word[..1].to_uppercase() + &word[1..]
}

pub fn company(id: usize) -> String {
    let trade = ["Telecom", "Hosting", "Logistik", "Systems", "Médias", "Bank", "Services"][id % 7];
    format!("{} {trade} {}", word(id), ["Ltd", "GmbH", "S.A.", "B.V.", "LLC"][id % 5])
}

pub fn city(rng: &mut Rng) -> String {
    word((1 << 40) + (2000.0 * rng.f64().powi(2)) as usize)
}

pub fn country(holder: usize) -> &'static str {
    ["DE", "GB", "IT", "RU", "FR", "NL", "PL", "US", "BR", "JP", "ZA", "IN", "CN"][holder % 13]
}

/// Name and handle.
pub fn person(id: usize) -> (String, String) {
    let (given, family) = (word((2 << 40) + id % 997), word((3 << 40) + id));
    (format!("{given} {family}"), format!("{}{}{id}P-GEN", &given[..1], &family[..1]))
}

/// Street, town, phone and e-mail.
pub fn details(rng: &mut Rng, mailbox: &str, id: usize) -> [String; 4] {
    [
        format!("{} {} Street", rng.u8(1..), word(rng.usize(..50_000))),
        format!("{:05} {}", rng.u32(..100_000), city(rng)),
        format!("+{} {} {:07}", rng.u8(1..99), rng.u16(10..999), rng.u32(..10_000_000)),
        format!("{mailbox}@{}.example", word(id)).to_lowercase(),
    ]
}

/// When an object was created and last changed. Most never change.
pub fn stamps(rng: &mut Rng) -> (String, String) {
    let created = rng.i64(1_000_000_000..1_767_000_000);
    let changed = if rng.u8(..3) == 0 { rng.i64(created..1_767_225_600) } else { created };
    let format = |seconds| rdap_edge::response::format_time(seconds).unwrap_or_default();
    (format(created), format(changed))
}

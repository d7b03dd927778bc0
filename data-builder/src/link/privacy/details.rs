//! Lists the phone numbers, address lines, ids and names on a card, and says how widely each is searched for.

use rdap_edge::record::{Entity, Kind};

use super::names::{ends_in_legal_form, is_business, spellings};
use super::numbers::Number;
use super::phrases::Phrase;

/// The fewest bytes of an address line or id that is searched for. Anything shorter could be something else.
const SHORTEST_TEXT: usize = 7;
/// The fewest bytes of a street that is searched for in every record. It leaves out `Suite 1000`.
const SHORTEST_STREET: usize = 12;
/// The fewest digits with which an id that has letters cannot be a name.
const FEWEST_ID_DIGITS: usize = 5;
/// The fewest bytes of a name that is searched for. It admits `Li Wei`, or the same in Chinese.
const SHORTEST_NAME: usize = 4;
/// The words for a street, and their abbreviations.
const STREET_WORDS: &str = "alley av ave avenida avenue blvd boulevard bulevardul cad caddesi calle carrer \
    carrera chemin close corso court crescent drive gardens highway impasse jalan jl lane piazza place \
    plaza prospekt quai rd road row rua rue sokak square st strada street terrace ul ulica ulice ulitsa \
    utca via viale way ул улица";
/// The same for the languages that join the word to the street's name.
const STREET_ENDINGS: &str = "allee gade gasse gata gatan gracht katu laan platz plein str straat strasse \
    straße vägen veien vej weg";

/// Where a detail is removed, from the narrowest to the widest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// In the remarks and cards of the records that have its owner as a contact, since elsewhere it could be
    /// something else.
    Contacts,
    /// In all text, unless it turns out to be somebody else's too. It then has the reach `Contacts`.
    Everywhere,
    /// In all text, whoever else has it.
    Always,
}

/// The form in which a detail is searched for.
#[derive(Clone, Copy)]
pub enum Form {
    /// A phone number, or an id of digits.
    Number(Number),
    /// An address line, or an id with letters.
    Line(Phrase),
    /// A name.
    Name(Phrase),
}

/// One thing to remove, other than an e-mail address.
#[derive(Clone, Copy)]
pub struct Detail {
    /// What is searched for.
    pub form: Form,
    /// Where it is removed.
    pub reach: Reach,
    /// Whether it is a line that cannot be a company's name: a postal address, or an id.
    pub is_unmistakable: bool,
}

impl Detail {
    /// Returns a hash that stands for the detail.
    pub fn fingerprint(&self) -> u64 {
        match self.form {
            Form::Number(number) => number.fingerprint(),
            Form::Line(phrase) | Form::Name(phrase) => phrase.fingerprint,
        }
    }

    /// Returns a name as a detail, or `None` if it is too short to be searched for.
    pub fn name(text: &str, reach: Reach) -> Option<Detail> {
        let phrase = Phrase::parse(text).filter(|_| text.len() >= SHORTEST_NAME)?;
        Some(Detail { form: Form::Name(phrase), reach, is_unmistakable: false })
    }
}

/// Returns whether a line of an address could lead to a person's home. A line without a number, such as a
/// town, does not. Nor does an employer such as `Tele2` or `Level 3 Ltd`, which people often give as their
/// first line.
fn is_private_address(line: &str) -> bool {
    let mut words = line.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let starts_with_digit = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
    let is_number =
        |word: &str| starts_with_digit(word) || word.bytes().filter(u8::is_ascii_digit).count() > 1;
    let starts_with_number =
        line.split(' ').next().is_some_and(|word| starts_with_digit(word) && !word.contains('&'));
    words.any(is_number) && (starts_with_number || !ends_in_legal_form(line))
}

/// Returns whether an address line may be a street with a house number. `Level 3 Parent` passes too.
fn is_street(line: &str) -> bool {
    let is_house_number = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_digit())
            && word.chars().filter(|c| c.is_alphabetic()).count() <= 1
    };
    line.len() >= SHORTEST_STREET
        && line.split([' ', ',']).any(is_house_number)
        && line.contains(char::is_alphabetic)
        && !is_business(line)
}

/// Returns whether an address line has a word for a street.
fn has_street_word(line: &str) -> bool {
    line.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| {
        STREET_WORDS.split(' ').any(|listed| listed == word)
            || STREET_ENDINGS.split(' ').any(|ending| word.ends_with(ending))
    })
}

fn reach_if(is_distinctive: bool, widest: Reach) -> Reach {
    if is_distinctive { widest } else { Reach::Contacts }
}

/// Returns an entity's phone numbers, private address lines and public ids. Those that are unlikely to occur
/// by chance get the reach `widest`.
pub fn contact_details(Entity { card, public_ids, .. }: &Entity, widest: Reach) -> Vec<Detail> {
    let ids = public_ids.iter().map(|id| &id.identifier[..]);
    let (lettered_ids, numeric_ids): (Vec<_>, Vec<_>) = ids.partition(|id| id.contains(char::is_alphabetic));
    let after_name = card.name.split_once('+').map(|(_, number)| number);
    let phones = card.phones.iter().map(|phone| &phone.number[..]).chain(after_name).flat_map(Number::all_in);
    let numbers = phones.chain(numeric_ids.into_iter().filter_map(Number::parse)).map(|number| Detail {
        form: Form::Number(number),
        reach: reach_if(number.is_distinctive(), widest),
        is_unmistakable: false,
    });

    let line = |text: &str, is_distinctive, is_unmistakable| {
        let phrase = Phrase::parse(text).filter(|_| text.len() >= SHORTEST_TEXT)?;
        Some(Detail { form: Form::Line(phrase), reach: reach_if(is_distinctive, widest), is_unmistakable })
    };
    let digits = |id: &str| id.bytes().filter(u8::is_ascii_digit).count();
    let lines = card.addresses.iter().flat_map(|address| address.lines());
    let parts = lines.flat_map(|line| line.split(',').filter(|_| line.contains(',')).chain([line]));
    let streets = parts.map(str::trim).filter(|part| is_private_address(part));
    numbers
        .chain(streets.filter_map(|street| line(street, is_street(street), has_street_word(street))))
        .chain(
            lettered_ids
                .into_iter()
                .filter_map(|id| line(id, digits(id) > 0, digits(id) >= FEWEST_ID_DIGITS)),
        )
        .collect()
}

/// Returns the spellings of an entity's names. A name of one word, or one that reads as a company's, is
/// searched for only near its owner, unless `widest` is [`Reach::Always`]. Even then that holds for a role's
/// name such as `Network Operations`, which many others have.
pub fn names(Entity { card, .. }: &Entity, widest: Reach) -> Vec<Detail> {
    let names = card.other_names.iter().map(|name| &name.text[..]).chain(card.own_name());
    let detail = |name: String| {
        let is_full_name = name.contains(' ') && !is_business(&name);
        Detail::name(
            &name,
            reach_if(is_full_name || widest == Reach::Always && card.kind != Kind::Group, widest),
        )
    };
    names.flat_map(spellings).filter_map(detail).collect()
}

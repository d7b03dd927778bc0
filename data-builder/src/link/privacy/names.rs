//! Tells a person's name from a company's, and gives the ways in which a name is written.

use rdap_edge::text::fold;

use super::emails::fingerprint;

/// The words that separate a sole trader's own name from the name of the business.
const TRADING_AS: [&str; 4] = [" trading as ", " t/a ", " dba ", " d/b/a "];
/// The last words that mark a line as a company's name.
const LEGAL_FORMS: &str = "ab ag as bv co communications corp corporation gmbh inc kg limited llc llp ltd \
    ltda nv oy plc sa sarl sas spa srl";
/// Words that companies and their departments have in their names, and that people and streets do not.
const BUSINESS_WORDS: &str = "abuse admin administrator association bank broadband company consulting \
    cooperative department enterprises group holding holdings hosting hostmaster internet isp media network \
    networks noc operations partners pty services solutions support systems team technologies technology \
    telecom telecommunications telekom telephone university wireless";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}

/// Returns whether the last word of a line is a legal form, such as `Ltd.`.
pub fn ends_in_legal_form(line: &str) -> bool {
    is_among(LEGAL_FORMS, &line.rsplit(' ').next().unwrap_or_default().replace('.', ""))
}

/// Returns whether a line reads as the name of a company or a department.
pub fn is_business(line: &str) -> bool {
    ends_in_legal_form(line)
        || line.split(|c: char| !c.is_alphanumeric()).any(|word| is_among(BUSINESS_WORDS, word))
}

/// Returns the folded words of a name, with one space between them.
fn normalised(name: &str) -> String {
    fold(name).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Returns what a [`normalised`] name has before "trading as", or `None` if it has no such words.
fn trader(name: &str) -> Option<&str> {
    TRADING_AS.iter().find_map(|words| name.split_once(words)).map(|(own, _)| own.trim_end_matches(','))
}

/// Returns whether a name says that an individual trades under it. `Acme Ltd trading as Wren` does not.
pub fn is_sole_trader(name: &str) -> bool {
    // Few names have four words, so most need not be folded.
    name.split(' ').nth(3).is_some()
        && trader(&normalised(name)).is_some_and(|own| {
            (2..=5).contains(&own.split(' ').count())
                && !own.contains(|c: char| c.is_ascii_digit() || c == '&')
                && !is_business(own)
        })
}

/// Drops the initials from a name's words, if two words are left without them.
fn drop_initials(words: &mut Vec<&str>) {
    let is_initial =
        |word: &str| word.trim_end_matches('.').len() == 1 && word.starts_with(char::is_alphabetic);
    if words.iter().filter(|word| !is_initial(word)).count() >= 2 {
        words.retain(|word| !is_initial(word));
    }
}

/// Returns a hash of a name, or `None` if it has no words. It is the same for `Jane Quill`, `QUILL, Jane M.`
/// and `Jane Quill trading as Quill IT`.
pub fn name_fingerprint(name: &str) -> Option<u64> {
    let name = normalised(name);
    let own = trader(&name).unwrap_or(&name);
    let mut words = own.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    drop_initials(&mut words);
    words.into_iter().map(fingerprint).reduce(u64::wrapping_add)
}

/// Returns the ways in which others may write a name: as it is, and bare. A bare name lacks initials, a
/// business, a legal form, and any number or address that follows it. One of two words may be reversed.
pub fn spellings(name: &str) -> Vec<String> {
    let name = normalised(name);
    let is_of_name = |word: &&str| !word.contains('@') && word.starts_with(char::is_alphabetic);
    let mut words: Vec<&str> = trader(&name).unwrap_or(&name).split(' ').take_while(is_of_name).collect();
    words.pop_if(|last| ends_in_legal_form(last));
    drop_initials(&mut words);
    let bare = match words[..] {
        [] | [_] => Vec::new(),
        [first, last] => vec![format!("{first} {last}"), format!("{last} {first}")],
        _ => vec![words.join(" ")],
    };
    [vec![name], bare].concat()
}

//! Says why a text is no value, where the text shows what its writer meant.

use super::host::{parse_host, parse_plain};
use crate::text::{authority, clip};

/// The most digits of a number that a message repeats.
const SHOWN_DIGITS: usize = 40;

/// Returns a sentence that names the fault in a text, which is in lower case and has no defanging.
pub(super) fn cause(text: &str) -> Option<String> {
    let is_name = text.contains('.') && text.contains(|c: char| c.is_alphabetic() && !c.is_ascii_hexdigit());
    let host = if text.contains("://") { authority(text) } else { text };
    of_number(text)
        .or_else(|| of_block(text))
        .or_else(|| of_ipv4(host))
        .or_else(|| of_several(text))
        .or_else(|| is_name.then(|| "Host names are not resolved.".into()))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn of_number(text: &str) -> Option<String> {
    let after_as = text.strip_prefix("asn").or(text.strip_prefix("as")).map(str::trim_start);
    let number = after_as.unwrap_or(text);
    if is_digits(number) {
        return Some("It is too large for an AS number, which is at most 4294967295.".into());
    }
    if number.contains("e+") && number.replace(',', ".").parse::<f64>().is_ok() {
        return Some("It is in scientific notation, in which a spreadsheet drops digits.".into());
    }
    number.split_once('.').filter(|(high, low)| is_digits(high) && is_digits(low))?;
    Some(match after_as {
        Some(_) => "Each half of an AS number with a dot is at most 65535.".into(),
        None => "It may be a decimal, part of an address, or an AS number, which needs AS before it.".into(),
    })
}

fn of_block(text: &str) -> Option<String> {
    if let Some((first, length)) = text.split_once('/') {
        let bits = if parse_plain(first)?.is_ipv4() { 32 } else { 128 };
        return match parse_plain(length) {
            Some(_) => Some("What follows the slash is no netmask for this address.".into()),
            None => is_digits(length).then(|| format!("The length of this prefix can be at most {bits}.")),
        };
    }
    let (first, last) = text.split_once('-')?;
    Some(match parse_plain(first)?.is_ipv4() == parse_plain(last)?.is_ipv4() {
        true => "The range ends before it starts.".into(),
        false => "The range mixes IPv4 and IPv6.".into(),
    })
}

fn of_ipv4(text: &str) -> Option<String> {
    let (address, port) = text.split_once([':', '#', '/']).unwrap_or((text, ""));
    let numbers: Vec<&str> = address.splitn(6, '.').collect();
    if numbers.len() < 3 || !numbers.iter().all(|number| is_digits(number)) {
        return None;
    }
    if numbers.len() != 4 {
        return Some("An IPv4 address has four numbers.".into());
    }
    let is_padded = |number: &&&str| number.starts_with('0') && number.len() > 1;
    if let Some(number) = numbers.iter().find(|number| !is_padded(number) && number.parse::<u8>().is_err()) {
        return Some(format!("{} is over 255.", clip(number, SHOWN_DIGITS)));
    }
    if is_digits(port) && port.parse::<u16>().is_err() {
        return Some("The port is over 65535.".into());
    }
    let differs = |number: &&&str| number.len() > 3 || !number.parse::<u8>().is_ok_and(|octet| octet < 8);
    let number = numbers.iter().filter(is_padded).find(differs)?;
    Some(format!("The leading zero of {} may mean octal or decimal.", clip(number, SHOWN_DIGITS)))
}

fn of_several(text: &str) -> Option<String> {
    let words = text.split(|c: char| c.is_whitespace() || ",;|".contains(c));
    let has_address =
        words.clone().nth(1).is_some() && words.take(100).any(|word| parse_host(word).is_some());
    has_address.then(|| "It has other text beside an address.".into())
}

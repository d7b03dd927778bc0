//! Chooses the address that `--extract` looks up in a line of any log, which may be defanged.
//!
//! The explorer has the same rules in `web/extract.js`, and `tests/extract.test.js` holds both to the same
//! lines.

use std::borrow::Cow;

use super::address::{Found, PADDED_BYTES, find};
use super::messages::client_part;

/// The most bytes that a defanged dot has.
const DEFANGED_BYTES: usize = "[dot]".len();

/// Returns the first address of a line, or the client's if the line has a known message. The address is in
/// its canonical form, and an IPv4-mapped one is given as IPv4.
pub fn first_address(line: &str) -> Option<Cow<'_, str>> {
    let first = find(line);
    let part = client_part(line, first);
    let searched = first.filter(|_| part.is_none()).map_or(line.len(), |first| first.end + DEFANGED_BYTES);
    let mut brackets = memchr::memchr3_iter(b'[', b'(', b'{', &line.as_bytes()[..searched.min(line.len())]);
    if brackets.any(|at| defanged(&line[at..]).is_some()) {
        let plain = refanged(line);
        let found = find(client_part(&plain, find(&plain)).unwrap_or(&plain))?;
        return Some(found.address.to_canonical().to_string().into());
    }
    let Found { address, start, end } = part.map_or(first, find)?;
    let written = &part.unwrap_or(line)[start..end];
    let is_padded = || written.split('.').any(|number| number.starts_with('0'));
    let is_canonical = address.is_ipv4() && (written.len() < PADDED_BYTES || !is_padded());
    Some(if is_canonical { written.into() } else { address.to_canonical().to_string().into() })
}

/// If the text starts with a defanged dot or colon, such as `[.]`, returns what is between the brackets.
fn defanged(text: &str) -> Option<&str> {
    let rest = text.strip_prefix(['[', '(', '{'])?;
    [".", "dot", ":"].into_iter().find(|inside| {
        rest.get(..inside.len()).is_some_and(|start| start.eq_ignore_ascii_case(inside))
            && rest[inside.len()..].starts_with([']', ')', '}'])
    })
}

fn refanged(line: &str) -> String {
    let (mut plain, mut rest) = (String::with_capacity(line.len()), line);
    while let Some(c) = rest.chars().next() {
        let inside = defanged(rest);
        plain.push(inside.map_or(c, |inside| if inside == ":" { ':' } else { '.' }));
        rest = &rest[inside.map_or(c.len_utf8(), |inside| inside.len() + 2)..];
    }
    plain
}

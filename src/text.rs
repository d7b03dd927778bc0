//! Rules for text that the builder and the server must share.
//!
//! For instance, a search finds a name only if the server folds the query exactly as the builder folded
//! the name.

mod words;

use caseless::Caseless;
use unicode_normalization::UnicodeNormalization;

pub use words::Words;

/// Returns the form in which strings are compared: NFKC, case-folded, and without control characters.
///
/// Keys rely on the lack of control characters. A folded string never holds the zero byte that ends a
/// posting's term, nor the byte that starts the key of a range.
pub fn fold(text: &str) -> String {
    if is_printable_ascii(text) {
        return text.to_ascii_lowercase();
    }
    text.chars().filter(|c| !c.is_control()).nfkd().default_case_fold().nfkc().collect()
}

/// Returns whether the text has only printable ASCII characters, as nearly all registry text does.
#[inline]
pub fn is_printable_ascii(text: &str) -> bool {
    // Unlike `all`, a fold has no early exit, which lets the compiler vectorise it.
    text.bytes().fold(true, |all, byte| all & (b' '..=b'~').contains(&byte))
}

/// Returns the longest prefix that has at most `bytes` bytes and splits no character.
pub fn clip(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

/// Quotes untrusted text for a message. The result is short, and harmless in a terminal.
pub fn quote(text: &str) -> String {
    let shown = clip(text, 80);
    let more = if shown.len() < text.len() { "..." } else { "" };
    format!("'{}{more}'", shown.escape_debug())
}

/// Returns whether a URL from registry data may become a link. It must be an http, https or rsync URL,
/// without whitespace, control characters, double quotes, angle brackets or backslashes.
pub fn is_safe_url(url: &str) -> bool {
    url.split_once("://").is_some_and(|(scheme, rest)| {
        ["https", "http", "rsync"].iter().any(|known| scheme.eq_ignore_ascii_case(known))
            && !rest.is_empty()
            && !rest.starts_with('/')
            && !rest.contains(|c: char| c.is_control() || c.is_whitespace() || "\"<>\\".contains(c))
    })
}

/// Returns the authority of a URL: the part between the scheme and the path, with the host and port.
pub fn authority(url: &str) -> &str {
    let rest = url.split_once("://").map_or(url, |(_, rest)| rest);
    rest.split(['/', '?', '#']).next().unwrap_or(rest)
}

/// Returns whether a URL is http or https, and can be put in a header or a link without escaping.
pub fn is_web_url(url: &str) -> bool {
    is_safe_url(url) && url.starts_with("http") && url.is_ascii()
}

/// Returns how many bytes two keys have in common at their start.
pub fn shared_prefix(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Returns the words of a text that contain an `@`, and so may be e-mail addresses. One `e-mail:` line
/// may have several.
pub fn email_words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"@.+-_%'&=".contains(c));
    words.map(|word| word.trim_matches(['.', '-', '\''])).filter(|word| word.contains('@'))
}

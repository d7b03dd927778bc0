//! Text rules that the builder and the server must share.

use caseless::Caseless;
use unicode_normalization::UnicodeNormalization;

/// The form in which strings are compared: NFKC, case-folded, without control characters.
///
/// Keys rely on the last: a folded string never holds their separator or a range's first byte.
pub fn fold(text: &str) -> String {
    if is_printable_ascii(text) {
        return text.to_ascii_lowercase();
    }
    text.chars().filter(|c| !c.is_control()).nfkd().default_case_fold().nfkc().collect()
}

/// Nearly all registry text is. Without an early exit, the check is vectorised.
#[inline]
pub fn is_printable_ascii(text: &str) -> bool {
    text.bytes().fold(true, |all, byte| all & (b' '..=b'~').contains(&byte))
}

/// The longest prefix of at most `bytes` bytes.
pub fn clip(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

/// Quotes untrusted text for a message: short, and harmless in a terminal.
pub fn quote(text: &str) -> String {
    let shown = clip(text, 80);
    let more = if shown.len() < text.len() { "..." } else { "" };
    format!("'{}{more}'", shown.escape_debug())
}

/// Whether a URL from registry data may become a link.
pub fn is_safe_url(url: &str) -> bool {
    url.split_once("://").is_some_and(|(scheme, rest)| {
        ["https", "http", "rsync"].iter().any(|known| scheme.eq_ignore_ascii_case(known))
            && !rest.is_empty()
            && !rest.starts_with('/')
            && !rest.contains(|c: char| c.is_control() || c.is_whitespace() || "\"<>\\".contains(c))
    })
}

/// The host and port of a URL.
pub fn authority(url: &str) -> &str {
    let rest = url.split_once("://").map_or(url, |(_, rest)| rest);
    rest.split(['/', '?', '#']).next().unwrap_or(rest)
}

/// Whether a URL is http or https, and can stand in a header or a link as it is.
pub fn is_web_url(url: &str) -> bool {
    is_safe_url(url) && url.starts_with("http") && url.is_ascii()
}

/// How many bytes two keys have in common at their start.
pub fn shared_prefix(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// The e-mail addresses in a text. One `e-mail:` line may have several.
pub fn email_words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_alphanumeric() && !"@.+-_%'&=".contains(c));
    words.map(|word| word.trim_matches(['.', '-', '\''])).filter(|word| word.contains('@'))
}

//! Reads what syslog itself writes in a line: the header, and the number of times that a message came.

/// The most bytes of a header.
const HEADER_BYTES: usize = 256;
/// The most words of a header, as in `Tue Dec 1 09:14:02 2026 auth.info sshd[811]:`.
const HEADER_WORDS: usize = 7;
/// The largest number of repeats that is believed, so that one forged line cannot outweigh a whole log.
const MAX_REPEATS: u64 = 10_000;

/// Returns the length of the header at the start of a line. A header is `TIME HOST TAG: `, with or without a
/// date before it, or else the tag alone. It has no quote, which keeps out the text of a web server's client.
pub fn header_length(line: &str) -> Option<usize> {
    let start = &line.as_bytes()[..line.len().min(HEADER_BYTES)];
    let colon = memchr::memchr2_iter(b':', b'"', start)
        .find(|&at| start[at] == b'"' || start.get(at + 1) == Some(&b' '))
        .filter(|&at| start[at] == b':')?;
    let mut words = line[..colon].split(' ').filter(|word| !word.is_empty()).rev();
    let has_tag = words.next()?.starts_with(|c: char| c.is_ascii_alphabetic());
    let has_time = words.clone().skip(1).take(2).any(|word| word.matches(':').count() >= 2);
    let other_words = words.count();
    (has_tag && (other_words == 0 || has_time && other_words < HEADER_WORDS)).then_some(colon + 2)
}

/// Returns how many messages a line stands for, which is N for `message repeated N times: [ … ]`.
pub fn repeats(line: &str) -> u64 {
    let stated = || {
        let rest = line[header_length(line)?..].strip_prefix("message repeated ")?;
        let (digits, _) = rest.split_once(" times: [")?;
        digits.parse().ok().filter(|count| (1..=MAX_REPEATS).contains(count) && !digits.starts_with('+'))
    };
    stated().unwrap_or(1)
}

//! The whois protocol as a state machine: bytes from the client go in, and the text to send back comes out.
//!
//! A connection normally has one line, with a value and perhaps options before it. `begin` starts bulk mode,
//! in which every line is answered until `end`:
//!
//! ```text
//! begin
//! verbose
//! 192.0.2.1 any text, which is echoed
//! AS64496
//! end
//! ```
//!
//! The lines that arrive together are parsed first, and their values are then looked up in one call.

use rdap_edge::resource::Range;
use rdap_edge::summary::parse_value;
use rdap_edge::{Host, Service};

use super::banner::BannerHost;
use super::columns::{self, Query};
use super::options::Options;
use crate::store::walk::block_on;

/// The longest line that a client may send, not counting its line ending.
const MAX_LINE_BYTES: usize = 1024;

#[derive(Default, PartialEq)]
enum Mode {
    /// The first line is the only one, unless it says `begin`.
    #[default]
    Single,
    /// Each line is answered, until `end`.
    Bulk,
    /// No further line is read.
    Over,
}

/// A part of the answer, which is kept until the values of all lines at hand have been looked up.
enum Reply {
    Text(String),
    Summary(Query, Range),
}

/// The state of the exchange with one client.
#[derive(Default)]
pub struct Dialogue {
    banner_host: BannerHost,
    mode: Mode,
    options: Options,
    has_shown_heading: bool,
    /// The start of a line whose end has not come yet.
    pending: Vec<u8>,
    /// The number of lines that have been taken so far.
    pub lines: u64,
}

impl Dialogue {
    /// Starts the exchange with a client that has sent nothing yet.
    pub fn new(banner_host: BannerHost) -> Dialogue {
        Dialogue { banner_host, ..Dialogue::default() }
    }

    /// Returns whether the connection should be closed, once the last answer has been sent.
    pub fn is_over(&self) -> bool {
        self.mode == Mode::Over
    }

    /// Takes the next bytes from the client, and returns the text to send back, which may be empty. Empty
    /// `bytes` mean that the client has closed its side.
    pub fn receive(&mut self, bytes: &[u8], service: &Service, host: &impl Host) -> String {
        let mut replies = Vec::new();
        for part in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.pending.extend(part);
            if part.ends_with(b"\n")
                || self.pending.trim_ascii_end().len() > MAX_LINE_BYTES
                || self.pending.len() > 2 * MAX_LINE_BYTES
            {
                self.take_line(&mut replies);
            }
        }
        // ipwhois sends `end` without a newline, and waits for the close.
        if bytes.is_empty()
            || self.mode == Mode::Bulk && self.pending.trim_ascii().eq_ignore_ascii_case(b"end")
        {
            self.take_line(&mut replies);
            self.mode = Mode::Over;
        }
        self.render(&replies, service, host)
    }

    /// Takes the pending bytes as one line, and adds its replies.
    fn take_line(&mut self, replies: &mut Vec<Reply>) {
        let line = std::mem::take(&mut self.pending);
        if self.is_over() || line.is_empty() {
            return;
        }
        self.lines += 1;
        if line.strip_suffix(b"\n").map_or(&line[..], |line| line.strip_suffix(b"\r").unwrap_or(line)).len()
            > MAX_LINE_BYTES
        {
            replies.push(Reply::Text(format!(
                "Error: line {} is longer than {MAX_LINE_BYTES} bytes.\n",
                self.lines
            )));
            self.mode = Mode::Over;
            return;
        }
        let before = replies.len();
        self.parse_line(String::from_utf8_lossy(&line).trim_start_matches('\u{feff}'), replies);
        if self.mode == Mode::Single {
            replies.extend((replies.len() == before).then(|| self.no_match()));
            self.mode = Mode::Over;
        }
    }

    /// Applies the options and commands of a line, up to its value if it has one.
    fn parse_line(&mut self, line: &str, replies: &mut Vec<Reply>) {
        let mut rest = line.trim();
        let before = self.options;
        while !rest.is_empty() {
            if let Some(LeadingValue { given, value, info }) = leading_value(rest) {
                return replies.push(Reply::Summary(self.query(given, info), value));
            }
            let (word, after) = split_words(rest, 1);
            rest = after;
            if word.eq_ignore_ascii_case("begin") {
                replies.extend((self.mode == Mode::Single).then(|| Reply::Text(self.banner_host.banner())));
                self.mode = Mode::Bulk;
            } else if word.eq_ignore_ascii_case("end") && self.mode == Mode::Bulk && rest.is_empty() {
                self.mode = Mode::Over;
            } else if !self.options.apply(word) {
                // A line of prose must not change the columns of the lines after it.
                self.options = before;
                return replies.push(self.no_match());
            }
        }
        if std::mem::take(&mut self.options.wants_help) {
            replies.push(Reply::Text(Options::help()));
        }
    }

    fn query(&mut self, value: &str, info: &str) -> Query {
        let has_heading =
            self.options.heading.unwrap_or(self.mode == Mode::Single) && !self.has_shown_heading;
        self.has_shown_heading |= has_heading;
        self.options.wants_help = false;
        Query { value: value.into(), info: info.into(), options: self.options, has_heading }
    }

    /// Returns the error for a line that cannot be read, in the words that Team Cymru's clients look for.
    fn no_match(&self) -> Reply {
        Reply::Text(format!("Error: no ASN or IP match on line {}.\n", self.lines))
    }

    /// Looks up the values of the replies, and returns the text of them all.
    fn render(&mut self, replies: &[Reply], service: &Service, host: &impl Host) -> String {
        let value = |reply: &Reply| if let Reply::Summary(_, value) = reply { Some(*value) } else { None };
        let values: Vec<Range> = replies.iter().filter_map(value).collect();
        let found =
            if values.is_empty() { Ok(Vec::new()) } else { block_on(service.summarise(&values, host)) };
        let mut found = found.inspect_err(|error| host.log(&format!("whois: {error}"))).into_iter().flatten();
        let mut out = String::new();
        for reply in replies {
            match reply {
                Reply::Text(text) => out.push_str(text),
                Reply::Summary(query, _) => {
                    // A line of `NA` would pass for an answer, so a failure to read ends the dialogue.
                    let Some(summary) = found.next() else {
                        self.mode = Mode::Over;
                        return out + "Error: the mirror's data cannot be read.\n";
                    };
                    columns::write(query, &summary, &mut out);
                }
            }
        }
        out
    }
}

/// Splits a text after its first `count` words. The text must not start with white space.
fn split_words(text: &str, count: usize) -> (&str, &str) {
    let after_word =
        |rest: &'_ str| rest.trim_start().split_once(char::is_whitespace).map_or(0, |(_, after)| after.len());
    let rest = (0..count).fold(text, |rest, _| &rest[rest.len() - after_word(rest)..]);
    (text[..text.len() - rest.len()].trim_end(), rest.trim_start())
}

/// A value at the start of a text.
struct LeadingValue<'a> {
    /// The value as the client wrote it.
    given: &'a str,
    value: Range,
    /// The text after the value.
    info: &'a str,
}

/// Parses the value that a text starts with. It has up to three words, as in `FIRST - LAST` and `ASN 64496`.
fn leading_value(text: &str) -> Option<LeadingValue<'_>> {
    let second = split_words(split_words(text, 1).1, 1).0;
    // A word without letters or digits, such as a dash or a defanged dot, joins the words around it.
    let is_joint = !second.is_empty() && !second.contains(|c: char| c.is_alphanumeric() || ",;".contains(c));
    let is_label = !split_words(text, 1).0.contains(|c: char| !c.is_ascii_alphabetic());
    let most = if is_joint { 3 } else { 1 + usize::from(is_label) };
    [most, 1].into_iter().find_map(|count| {
        let (given, info) = split_words(text, count);
        Some(LeadingValue { given, value: parse_value(given).ok()?, info })
    })
}

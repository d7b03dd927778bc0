//! What a client says, and what it is answered. No sockets.

use rdap_edge::resource::Range;
use rdap_edge::summary::parse_value;
use rdap_edge::{Host, Service};

use super::columns::{self, Asked};
use super::options::Options;
use crate::store::walk::block_on;

const LINE_BYTES: usize = 1024;

#[derive(Default, PartialEq)]
enum Mode {
    #[default]
    Single,
    Bulk,
    Over,
}

enum Reply {
    Text(String),
    Summary(Asked, Range),
}

#[derive(Default)]
pub struct Dialogue {
    mode: Mode,
    options: Options,
    has_shown_heading: bool,
    /// Of the line that is not whole yet.
    pending: Vec<u8>,
    pub lines: u64,
}

impl Dialogue {
    pub fn is_over(&self) -> bool {
        self.mode == Mode::Over
    }

    /// Takes what the client sent next, which is nothing if it has closed its side.
    pub fn hear(&mut self, bytes: &[u8], service: &Service, host: &impl Host) -> String {
        let mut replies = Vec::new();
        for part in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.pending.extend(part);
            if part.ends_with(b"\n")
                || self.pending.trim_ascii_end().len() > LINE_BYTES
                || self.pending.len() > 2 * LINE_BYTES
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

    fn take_line(&mut self, replies: &mut Vec<Reply>) {
        let line = std::mem::take(&mut self.pending);
        if self.is_over() || line.is_empty() {
            return;
        }
        self.lines += 1;
        if line.strip_suffix(b"\n").map_or(&line[..], |it| it.strip_suffix(b"\r").unwrap_or(it)).len()
            > LINE_BYTES
        {
            replies.push(Reply::Text(format!(
                "Error: line {} is longer than {LINE_BYTES} bytes.\n",
                self.lines
            )));
            self.mode = Mode::Over;
            return;
        }
        let before = replies.len();
        self.read(String::from_utf8_lossy(&line).trim_start_matches('\u{feff}'), replies);
        if self.mode == Mode::Single {
            replies.extend((replies.len() == before).then(|| self.no_match()));
            self.mode = Mode::Over;
        }
    }

    fn read(&mut self, line: &str, replies: &mut Vec<Reply>) {
        let mut rest = line.trim();
        let before = self.options;
        while !rest.is_empty() {
            if let Some((given, value, info)) = leading_value(rest) {
                return replies.push(Reply::Summary(self.asked(given, info), value));
            }
            let (word, after) = split_words(rest, 1);
            rest = after;
            if word.eq_ignore_ascii_case("begin") {
                replies.extend((self.mode == Mode::Single).then(banner));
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

    fn asked(&mut self, value: &str, info: &str) -> Asked {
        let has_heading =
            self.options.heading.unwrap_or(self.mode == Mode::Single) && !self.has_shown_heading;
        self.has_shown_heading |= has_heading;
        self.options.wants_help = false;
        Asked { value: value.into(), info: info.into(), options: self.options, has_heading }
    }

    /// Clients know these words.
    fn no_match(&self) -> Reply {
        Reply::Text(format!("Error: no ASN or IP match on line {}.\n", self.lines))
    }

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
                Reply::Summary(asked, _) => {
                    // NA would pass for an answer.
                    let Some(summary) = found.next() else {
                        self.mode = Mode::Over;
                        return out + "Error: the mirror's data cannot be read.\n";
                    };
                    columns::write(asked, &summary, &mut out);
                }
            }
        }
        out
    }
}

/// The first words of a text that starts with one, and the rest.
fn split_words(text: &str, count: usize) -> (&str, &str) {
    let after_word =
        |rest: &'_ str| rest.trim_start().split_once(char::is_whitespace).map_or(0, |(_, after)| after.len());
    let rest = (0..count).fold(text, |rest, _| &rest[rest.len() - after_word(rest)..]);
    (text[..text.len() - rest.len()].trim_end(), rest.trim_start())
}

/// A value has up to three words, as in `FIRST - LAST` and `AS 64496`.
fn leading_value(text: &str) -> Option<(&str, Range, &str)> {
    let second = split_words(split_words(text, 1).1, 1).0;
    let is_as = split_words(text, 1).0.eq_ignore_ascii_case("as");
    let most = if second == "-" { 3 } else { 1 + usize::from(is_as) };
    [most, 1].into_iter().find_map(|count| {
        let (given, info) = split_words(text, count);
        Some((given, parse_value(given).ok()?, info))
    })
}

fn banner() -> Reply {
    Reply::Text(format!("Bulk mode; rdap-edge [{}]\n", jiff::Timestamp::now().strftime("%F %T +0000")))
}

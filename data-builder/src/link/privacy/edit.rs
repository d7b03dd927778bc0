//! Takes the known details out of one text, in the way that suits its member.
//!
//! Most texts lose just the detail. A URL or a reference would be wrong without it, and is emptied. So is a
//! name that has a protected name in it, since what is left could pass for the holder.

use std::borrow::Cow;
use std::ops::Range as Span;

use rdap_edge::record::Remark;

use super::details::Reach;
use super::known::{Found, Known, Sort};
use super::spared::{is_abuse_advice, is_vocabulary, judge_in_name};
use super::texts::Text;

/// The word that stands for a detail in a handle or in the name of a source, which cannot be left empty.
pub const STAND_IN: &str = "REDACTED";

/// An editor for the texts of one record, which notes what they lost.
pub struct Editor<'a> {
    known: &'a Known,
    /// Says whether a detail belongs to a contact of the record.
    is_of_contact: &'a dyn Fn(u64) -> bool,
    /// What was removed so far.
    pub losses: Losses,
}

/// What an [`Editor`] removed.
#[derive(Clone, Copy, Default)]
pub struct Losses {
    /// Whether a remark lost a detail.
    pub in_remarks: bool,
    /// Whether a card lost an e-mail address.
    pub email_on_card: bool,
    /// Whether anything else was removed.
    pub elsewhere: bool,
    /// Whether any of that is a detail of a withheld card.
    pub of_withheld_card: bool,
}

/// Puts `replacement` in place of the spans, which must be sorted by their starts and may overlap.
fn replace(text: &mut String, spans: impl Iterator<Item = Span<usize>>, replacement: &str) {
    let (mut rest, mut from) = (String::new(), None);
    for span in spans {
        if from.is_none_or(|from| span.start > from) {
            rest.extend([&text[from.unwrap_or(0)..span.start], replacement]);
        }
        from = from.max(Some(span.end));
    }
    if let Some(from) = from {
        rest.push_str(&text[from..]);
        rest.trim().clone_into(text);
    }
}

fn spans(found: &[Found]) -> impl Iterator<Item = Span<usize>> {
    found.iter().map(|found| found.span.clone())
}

/// Returns whether a text has a sign that no handle, hash or key is likely to have, but any detail written
/// out does.
fn is_written_out(text: &str) -> bool {
    text.contains(|c: char| c.is_whitespace() || matches!(c, '@' | '+' | '('))
}

impl<'a> Editor<'a> {
    /// Returns an editor for a record whose contacts own the details that `is_of_contact` accepts.
    pub fn new(known: &'a Known, is_of_contact: &'a dyn Fn(u64) -> bool) -> Editor<'a> {
        Editor { known, is_of_contact, losses: Losses::default() }
    }

    /// Returns an editor for texts that belong to no record.
    pub fn without_contacts(known: &'a Known) -> Editor<'a> {
        Editor::new(known, &|_| false)
    }

    fn find(&self, text: &str, is_wanted: impl Fn(&Found) -> bool) -> Vec<Found> {
        if text.is_empty() {
            return Vec::new();
        }
        let mut found = self.known.find(text);
        found.retain(is_wanted);
        found.sort_unstable_by_key(|found| found.span.start);
        found
    }

    fn in_prose(&self, text: &str) -> Vec<Found> {
        let mut found =
            self.find(text, |found| found.reach > Reach::Contacts || (self.is_of_contact)(found.fingerprint));
        // A URL that has a detail in escaped form goes whole.
        if text.contains('%') {
            let mut start = 0;
            for word in text.split_inclusive(char::is_whitespace) {
                let url = Some(word.trim_end()).filter(|word| word.contains("://") && word.contains('%'));
                if let Some((url, detail)) = url.and_then(|url| Some((url, self.in_url(url).pop()?))) {
                    found.push(Found { span: start..start + url.len(), ..detail });
                }
                start += word.len();
            }
            found.sort_unstable_by_key(|found| found.span.start);
        }
        found
    }

    /// The spans are those of the URL without its escapes.
    fn in_url(&self, url: &str) -> Vec<Found> {
        self.in_identifier(&percent_encoding::percent_decode_str(url).decode_utf8_lossy())
    }

    /// A name keeps a single word unless that is all of it, as in `VARGA-AS`, and digits as in
    /// `NET-192-0-2-0-1`.
    fn in_name(&self, text: &str) -> Vec<Found> {
        let bare = text.trim_matches(|c: char| !c.is_alphanumeric());
        self.find(text, |found| {
            found.reach > Reach::Contacts
                && (!found.is_one_word || found.span.len() == bare.len())
                && (found.sort != Sort::Number || is_written_out(&text[found.span.clone()]))
        })
    }

    /// A label is copied to other records, so what it loses must not depend on a record's contacts.
    fn in_label(&self, text: &str) -> Vec<Found> {
        let mut found = self.in_name(text);
        found.retain(|found| found.sort != Sort::Line || found.is_unmistakable);
        if !found.is_empty() && is_vocabulary(text) {
            found.clear();
        }
        found
    }

    /// Finds the details that are written out in a handle, a source's name or the like.
    pub fn in_identifier(&self, text: &str) -> Vec<Found> {
        if !is_written_out(text) {
            return Vec::new();
        }
        self.find(text, |found| {
            found.reach > Reach::Contacts
                && (found.sort != Sort::Line || found.is_unmistakable)
                && is_written_out(&text[found.span.clone()])
        })
    }

    /// Removes the details from a text.
    pub fn edit(&mut self, text: Text) {
        let is_on_card = matches!(text, Text::Detail(_) | Text::Employer(_) | Text::Name(_));
        let found = match text {
            Text::Remark(remark) => return self.edit_remark(remark, None),
            Text::Description(remark) => {
                let holder_at = remark.lines.iter().position(|line| line.contains(char::is_alphanumeric));
                return self.edit_remark(remark, holder_at);
            }
            Text::Detail(text) => cut(self.in_prose(text), text, ""),
            Text::Employer(text) => self.cut_from_name(self.in_prose(text), text),
            Text::Name(text) => self.cut_from_name(self.in_name(text), text),
            Text::ResourceName(text) => match self.in_label(text) {
                found if found.iter().any(|found| matches!(found.sort, Sort::Line | Sort::Name)) => {
                    clear(found, text)
                }
                found => cut(found, text, ""),
            },
            Text::Label(text) => {
                let mut found = self.in_label(text);
                found.retain(|found| !found.is_one_word);
                cut(found, text, "")
            }
            Text::Source(text) => cut(self.in_identifier(text), text, STAND_IN),
            Text::Reference(text) => clear(self.in_identifier(text), text),
            Text::Url(text) => clear(self.in_url(text), text),
        };
        self.note_withheld(&found);
        for Found { sort, .. } in found {
            match is_on_card && sort == Sort::Email {
                true => self.losses.email_on_card = true,
                false => self.losses.elsewhere = true,
            }
        }
    }

    fn cut_from_name(&self, mut found: Vec<Found>, name: &mut String) -> Vec<Found> {
        judge_in_name(name, &mut found, self.is_of_contact);
        cut(found, name, "")
    }

    fn note_withheld(&mut self, removed: &[Found]) {
        self.losses.of_withheld_card |= removed.iter().any(|found| found.reach == Reach::Always);
    }

    /// Searches a remark's lines as one text, since a detail may go on in the next line. The line at
    /// `holder_at` is a holder's name.
    fn edit_remark(&mut self, Remark { title, lines }: &mut Remark, holder_at: Option<usize>) {
        let is_description = title == Remark::DESCRIPTION;
        if !is_description {
            let found = cut(self.in_prose(title), title, "");
            self.losses.in_remarks |= !found.is_empty();
            self.note_withheld(&found);
        }
        let text = match &lines[..] {
            [line] => Cow::Borrowed(&line[..]),
            _ => Cow::Owned(lines.join("\n")),
        };
        let mut found = self.in_prose(&text);
        found.retain(|found| {
            found.reach == Reach::Always
                || !is_abuse_advice(&text, found)
                || (self.is_of_contact)(found.fingerprint)
        });
        if let Some(at) = holder_at {
            let end = lines[..=at].iter().map(String::len).sum::<usize>() + at;
            judge_in_name(&text[..end], &mut found, self.is_of_contact);
        }
        self.losses.in_remarks |= !found.is_empty();
        self.note_withheld(&found);
        let (mut rest, mut start) = (&found[..], 0);
        for line in lines.iter_mut() {
            let (length, end) = (line.len(), start + line.len());
            rest = &rest[rest.iter().take_while(|found| found.span.end <= start).count()..];
            let touching = spans(rest).take_while(|span| span.start < end).filter(|span| span.end > start);
            replace(line, touching.map(|span| span.start.max(start) - start..span.end.min(end) - start), "");
            // An empty first line tells a summary that the holder's name is gone.
            if is_description && line.len() < length && !line.contains(char::is_alphanumeric) {
                line.clear();
            }
            start = end + 1;
        }
        if let Some(at) = holder_at.filter(|&at| lines[at].is_empty()) {
            lines[..at].fill(String::new());
        }
    }
}

/// Puts `replacement` in place of what was found, and returns that.
fn cut(found: Vec<Found>, text: &mut String, replacement: &str) -> Vec<Found> {
    replace(text, spans(&found), replacement);
    found
}

/// Empties a text if anything was found, and returns that.
fn clear(found: Vec<Found>, text: &mut String) -> Vec<Found> {
    if !found.is_empty() {
        text.clear();
    }
    found
}

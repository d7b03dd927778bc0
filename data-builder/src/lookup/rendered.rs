//! Renders the looked-up members of many summaries, while their values are still sorted.
//!
//! Neighbouring values often share their members, which are then rendered only once.

use std::collections::BTreeMap;

use rdap_edge::summary::{Member, Summary};

use super::shape::Shape;
use super::summaries::{Answer, Asked};
use super::syntax::Syntax;

/// A writer of the members of answers, under the names that they have in one output.
pub struct MemberWriter {
    /// The syntax of the output.
    pub syntax: Syntax,
    /// Whether the answers have the member `asked`.
    has_asked: bool,
    /// For each column that is looked up, the members that are written under another name than their own.
    renamed: Vec<BTreeMap<&'static str, String>>,
}

/// The looked-up members of several summaries, rendered end to end in one buffer.
pub struct RenderedSummaries {
    bytes: Vec<u8>,
    /// A zero, and then the offset at which each summary ends.
    ends: Vec<usize>,
    /// The errors of the answers that have no summary, by position.
    pub errors: BTreeMap<usize, String>,
}

/// One answer of [`RenderedSummaries`].
#[derive(Clone, Copy, Default)]
pub struct Rendered<'a> {
    /// Why the value has no summary. It is empty if it has one.
    pub error: &'a str,
    /// The members that follow `error`.
    pub members: &'a [u8],
}

impl RenderedSummaries {
    /// Returns each answer, in order.
    pub fn iter(&self) -> impl Iterator<Item = Rendered<'_>> {
        self.ends.windows(2).enumerate().map(|(at, span)| Rendered {
            error: self.errors.get(&at).map_or("", String::as_str),
            members: &self.bytes[span[0]..span[1]],
        })
    }
}

/// The rendered members of the latest summary in one column.
#[derive(Clone, Default)]
struct Shared<'a> {
    summary: Option<&'a Summary>,
    before_authority: Vec<u8>,
    after_authority: Vec<u8>,
}

impl MemberWriter {
    /// Returns a writer for the answers to an input of this shape.
    pub fn new(syntax: Syntax, shape: &Shape) -> MemberWriter {
        // In a JSON log each summary is an object of its own, so its names cannot clash.
        let is_flat_json = syntax == Syntax::Json && !shape.is_json();
        let renamed = shape.columns.iter().map(|column| {
            let others = column.added.iter().filter(|added| is_flat_json && added.name != added.member);
            others.map(|added| (added.member, added.name.clone())).collect()
        });
        let has_asked = shape.added().any(|added| added.member == Asked::MEMBER);
        MemberWriter { renamed: renamed.collect(), syntax, has_asked }
    }

    /// Appends one member of the answer in the column with this index.
    pub fn write(&self, column: usize, name: &str, member: Member, out: &mut Vec<u8>) {
        self.syntax.write_member(self.renamed[column].get(name).map_or(name, String::as_str), member, out);
    }

    /// Renders the members that follow `error`, for each answer. `columns` has the index of each one's
    /// column.
    pub fn render(&self, answers: &[Answer], columns: impl Iterator<Item = usize>) -> RenderedSummaries {
        let (mut bytes, mut ends, mut errors) =
            (Vec::with_capacity(answers.len() * 200), vec![0], BTreeMap::new());
        let (blank, mut latest) = (Summary::default(), vec![Shared::default(); self.renamed.len()]);
        for (at, (Answer { summary, asked }, column)) in answers.iter().zip(columns).enumerate() {
            errors.extend(summary.as_ref().err().map(|error| (at, error.clone())));
            // The text format would say of each member that the mirror does not know it.
            if summary.is_ok() || self.syntax != Syntax::Text {
                self.write_summary(
                    column,
                    summary.as_ref().unwrap_or(&blank),
                    &mut latest[column],
                    &mut bytes,
                );
            }
            if self.has_asked {
                let asked = asked.map_or(Member::Unknown, |asked| Member::Text(asked.name()));
                self.write(column, Asked::MEMBER, asked, &mut bytes);
            }
            ends.push(bytes.len());
        }
        RenderedSummaries { bytes, ends, errors }
    }

    fn write_summary<'a>(
        &self,
        column: usize,
        summary: &'a Summary,
        shared: &mut Shared<'a>,
        out: &mut Vec<u8>,
    ) {
        if !shared.summary.replace(summary).is_some_and(|last| last.shares_members_with(summary)) {
            shared.before_authority.clear();
            for (name, member) in summary.members() {
                self.write(column, name, member, &mut shared.before_authority);
            }
            shared.after_authority.clear();
            for (name, member) in summary.trailing_members() {
                self.write(column, name, member, &mut shared.after_authority);
            }
        }
        out.extend_from_slice(&shared.before_authority);
        summary.with_authority(|name, member| self.write(column, name, member, out));
        out.extend_from_slice(&shared.after_authority);
    }
}

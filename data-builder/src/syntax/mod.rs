//! Cuts text into the units that formats are made of, and enforces the limits on their size and nesting.
//! Nothing here makes a record.
//!
//! Reading starts from a [`lines::Text`], which is a stream that knows its line number.
//!
//! | Syntax | Cut into units by | A unit is taken apart by |
//! | --- | --- | --- |
//! | One record to a line | [`lines`] | [`csv`], or the format's reader |
//! | Paragraphs of `name: value` | [`paragraphs`] | [`attributes`] |
//! | JSON | [`frames`] | [`json`] |
//! | XML | [`xml::Document`] | [`xml::Element`] |
//!
//! A unit that is over a limit is passed over where its end can be found, so that it costs one record and not
//! the whole file.

pub mod attributes;
pub mod csv;
pub mod frames;
pub mod json;
pub mod lines;
pub mod paragraphs;
pub mod xml;

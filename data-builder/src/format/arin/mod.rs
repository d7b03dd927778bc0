//! The readers of ARIN's Bulk Whois, which has the same database as text and as XML.
//!
//! [`text`] splits the text into paragraphs of attributes. [`xml`] translates each element into the
//! attributes that the text would have, so that [`object`] can make the records for both.
//!
//! Bulk Whois may not be redistributed. These readers were written from descriptions of the format and
//! from other parsers, and have not been tried on a real file.

mod object;
pub mod text;
pub mod xml;

#[cfg(test)]
mod tests;

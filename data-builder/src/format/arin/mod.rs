//! ARIN's Bulk Whois. Its text and its XML both become the attributes of the text form.

mod object;
pub mod text;
pub mod xml;

//! Lines, paragraphs, CSV, JSON and XML, with their limits. Nothing here knows a format.

pub mod attributes;
pub mod csv;
pub mod frames;
pub mod json;
pub mod lines;
pub mod paragraphs;
pub mod xml;

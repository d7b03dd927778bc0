//! AFRINIC.

use super::facts::Facts;

pub const FACTS: Facts = Facts { name: "AFRINIC", placeholder_names: &["IANA-BLK"], ..Facts::NONE };

//! LACNIC.

use super::facts::Facts;

pub const FACTS: Facts = Facts { name: "LACNIC", ..Facts::NONE };

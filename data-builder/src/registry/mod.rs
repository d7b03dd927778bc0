//! What is peculiar to each RIR.

pub mod placeholder;

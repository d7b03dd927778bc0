//! Tests of the rules that the command's own tests cannot reach: those that need a clock, or a public
//! address.

mod addresses;
mod pace;
mod replies;

//! The native server: the Worker's engine on sockets, reading a directory.

mod http;
mod impatient;
mod listen;
mod server;
pub mod whois;

pub use listen::run;
pub use server::Server;

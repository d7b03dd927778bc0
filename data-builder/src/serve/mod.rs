//! The native server, which runs the Worker's engine on sockets and reads a snapshot from a directory.
//!
//! [`run`] accepts connections, wraps each in an `IdleTimeout`, and spawns a task that speaks HTTP or
//! [`whois`] on it. All tasks share one [`Server`].
//!
//! The tasks run on Tokio's threads, but the engine's futures are not `Send`. So a task first reads a whole
//! request, then runs the engine to its end without yielding, and then writes the answer. The directory's
//! reads block the thread meanwhile.

mod http;
mod idle_timeout;
mod listen;
mod server;
mod shutdown;
pub mod whois;

pub use listen::run;
pub use server::Server;

//! The `rdap-edge` executable. It runs the command line, and turns an error into a message and an exit
//! status.

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;
use rdap_edge_cli::command::Cli;
use rdap_edge_cli::terminal;

/// A faster allocator, since a build makes hundreds of millions of small allocations on several threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    Cli::parse().run().unwrap_or_else(|error| {
        // Some faults in the arguments show only once a command runs.
        if let Some(misuse) = error.downcast_ref::<clap::Error>() {
            misuse.exit();
        }
        // A closed standard output is no failure: `| head` has all that it wants. A broken pipe anywhere
        // else has been given a context, and so is not bare.
        let is_bare = error.chain().count() == 1;
        if is_bare
            && error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe)
        {
            return ExitCode::SUCCESS;
        }
        terminal::say(format!("error: {error:#}"));
        ExitCode::FAILURE
    })
}

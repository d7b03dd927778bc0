use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;
use rdap_edge_cli::command::Cli;
use rdap_edge_cli::terminal;

// A build makes hundreds of millions of small allocations on several threads.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    Cli::parse().run().unwrap_or_else(|error| {
        // Only a write to standard output comes here bare: `| head` has all that it wants.
        let is_bare = error.chain().count() == 1;
        if is_bare
            && error.downcast_ref::<std::io::Error>().is_some_and(|it| it.kind() == ErrorKind::BrokenPipe)
        {
            return ExitCode::SUCCESS;
        }
        terminal::say(format!("error: {error:#}"));
        ExitCode::FAILURE
    })
}

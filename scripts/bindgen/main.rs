//! `bindgen WASM DIR` writes the Worker's JavaScript bindings, as the `wasm-bindgen` command would.
//!
//! That command compiles a web server and a TLS stack for its test runner, which a first run should
//! not wait for. Building our own also lets `Cargo.lock` keep it at the library's version.

use anyhow::{Context, Result};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let mut arguments = std::env::args_os().skip(1);
    let (wasm, out) = arguments.next().zip(arguments.next()).context("usage: bindgen WASM DIR")?;
    Bindgen::new()
        .input_path(wasm)
        .out_name("index")
        .web(true)?
        .typescript(false)
        .omit_default_module_path(false)
        .reset_state_function(true)
        .force_enable_abort_handler(true)
        .generate(out)
}

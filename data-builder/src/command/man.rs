//! `rdap-edge man`, which writes the man page from the command's definition.
//!
//! `clap_mangen` would make a page for each subcommand. This file puts their options on one page, and adds
//! the environment variables, which the definition does not have.

use std::io::{self, Write};

use anyhow::Result;
use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::location;
use crate::mirror;

/// An entry of the section ENVIRONMENT.
struct Variables {
    names: &'static str,
    meaning: &'static str,
}

const ENVIRONMENT: &[Variables] = &[
    Variables {
        names: location::VARIABLE,
        meaning: "The snapshot that update writes, and that a command reads if it is given no DIR. For \
                  lookup, it may be the URL of a mirror.",
    },
    Variables {
        names: mirror::TOKEN_VARIABLE,
        meaning: "A bearer token to send to a mirror. It is sent only over HTTPS, or to this machine.",
    },
    Variables {
        names: "XDG_DATA_HOME",
        meaning: "Without RDAP_EDGE_SNAPSHOT, the default snapshot is rdap-edge/snapshot in this directory. \
                  The default is ~/.local/share. On macOS, ~/Library/Application Support is always used.",
    },
    Variables {
        names: "SSL_CERT_FILE, SSL_CERT_DIR",
        meaning: "Certificate authorities to trust in place of the platform's, besides those compiled in.",
    },
    Variables {
        names: "XDG_CACHE_HOME",
        meaning: "Downloads are kept under rdap-edge in this directory. The default is ~/.cache.",
    },
    Variables {
        names: "BASE_URL, PAGE_SIZE, TERMS_URL, INACCURACY_URL, REVERSE_SEARCH, SEARCH_TOKENS, THIN_ANSWERS, \
                REFRESH_SECONDS",
        meaning: "The Worker's variables, which serve and query read too. See docs/configuration.md.",
    },
    Variables {
        names: "CLOUDFLARE_API_TOKEN, CLOUDFLARE_ACCOUNT_ID, CLOUDFLARE_API_BASE_URL",
        meaning: "The credentials and the address of Cloudflare's API, for the commands that use KV.",
    },
    Variables {
        names: "ALL_PROXY, HTTPS_PROXY, HTTP_PROXY, NO_PROXY",
        meaning: "The proxy for outgoing requests, and the hosts to reach without it.",
    },
    Variables {
        names: "RAYON_NUM_THREADS",
        meaning: "How many threads to use. The default is one for each core.",
    },
    Variables { names: "NO_COLOR", meaning: "If this is set, help and usage errors have no colour." },
];

/// Returns the page in roff, without its last line break.
pub fn page(command: Command) -> Result<String> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let man = Man::new(command.clone()).title("RDAP-EDGE").date("\"\"").manual("User Commands");
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    page.extend(section(|out| man.render_name_section(out))?.bytes());
    page.extend(section(|out| man.render_synopsis_section(out))?.bytes());
    page.extend(section(|out| man.render_options_section(out))?.bytes());
    page.extend(b".SH COMMANDS\n");
    for subcommand in command.get_subcommands_mut().filter(|subcommand| !subcommand.is_hide_set()) {
        page.extend(describe(subcommand)?.bytes());
    }
    let mut roff = Roff::new();
    roff.control("SH", ["ENVIRONMENT"]);
    for Variables { names, meaning } in ENVIRONMENT {
        roff.control("TP", []).text([bold(*names)]).text([roman(*meaning)]);
    }
    roff.control("SH", ["SEE ALSO"])
        .text([roman("The manual is in the directory docs of the release archive.")]);
    page.extend(section(|out| roff.to_writer(out))?.bytes());
    Ok(String::from_utf8(page)?.trim_end().to_owned())
}

/// Returns the subsection of one subcommand: its usage, its purpose, its arguments and its example.
fn describe(subcommand: &mut Command) -> Result<String> {
    let usage = subcommand.render_usage().to_string();
    let mut head = Roff::new();
    head.control("SS", [subcommand.get_name()]).text([bold(usage.trim_start_matches("Usage: "))]);
    if let Some(about) = subcommand.get_long_about().or(subcommand.get_about()) {
        head.control("PP", []).text([roman(format!("{about}."))]);
    }
    let options = section(|out| Man::new(subcommand.clone()).render_options_section(out))?;
    let mut example = Roff::new();
    if let Some(text) = subcommand.get_after_help() {
        example.control("PP", []).control("nf", []).text([roman(text.to_string())]).control("fi", []);
    }
    Ok([
        section(|out| head.to_writer(out))?,
        options.replace(".SH OPTIONS\n", "").replace(".SH ", ".PP\n.B "),
        section(|out| example.to_writer(out))?,
    ]
    .concat())
}

/// Returns what `render` writes, without the definitions that start every document and that the title has
/// given already.
fn section(render: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<String> {
    let (mut preamble, mut text) = (Vec::new(), Vec::new());
    Roff::new().to_writer(&mut preamble)?;
    render(&mut text)?;
    Ok(str::from_utf8(text.strip_prefix(&preamble[..]).unwrap_or(&text))?.to_owned())
}

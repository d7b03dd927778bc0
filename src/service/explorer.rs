//! Serves the files of the browser explorer, which are compiled in from `web/`.

use super::reply::Reply;

/// One of the explorer's JavaScript modules.
struct Script {
    /// The path at which it is served, relative to the base URL.
    path: &'static str,
    /// Its source.
    text: &'static str,
}

/// Makes a [`Script`] of `web/NAME.js` for each name.
macro_rules! scripts {
    ($($name:literal),*) => {
        [$(Script {
            path: concat!("explorer/", $name, ".js"),
            text: include_str!(concat!("../../web/", $name, ".js")),
        }),*]
    };
}

/// The explorer's modules. A new file in `web/` is served only once it is listed here.
const SCRIPTS: &[Script] = &scripts![
    "addresses",
    "answer",
    "batch",
    "client",
    "csv",
    "details",
    "dom",
    "extract",
    "hierarchy",
    "lists",
    "main",
    "rdap",
    "routing",
    "summary",
    "table",
    "views"
];

/// Returns the file at a path relative to the base URL, or `None` if the explorer has none there.
pub(super) fn asset(path: &str) -> Option<Reply> {
    let (media_type, text) = match path {
        "" => ("text/html; charset=utf-8", include_str!("../../web/index.html")),
        "explorer/style.css" => ("text/css; charset=utf-8", include_str!("../../web/style.css")),
        "explorer/icon.svg" => ("image/svg+xml", include_str!("../../web/icon.svg")),
        _ => ("text/javascript; charset=utf-8", SCRIPTS.iter().find(|script| script.path == path)?.text),
    };
    Some(Reply::file(media_type, text))
}

//! The files of the browser explorer, compiled in.

use super::reply::Reply;

macro_rules! scripts {
    ($($name:literal),*) => {
        [$((concat!("explorer/", $name, ".js"), include_str!(concat!("../../web/", $name, ".js")))),*]
    };
}

const SCRIPTS: &[(&str, &str)] = &scripts![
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

pub(super) fn asset(path: &str) -> Option<Reply> {
    let (media_type, text) = match path {
        "" => ("text/html; charset=utf-8", include_str!("../../web/index.html")),
        "explorer/style.css" => ("text/css; charset=utf-8", include_str!("../../web/style.css")),
        "explorer/icon.svg" => ("image/svg+xml", include_str!("../../web/icon.svg")),
        _ => ("text/javascript; charset=utf-8", SCRIPTS.iter().find(|(name, _)| *name == path)?.1),
    };
    Some(Reply::file(media_type, text))
}

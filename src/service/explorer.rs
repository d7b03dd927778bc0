//! The files of the browser explorer, compiled in.

use super::reply::Reply;

pub(super) const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

macro_rules! file {
    ($name:literal) => {
        include_str!(concat!("../../web/", $name))
    };
}

pub(super) fn asset(path: &str) -> Option<Reply> {
    let (media_type, text) = match path {
        "" => ("text/html; charset=utf-8", file!("index.html")),
        _ => return None,
    };
    Some(Reply::file(media_type, text))
}

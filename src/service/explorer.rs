//! The files of the browser explorer, compiled in.

use super::reply::Reply;

const SCRIPT: &str = "text/javascript; charset=utf-8";

pub(super) fn asset(path: &str) -> Option<Reply> {
    let (media_type, text) = match path {
        "" => ("text/html; charset=utf-8", include_str!("../../web/index.html")),
        "explorer/style.css" => ("text/css; charset=utf-8", include_str!("../../web/style.css")),
        "explorer/icon.svg" => ("image/svg+xml", include_str!("../../web/icon.svg")),
        "explorer/main.js" => (SCRIPT, include_str!("../../web/main.js")),
        "explorer/answer.js" => (SCRIPT, include_str!("../../web/answer.js")),
        "explorer/dom.js" => (SCRIPT, include_str!("../../web/dom.js")),
        "explorer/hierarchy.js" => (SCRIPT, include_str!("../../web/hierarchy.js")),
        "explorer/lists.js" => (SCRIPT, include_str!("../../web/lists.js")),
        "explorer/rdap.js" => (SCRIPT, include_str!("../../web/rdap.js")),
        _ => return None,
    };
    Some(Reply::file(media_type, text))
}

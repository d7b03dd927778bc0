//! The HTTP around an answer: caching, validators, compression and CORS.

use http::header::{self, HeaderName, HeaderValue};
use http::{Method, Request, Response, StatusCode};
use xxhash_rust::xxh3::xxh3_64;

use crate::query::Query;
use crate::record::Class;
use crate::response::{Context, JSON, RDAP_JSON, api_error};

/// The explorer loads its own files, asks its own server, and does nothing else.
const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";
const METHODS: &str = "GET, HEAD, OPTIONS";
/// A smaller body fits one packet either way.
const MIN_COMPRESSED_BYTES: usize = 512;

/// From the most freely cached to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Caching {
    Normal,
    Brief,
    /// By the client alone. Workers Cache would give an answer to HTTPS to plain HTTP too.
    Unshared,
    Never,
    Private,
}

impl Caching {
    fn header(self) -> &'static str {
        match self {
            // Without `stale-if-error`, Workers Cache replaces a 503 by an answer of any age.
            Caching::Normal => "public, max-age=300, stale-if-error=600",
            Caching::Brief => "public, max-age=30, stale-if-error=0",
            Caching::Unshared => "private, max-age=30",
            Caching::Never => "no-store",
            Caching::Private => "private, no-store",
        }
    }
}

pub(super) struct Reply {
    status: StatusCode,
    media_type: &'static str,
    body: Vec<u8>,
    caching: Caching,
    /// `Location` or `Content-Location`.
    location: Option<(HeaderName, HeaderValue)>,
    methods: &'static str,
}

impl Reply {
    pub fn rdap(status: StatusCode, body: Vec<u8>) -> Reply {
        let caching = match status.as_u16() {
            200 | 204 => Caching::Normal,
            302 | 400 | 404 | 422 => Caching::Brief,
            401 => Caching::Private,
            _ => Caching::Never,
        };
        Reply { status, media_type: RDAP_JSON, body, caching, location: None, methods: METHODS }
    }

    pub fn error(context: &Context, status: StatusCode, lines: &[&str], searched: Option<Class>) -> Reply {
        Reply::rdap(status, context.error(status, lines, searched))
    }

    pub fn json(status: StatusCode, body: Vec<u8>) -> Reply {
        Reply { media_type: JSON, ..Reply::rdap(status, body) }
    }

    /// An error in the form that clients of a path below the base URL expect.
    pub fn error_at(path: &str, context: &Context, status: StatusCode, lines: &[&str]) -> Reply {
        match Query::is_api(path) {
            true => Reply::json(status, api_error(status, lines)),
            false => Reply::error(context, status, lines, Query::searched_class(path)),
        }
    }

    pub fn redirect(context: &Context, url: &str) -> Reply {
        let reply = Reply::error(context, StatusCode::FOUND, &["The answer is at another URL.", url], None);
        Reply { location: HeaderValue::from_str(url).ok().map(|url| (header::LOCATION, url)), ..reply }
    }

    /// Names the plainest URL that has the same answer.
    pub fn found_at(self, url: &str) -> Reply {
        Reply { location: HeaderValue::from_str(url).ok().map(|url| (header::CONTENT_LOCATION, url)), ..self }
    }

    pub fn preflight() -> Reply {
        Reply::rdap(StatusCode::NO_CONTENT, Vec::new())
    }

    pub fn health(status: StatusCode, body: Vec<u8>) -> Reply {
        Reply { caching: Caching::Never, ..Reply::json(status, body) }
    }

    pub fn file(media_type: &'static str, text: &str) -> Reply {
        Reply { media_type, ..Reply::rdap(StatusCode::OK, text.into()) }
    }

    pub fn is_ok(&self) -> bool {
        self.status == StatusCode::OK
    }

    pub fn body(&self) -> &[u8] {
        &self.body
    }

    pub fn allow_post(&mut self) {
        self.methods = "GET, HEAD, POST, OPTIONS";
    }

    pub fn restrict(&mut self, caching: Caching) {
        self.caching = self.caching.max(caching);
    }

    pub fn into_response<B>(self, request: &Request<B>, reads: u32) -> Response<Vec<u8>> {
        let Reply { mut status, media_type, mut body, caching, location, methods } = self;
        let mut headers = http::HeaderMap::with_capacity(12);
        let mut made = |name: HeaderName, text: &str| {
            headers.extend(HeaderValue::from_str(text).ok().map(|it| (name, it)))
        };
        made(
            HeaderName::from_static("server-timing"),
            &["kv;desc=\"", itoa::Buffer::new().format(reads), " reads\""].concat(),
        );
        if status == StatusCode::OK && caching < Caching::Never {
            // Weak, because the compressed and the plain body share it.
            let tag = format!("W/\"{:016x}\"", xxh3_64(&body));
            made(header::ETAG, &tag);
            if matches_tag(header_text(request, header::IF_NONE_MATCH), &tag) {
                status = StatusCode::NOT_MODIFIED;
            }
        }
        let has_content = !matches!(status, StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED);
        let compresses = has_content
            && body.len() >= MIN_COMPRESSED_BYTES
            && accepts_gzip(header_text(request, header::ACCEPT_ENCODING));
        if request.method() == Method::HEAD && !compresses {
            made(header::CONTENT_LENGTH, itoa::Buffer::new().format(body.len()));
        }
        headers.extend(location);

        let mut set =
            |name: HeaderName, value: &'static str| _ = headers.insert(name, HeaderValue::from_static(value));
        set(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*");
        set(header::X_CONTENT_TYPE_OPTIONS, "nosniff");
        set(header::VARY, "Accept-Encoding");
        set(header::CACHE_CONTROL, caching.header());
        if has_content {
            set(header::CONTENT_TYPE, media_type);
        }
        if compresses {
            set(header::CONTENT_ENCODING, "gzip");
        }
        if media_type != RDAP_JSON {
            set(header::CONTENT_SECURITY_POLICY, PAGE_POLICY);
        }
        match status {
            StatusCode::NO_CONTENT => {
                set(header::ALLOW, methods);
                set(header::ACCESS_CONTROL_ALLOW_METHODS, methods);
                set(
                    header::ACCESS_CONTROL_ALLOW_HEADERS,
                    "Accept, Authorization, Content-Type, If-None-Match",
                );
                set(header::ACCESS_CONTROL_MAX_AGE, "86400");
            }
            StatusCode::METHOD_NOT_ALLOWED => set(header::ALLOW, methods),
            StatusCode::UNAUTHORIZED => set(header::WWW_AUTHENTICATE, "Bearer realm=\"reverse search\""),
            StatusCode::TOO_MANY_REQUESTS => set(header::RETRY_AFTER, "60"),
            StatusCode::SERVICE_UNAVAILABLE => set(header::RETRY_AFTER, "10"),
            _ => {}
        }
        if status.is_client_error() || status.is_server_error() {
            set(header::ACCESS_CONTROL_EXPOSE_HEADERS, "Retry-After, WWW-Authenticate");
        }

        if !has_content || request.method() == Method::HEAD {
            body = Vec::new();
        }
        let mut response = Response::new(body);
        *response.status_mut() = status;
        *response.headers_mut() = headers;
        response
    }
}

fn matches_tag(if_none_match: &str, tag: &str) -> bool {
    let opaque = tag.trim_start_matches("W/");
    if_none_match
        .split(',')
        .map(str::trim)
        .any(|given| given == "*" || given.trim_start_matches("W/") == opaque)
}

fn accepts_gzip(accept_encoding: &str) -> bool {
    let wish = |wanted: &str| {
        accept_encoding.split(',').find_map(|offer| {
            let (coding, weight) = offer.split_once(';').unwrap_or((offer, "q=1"));
            coding.trim().eq_ignore_ascii_case(wanted).then(|| weight.contains(|c| ('1'..='9').contains(&c)))
        })
    };
    wish("gzip").or_else(|| wish("*")).unwrap_or(false)
}

pub(super) fn header_text<B>(request: &Request<B>, name: header::HeaderName) -> &str {
    request.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

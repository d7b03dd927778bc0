//! Puts the HTTP around an answer: caching, validators, compression and CORS.
//!
//! The rest of the service makes a [`Reply`], which says what the answer is. [`Reply::into_response`] then
//! derives every header from that and from the request.

use http::header::{self, HeaderName, HeaderValue};
use http::{Method, Request, Response, StatusCode};
use xxhash_rust::xxh3::xxh3_64;

use super::error_format::ErrorFormat;
use crate::response::{Context, JSON, RDAP_JSON, api_error};

/// The content security policy: the explorer loads its own files, asks its own server, and does nothing else.
const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";
/// The methods that every path allows.
const METHODS: &str = "GET, HEAD, OPTIONS";
/// The size from which a body is compressed. A smaller one fits one packet either way.
const MIN_COMPRESSED_BYTES: usize = 512;

/// How an answer may be cached. The variants are ordered from the most freely cached to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Caching {
    /// Any cache may keep it for five minutes.
    Normal,
    /// Any cache may keep it for 30 seconds.
    Brief,
    /// Only the client may keep it. Workers Cache would serve an answer meant for HTTPS over plain HTTP too.
    Unshared,
    /// No cache may keep it.
    Never,
    /// No cache may keep it, and it depends on the client's token.
    Private,
}

impl Caching {
    /// Returns the value of `Cache-Control`.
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

/// An answer before its headers are written.
pub(super) struct Reply {
    /// The status, which a conditional request may still turn into 304.
    status: StatusCode,
    /// The value of `Content-Type`.
    media_type: &'static str,
    /// The uncompressed body.
    body: Vec<u8>,
    /// How the answer may be cached.
    caching: Caching,
    /// The name and value of a `Location` or `Content-Location` header.
    location: Option<(HeaderName, HeaderValue)>,
    /// The methods that the path allows, as the value of `Allow`.
    methods: &'static str,
}

impl Reply {
    /// Makes an RDAP answer, cached as its status allows.
    pub fn rdap(status: StatusCode, body: Vec<u8>) -> Reply {
        let caching = match status.as_u16() {
            200 | 204 => Caching::Normal,
            302 | 400 | 404 | 422 => Caching::Brief,
            401 => Caching::Private,
            _ => Caching::Never,
        };
        Reply { status, media_type: RDAP_JSON, body, caching, location: None, methods: METHODS }
    }

    /// Makes a plain JSON answer, cached as its status allows.
    pub fn json(status: StatusCode, body: Vec<u8>) -> Reply {
        Reply { media_type: JSON, ..Reply::rdap(status, body) }
    }

    /// Makes an error whose description is `lines`.
    pub fn error(context: &Context, status: StatusCode, lines: &[&str], format: ErrorFormat) -> Reply {
        match format {
            ErrorFormat::Rdap { searched } => Reply::rdap(status, context.error(status, lines, searched)),
            ErrorFormat::Json => Reply::json(status, api_error(status, lines)),
        }
    }

    /// Makes a 302 to `url`, with an RDAP body that names it too.
    pub fn redirect(context: &Context, url: &str) -> Reply {
        let lines = ["The answer is at another URL.", url];
        let reply = Reply::error(context, StatusCode::FOUND, &lines, ErrorFormat::DEFAULT);
        Reply { location: HeaderValue::from_str(url).ok().map(|url| (header::LOCATION, url)), ..reply }
    }

    /// Names the canonical URL that has the same answer.
    pub fn with_content_location(self, url: &str) -> Reply {
        Reply { location: HeaderValue::from_str(url).ok().map(|url| (header::CONTENT_LOCATION, url)), ..self }
    }

    /// Makes the answer to `OPTIONS`.
    pub fn preflight() -> Reply {
        Reply::rdap(StatusCode::NO_CONTENT, Vec::new())
    }

    /// Makes the answer to `/health`, which is never cached.
    pub fn health(status: StatusCode, body: Vec<u8>) -> Reply {
        Reply { caching: Caching::Never, ..Reply::json(status, body) }
    }

    /// Makes an answer of one of the explorer's files.
    pub fn file(media_type: &'static str, text: &str) -> Reply {
        Reply { media_type, ..Reply::rdap(StatusCode::OK, text.into()) }
    }

    /// Returns whether the status is exactly 200.
    pub fn is_ok(&self) -> bool {
        self.status == StatusCode::OK
    }

    /// Returns the uncompressed body.
    pub fn body(&self) -> &[u8] {
        &self.body
    }

    /// Adds POST to the methods that the answer advertises.
    pub fn allow_post(&mut self) {
        self.methods = "GET, HEAD, POST, OPTIONS";
    }

    /// Makes the caching at least as strict as `caching`.
    pub fn restrict(&mut self, caching: Caching) {
        self.caching = self.caching.max(caching);
    }

    /// Writes the headers, and drops the body for `HEAD` or a matching `If-None-Match`. `reads` is the
    /// number of reads of the store, which `Server-Timing` reports.
    pub fn into_response<B>(self, request: &Request<B>, reads: u32) -> Response<Vec<u8>> {
        let Reply { mut status, media_type, mut body, caching, location, methods } = self;
        let mut headers = http::HeaderMap::with_capacity(12);
        let mut set_computed = |name: HeaderName, text: &str| {
            headers.extend(HeaderValue::from_str(text).ok().map(|value| (name, value)))
        };
        set_computed(
            HeaderName::from_static("server-timing"),
            &["kv;desc=\"", itoa::Buffer::new().format(reads), " reads\""].concat(),
        );
        if status == StatusCode::OK && caching < Caching::Never {
            // The tag is weak, because the compressed and the plain body share it.
            let tag = format!("W/\"{:016x}\"", xxh3_64(&body));
            set_computed(header::ETAG, &tag);
            if matches_tag(header_text(request, header::IF_NONE_MATCH), &tag) {
                status = StatusCode::NOT_MODIFIED;
            }
        }
        let has_content = !matches!(status, StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED);
        let is_compressed = has_content
            && body.len() >= MIN_COMPRESSED_BYTES
            && accepts_gzip(header_text(request, header::ACCEPT_ENCODING));
        if request.method() == Method::HEAD && !is_compressed {
            set_computed(header::CONTENT_LENGTH, itoa::Buffer::new().format(body.len()));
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
        if is_compressed {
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

/// Returns whether `If-None-Match` names the tag, by the weak comparison of RFC 9110.
fn matches_tag(if_none_match: &str, tag: &str) -> bool {
    let opaque = tag.trim_start_matches("W/");
    if_none_match
        .split(',')
        .map(str::trim)
        .any(|given| given == "*" || given.trim_start_matches("W/") == opaque)
}

/// Returns whether `Accept-Encoding` gives `gzip`, or failing that `*`, a weight above zero.
fn accepts_gzip(accept_encoding: &str) -> bool {
    let accepts = |wanted: &str| {
        accept_encoding.split(',').find_map(|offer| {
            let (coding, weight) = offer.split_once(';').unwrap_or((offer, "q=1"));
            coding.trim().eq_ignore_ascii_case(wanted).then(|| weight.contains(|c| ('1'..='9').contains(&c)))
        })
    };
    accepts("gzip").or_else(|| accepts("*")).unwrap_or(false)
}

/// Returns a request header's first value, or an empty string if it is absent or not visible ASCII.
pub(super) fn header_text<B>(request: &Request<B>, name: header::HeaderName) -> &str {
    request.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

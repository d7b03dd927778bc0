//! Converts requests from JavaScript and responses to it, in as few calls across the boundary as possible.
//!
//! Each call and each string that crosses has a cost. So only the headers that the service reads are copied
//! in, and only those that differ from the last response's are copied out.

use std::cell::Cell;

use http::{HeaderMap, HeaderValue, StatusCode, header};
use wasm_bindgen::prelude::*;
use worker::{js_sys, web_sys};

#[wasm_bindgen]
extern "C" {
    /// The runtime's `Response`.
    #[wasm_bindgen(js_name = Response)]
    type JsResponse;

    #[wasm_bindgen(constructor, catch, js_class = Response)]
    fn new(body: Option<&[u8]>, init: &JsValue) -> Result<JsResponse, JsValue>;

    /// The runtime's `Headers`, with a `get` that takes a name which is already a JavaScript string.
    type JsHeaders;

    #[wasm_bindgen(method)]
    fn get(this: &JsHeaders, name: &JsValue) -> Option<String>;

    /// What Cloudflare knows about a request.
    type Cf;

    #[wasm_bindgen(method, getter, js_name = clientAcceptEncoding)]
    fn client_accept_encoding(this: &Cf) -> Option<String>;

    /// A `Request` with Cloudflare's `cf` property.
    type CfRequest;

    #[wasm_bindgen(method, getter)]
    fn cf(this: &CfRequest) -> Option<Cf>;

    /// A plain object whose properties are strings.
    type JsRecord;

    #[wasm_bindgen(method, indexing_setter)]
    fn set(this: &JsRecord, name: &str, value: &str);
}

thread_local! {
    /// The options of the last response. `new Response` copies them, so requests may share the object.
    static LAST_INIT: Cell<Option<ResponseInit>> = const { Cell::new(None) };

    /// The headers that the service reads, with their names already converted.
    static READ_HEADERS: [(header::HeaderName, JsValue); 3] =
        [header::ACCEPT_ENCODING, header::IF_NONE_MATCH, header::AUTHORIZATION].map(|name| {
            let converted = name.as_str().into();
            (name, converted)
        });
}

/// Why a request cannot be converted, as the client is told.
pub struct InvalidRequest {
    /// The status of the error response.
    pub status: StatusCode,
    /// The sentence that describes the error.
    pub reason: &'static str,
}

/// Converts a request's method, its URL and the headers that the service reads.
pub fn request(request: &web_sys::Request) -> Result<http::Request<()>, InvalidRequest> {
    let url = request.url();
    let invalid = match url.len() > u16::MAX.into() {
        true => InvalidRequest { status: StatusCode::URI_TOO_LONG, reason: "The URL is too long." },
        false => InvalidRequest {
            status: StatusCode::BAD_REQUEST,
            reason: "The URL has a character that must be percent-encoded.",
        },
    };
    let mut parsed =
        http::Request::builder().method(&*request.method()).uri(url).body(()).map_err(|_| invalid)?;
    let headers: JsHeaders = request.headers().unchecked_into();
    READ_HEADERS.with(|names| {
        for (name, converted) in names {
            if let Some(value) = headers.get(converted).and_then(|text| HeaderValue::try_from(text).ok()) {
                parsed.headers_mut().insert(name, value);
            }
        }
    });
    // Cloudflare and `wrangler dev` replace this header with their own, whatever the client can read.
    // The client's own value is in `cf`.
    if parsed.headers().contains_key(header::ACCEPT_ENCODING)
        && let Some(original) =
            request.unchecked_ref::<CfRequest>().cf().and_then(|cf| cf.client_accept_encoding())
    {
        parsed
            .headers_mut()
            .insert(header::ACCEPT_ENCODING, original.try_into().unwrap_or(HeaderValue::from_static("")));
    }
    Ok(parsed)
}

/// Converts a response. The runtime compresses the body itself if the headers name an encoding.
pub fn response(response: http::Response<Vec<u8>>) -> Result<JsValue, JsValue> {
    let (parts, body) = response.into_parts();
    // Most answers differ from the one before in their ETag alone, so the same options are used again.
    let mut init = match LAST_INIT.take() {
        Some(init) if init.status == parts.status && init.headers.keys().eq(parts.headers.keys()) => init,
        _ => ResponseInit::new(parts.status)?,
    };
    let mut known = init.headers.values();
    for (name, value) in parts.headers.iter().filter(|(_, value)| known.next() != Some(value)) {
        init.js_headers.set(name.as_str(), value.to_str().unwrap_or_default());
    }
    init.headers = parts.headers;
    let response = JsResponse::new(Some(&body[..]).filter(|body| !body.is_empty()), &init.js);
    LAST_INIT.set(Some(init));
    response.map(JsValue::from)
}

/// The second argument of `new Response`, with a copy of its contents that Rust can compare without a call.
struct ResponseInit {
    /// The object `{status, headers}`.
    js: js_sys::Object,
    /// Its `headers`.
    js_headers: JsRecord,
    /// The status that `js` holds.
    status: StatusCode,
    /// The headers that `js_headers` holds.
    headers: HeaderMap,
}

impl ResponseInit {
    /// Makes options with a status and no headers.
    fn new(status: StatusCode) -> Result<ResponseInit, JsValue> {
        let (js, js_headers) = (js_sys::Object::new(), js_sys::Object::new());
        js_sys::Reflect::set(&js, &"status".into(), &status.as_u16().into())?;
        js_sys::Reflect::set(&js, &"headers".into(), &js_headers)?;
        Ok(ResponseInit { js, js_headers: js_headers.unchecked_into(), status, headers: HeaderMap::new() })
    }
}

//! Requests and responses across the JavaScript boundary, in as few calls as possible.

use std::cell::Cell;

use http::{HeaderMap, HeaderValue, StatusCode, header};
use wasm_bindgen::prelude::*;
use worker::{js_sys, web_sys};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = Response)]
    type JsResponse;

    #[wasm_bindgen(constructor, catch, js_class = Response)]
    fn new(body: Option<&[u8]>, init: &JsValue) -> Result<JsResponse, JsValue>;

    type JsHeaders;

    #[wasm_bindgen(method)]
    fn get(this: &JsHeaders, name: &JsValue) -> Option<String>;

    type Cf;

    #[wasm_bindgen(method, getter, js_name = clientAcceptEncoding)]
    fn client_accept_encoding(this: &Cf) -> Option<String>;

    type CfRequest;

    #[wasm_bindgen(method, getter)]
    fn cf(this: &CfRequest) -> Option<Cf>;

    type Members;

    #[wasm_bindgen(method, indexing_setter)]
    fn set(this: &Members, name: &str, value: &str);
}

thread_local! {
    static LAST_INIT: Cell<Option<Init>> = const { Cell::new(None) };

    /// The headers that the service reads, with their names already converted.
    static READ_HEADERS: [(header::HeaderName, JsValue); 3] =
        [header::ACCEPT_ENCODING, header::IF_NONE_MATCH, header::AUTHORIZATION].map(|name| {
            let converted = name.as_str().into();
            (name, converted)
        });
}

pub fn request(request: &web_sys::Request) -> Result<http::Request<()>, (StatusCode, &'static str)> {
    let url = request.url();
    let unusable = match url.len() > u16::MAX.into() {
        true => (StatusCode::URI_TOO_LONG, "The URL is too long."),
        false => (StatusCode::BAD_REQUEST, "The URL has a character that must be percent-encoded."),
    };
    let mut parsed =
        http::Request::builder().method(&*request.method()).uri(url).body(()).map_err(|_| unusable)?;
    let headers: JsHeaders = request.headers().unchecked_into();
    READ_HEADERS.with(|names| {
        for (name, converted) in names {
            if let Some(value) = headers.get(converted).and_then(|text| HeaderValue::try_from(text).ok()) {
                parsed.headers_mut().insert(name, value);
            }
        }
    });
    // Cloudflare and `wrangler dev` replace this header with their own, whatever the client can read.
    if parsed.headers().contains_key(header::ACCEPT_ENCODING)
        && let Some(own) =
            request.unchecked_ref::<CfRequest>().cf().and_then(|cf| cf.client_accept_encoding())
    {
        parsed
            .headers_mut()
            .insert(header::ACCEPT_ENCODING, own.try_into().unwrap_or(HeaderValue::from_static("")));
    }
    Ok(parsed)
}

/// The runtime compresses the body itself if the headers name an encoding.
pub fn response(response: http::Response<Vec<u8>>) -> Result<JsValue, JsValue> {
    let (parts, body) = response.into_parts();
    // Most answers differ from the one before in their ETag alone, so its object is used again.
    let mut init = match LAST_INIT.take() {
        Some(init) if init.status == parts.status && init.headers.keys().eq(parts.headers.keys()) => init,
        _ => Init::new(parts.status)?,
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

/// The second argument of `new Response`, and what it holds.
struct Init {
    js: js_sys::Object,
    js_headers: Members,
    status: StatusCode,
    headers: HeaderMap,
}

impl Init {
    fn new(status: StatusCode) -> Result<Init, JsValue> {
        let (js, js_headers) = (js_sys::Object::new(), js_sys::Object::new());
        js_sys::Reflect::set(&js, &"status".into(), &status.as_u16().into())?;
        js_sys::Reflect::set(&js, &"headers".into(), &js_headers)?;
        Ok(Init { js, js_headers: js_headers.unchecked_into(), status, headers: HeaderMap::new() })
    }
}

//! Requests and responses across the JavaScript boundary, in as few calls as possible.

use http::{HeaderValue, StatusCode, header};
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
}

thread_local! {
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
    Ok(parsed)
}

/// The status and headers cross as one JSON string. The runtime compresses the body itself if
/// they name an encoding.
pub fn response(response: http::Response<Vec<u8>>) -> Result<JsValue, JsValue> {
    let mut init = Vec::with_capacity(512);
    init.extend_from_slice(b"{\"status\":");
    init.extend_from_slice(response.status().as_str().as_bytes());
    for (at, (name, value)) in response.headers().iter().enumerate() {
        init.extend_from_slice(if at == 0 { b",\"headers\":{\"" } else { b",\"" });
        init.extend_from_slice(name.as_str().as_bytes());
        init.extend_from_slice(b"\":");
        serde_json::to_writer(&mut init, value.to_str().unwrap_or_default()).map_err(|_| JsValue::NULL)?;
    }
    init.extend_from_slice(b"}}");
    let init = js_sys::JSON::parse(&String::from_utf8_lossy(&init))?;
    let body = Some(&response.body()[..]).filter(|body| !body.is_empty());
    JsResponse::new(body, &init).map(JsValue::from)
}

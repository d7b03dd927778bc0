//! Writes JSON straight to bytes. An answer is mostly links, and building a tree of them first
//! would cost more than the lookup.

pub(super) struct Json(Vec<u8>);

/// The name of a member, or `None` for an element of an array. Names need no escaping.
pub(super) type Name = Option<&'static str>;

impl Default for Json {
    fn default() -> Json {
        Json::with_capacity(8 << 10)
    }
}

impl Json {
    pub fn with_capacity(bytes: usize) -> Json {
        Json(Vec::with_capacity(bytes))
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }

    #[inline]
    fn start(&mut self, name: Name) {
        if !matches!(self.0.last(), None | Some(b'{' | b'[')) {
            self.0.push(b',');
        }
        if let Some(name) = name {
            self.0.push(b'"');
            self.0.extend_from_slice(name.as_bytes());
            self.0.extend_from_slice(b"\":");
        }
    }

    #[inline]
    pub fn open_object(&mut self, name: Name) {
        self.start(name);
        self.0.push(b'{');
    }

    pub fn close_object(&mut self) {
        self.0.push(b'}');
    }

    #[inline]
    pub fn open_array(&mut self, name: Name) {
        self.start(name);
        self.0.push(b'[');
    }

    pub fn close_array(&mut self) {
        self.0.push(b']');
    }

    /// A string element, empty or not.
    pub fn element(&mut self, text: &str) {
        self.start(None);
        self.escaped(text);
    }

    /// A string member, left out if empty.
    #[inline]
    pub fn string(&mut self, name: &'static str, text: &str) {
        if !text.is_empty() {
            self.start(Some(name));
            self.escaped(text);
        }
    }

    /// A string member joined from parts that are known to need no escaping.
    #[inline]
    pub fn plain(&mut self, name: &'static str, parts: &[&str]) {
        self.start(Some(name));
        self.0.push(b'"');
        for part in parts {
            self.0.extend_from_slice(part.as_bytes());
        }
        self.0.push(b'"');
    }

    pub fn number(&mut self, name: Name, number: impl itoa::Integer) {
        self.raw(name, itoa::Buffer::new().format(number));
    }

    /// A value that is already JSON.
    pub fn raw(&mut self, name: Name, json: &str) {
        self.start(name);
        self.0.extend_from_slice(json.as_bytes());
    }

    /// Puts an open object's members before these, and closes it. In place, since these may be megabytes.
    pub fn into_object_after(mut self, mut head: Json) -> Vec<u8> {
        head.start(None);
        self.0.reserve_exact(head.0.len() + 1);
        self.0.splice(..0, head.0);
        self.close_object();
        self.0
    }

    /// Growing step by step would take three times the memory.
    pub fn reserve(&mut self, bytes: usize) {
        self.0.reserve_exact(bytes);
    }

    /// An array of strings, left out if empty.
    pub fn strings(&mut self, name: &'static str, texts: impl IntoIterator<Item = impl AsRef<str>>) {
        self.array(name, texts, |json, text| json.element(text.as_ref()));
    }

    /// An array of objects, left out if empty.
    pub fn objects<T>(
        &mut self,
        name: &'static str,
        items: impl IntoIterator<Item = T>,
        mut members: impl FnMut(&mut Json, T),
    ) {
        self.array(name, items, |json, item| {
            json.open_object(None);
            members(json, item);
            json.close_object();
        });
    }

    /// An array, left out if empty.
    pub fn array<T>(
        &mut self,
        name: &'static str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Json, T),
    ) {
        let mut items = items.into_iter().peekable();
        if items.peek().is_some() {
            self.open_array(Some(name));
            items.for_each(|item| write(self, item));
            self.close_array();
        }
    }

    fn escaped(&mut self, text: &str) {
        // Writing a string to a vector cannot fail.
        let _ = serde_json::to_writer(&mut self.0, text);
    }
}

//! Writes JSON straight to bytes. An answer is mostly links, and building a tree of them first would cost
//! more than the lookup.
//!
//! [`Json`] puts in the commas, which it can tell from the last byte written. The caller must close what it
//! opens. RDAP leaves out a member that has no value, so most methods write nothing for an empty one.

/// A JSON text that is being written.
pub(super) struct Json(Vec<u8>);

/// The name of a member, or `None` for an element of an array. Names need no escaping.
pub(super) type Name = Option<&'static str>;

impl Default for Json {
    fn default() -> Json {
        Json::with_capacity(8 << 10)
    }
}

impl Json {
    /// Returns an empty text with room for so many bytes.
    pub fn with_capacity(bytes: usize) -> Json {
        Json(Vec::with_capacity(bytes))
    }

    /// Returns what has been written.
    pub fn into_bytes(self) -> Vec<u8> {
        self.0
    }

    /// Writes what goes before a value: a comma unless it is the first, and its name if it has one.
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

    /// Starts an object.
    #[inline]
    pub fn open_object(&mut self, name: Name) {
        self.start(name);
        self.0.push(b'{');
    }

    /// Ends the innermost object.
    pub fn close_object(&mut self) {
        self.0.push(b'}');
    }

    /// Starts an array.
    #[inline]
    pub fn open_array(&mut self, name: Name) {
        self.start(name);
        self.0.push(b'[');
    }

    /// Ends the innermost array.
    pub fn close_array(&mut self) {
        self.0.push(b']');
    }

    /// Writes a string as an element of an array, even if it is empty.
    pub fn element(&mut self, text: &str) {
        self.start(None);
        self.escaped(text);
    }

    /// Writes a string member, unless it is empty.
    #[inline]
    pub fn string(&mut self, name: &'static str, text: &str) {
        if !text.is_empty() {
            self.start(Some(name));
            self.escaped(text);
        }
    }

    /// Writes a string member, even an empty one, by joining parts that must need no escaping.
    #[inline]
    pub fn plain(&mut self, name: &'static str, parts: &[&str]) {
        self.start(Some(name));
        self.0.push(b'"');
        for part in parts {
            self.0.extend_from_slice(part.as_bytes());
        }
        self.0.push(b'"');
    }

    /// Writes an integer.
    pub fn number(&mut self, name: Name, number: impl itoa::Integer) {
        self.raw(name, itoa::Buffer::new().format(number));
    }

    /// Writes text that is already JSON, as the next value or the start of it.
    pub fn raw(&mut self, name: Name, json: &str) {
        self.start(name);
        self.0.extend_from_slice(json.as_bytes());
    }

    /// Returns the object that has the members of `head`, which is an open object, and then these. It is made
    /// in place, since these members may take megabytes.
    pub fn into_object_after(mut self, mut head: Json) -> Vec<u8> {
        head.start(None);
        self.0.reserve_exact(head.0.len() + 1);
        self.0.splice(..0, head.0);
        self.close_object();
        self.0
    }

    /// Makes room for so many more bytes at once. Growing step by step would take three times the memory.
    pub fn reserve(&mut self, bytes: usize) {
        self.0.reserve_exact(bytes);
    }

    /// Writes an array of strings, unless it is empty.
    pub fn strings(&mut self, name: &'static str, texts: impl IntoIterator<Item = impl AsRef<str>>) {
        self.array(name, texts, |json, text| json.element(text.as_ref()));
    }

    /// Writes an array with one object for each item, unless there is none. `members` fills each object.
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

    /// Writes an array with what `write` makes of each item, unless there is none.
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

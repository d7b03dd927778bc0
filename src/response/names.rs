//! Writes a page of the search by name, as plain JSON.

use super::Context;
use super::escape::escape;
use super::json::Json;
use crate::query::{Cursor, NameSearch};
use crate::record::Class;
use crate::search::NamePage;
use crate::snapshot::{Named, Target};

impl Context<'_> {
    /// Returns a page of results, with the URL of the next page if there is one.
    pub(crate) fn names(&self, search: &NameSearch, page: &NamePage) -> Vec<u8> {
        let mut json = Json::with_capacity(256 + 192 * page.results.len());
        json.open_object(None);
        json.open_array(Some("results"));
        page.results.iter().for_each(|named| self.result(&mut json, named));
        json.close_array();
        match page.next.clone() {
            Some(keys) => {
                let number = search.cursor.as_ref().map_or(1, |cursor| cursor.page);
                let cursor = Cursor { page: number.saturating_add(1), keys }.encode(&search.scope);
                let query: String = escape(&search.text).collect();
                json.plain("next", &[self.base, "/api/v1/search?q=", &query, "&cursor=", &cursor]);
            }
            None => json.raw(Some("next"), "null"),
        }
        json.close_object();
        json.into_bytes()
    }

    fn result(&self, json: &mut Json, named: &Named) {
        let handle = named.handle();
        let kind = match named.target {
            Target::Holder(_) => "holder",
            Target::Autnum(_) => "autnum",
            Target::Network(_) => "network",
        };
        json.open_object(None);
        json.plain("kind", &[kind]);
        json.string("handle", &handle);
        json.string("name", &named.name);
        match &named.country[..] {
            "" => json.raw(Some("country"), "null"),
            country => json.string("country", country),
        }
        json.plain("url", &[&self.result_url(named, &handle)]);
        json.close_object();
    }

    /// Returns the URL of a result's RDAP object, or that of its summary if the mirror has no such object.
    fn result_url(&self, named: &Named, handle: &str) -> String {
        let handle: String = escape(handle).collect();
        match named.target {
            Target::Holder(_) => format!("{}/{}/{handle}", self.base, Class::Entity.lookup_path()),
            Target::Autnum(range) if named.is_only_listed => self.summary_url(range),
            Target::Autnum(range) | Target::Network(range) => {
                let url = format!("{}/{}/{range}", self.base, Class::of(range).lookup_path());
                if named.needs_handle { format!("{url}?handle={handle}") } else { url }
            }
        }
    }
}

//! Writes whole answers: an object, a page of results, an error, the help and the health report.

use http::StatusCode;

use super::conformance::Extension;
use super::escape::escape;
use super::json::Json;
use super::notices::{HELP, Notice};
use super::{Context, RDAP_JSON, Writer};
use crate::query::{Cursor, FieldSet, Options, Parameters, ReverseSearch, Search};
use crate::record::Class;
use crate::search::Page;
use crate::settings;
use crate::snapshot::{BlockId, Catalog, Object};

const TRUNCATED: Notice = Notice {
    title: "More results",
    kind: Some("result set truncated due to excessive load"),
    lines: &["This page does not hold every result. Follow the next link in paging_metadata."],
};

/// Estimates the size of an object's JSON, with its links.
fn expected_bytes(object: &Object) -> usize {
    object.footprint() + (3 << 10) + 512 * object.cards.len()
}

impl Context<'_> {
    /// Starts an answer. `searched` is the class that the request searched in, if it was a search: the answer
    /// then claims that search's extensions, even if it is an error.
    fn writer(&self, searched: Option<Class>) -> Writer<'_> {
        let mut writer = Writer::new(*self);
        if let Some(class) = searched {
            writer.conformance.add_search(class);
        }
        writer
    }

    /// Returns the answer that is one object. `searched` is its class if a relation search found it.
    pub(crate) fn object(&self, object: &Object, searched: Option<Class>) -> Vec<u8> {
        let mut writer = self.writer(searched);
        writer.json.reserve(expected_bytes(object));
        writer.object_members(object, "$");
        writer.notices(&[]);
        writer.finish()
    }

    /// Returns an RDAP error with `lines` as its description. `searched` is the class of the search that
    /// failed, if it was one.
    pub(crate) fn error(&self, status: StatusCode, lines: &[&str], searched: Option<Class>) -> Vec<u8> {
        let mut writer = self.writer(searched);
        writer.error_members(status, lines);
        writer.notices(&[]);
        writer.finish()
    }

    /// Returns the status and body of one page of a search. A search without results is 404, and still has
    /// its empty array (RFC 9910, 4.2).
    pub(crate) fn results(
        &self,
        search: &Search,
        options: &Options,
        parameters: &Parameters,
        page: &Page,
    ) -> (StatusCode, Vec<u8>) {
        let class = search.class();
        let mut writer = self.writer(Some(class));
        let is_empty = page.objects.is_empty() && page.next.is_none() && options.cursor.is_none();
        let status = if is_empty { StatusCode::NOT_FOUND } else { StatusCode::OK };
        if is_empty {
            writer.error_members(status, &["Nothing in this mirror matches the search."]);
        }
        writer.field_set = options.field_set;
        if options.field_set < FieldSet::Full {
            writer.conformance.leave_nro_profile();
        }
        writer.json.reserve(page.objects.iter().map(expected_bytes).sum());
        writer.json.open_array(Some(class.results_member()));
        for (at, object) in page.objects.iter().enumerate() {
            writer.json.open_object(None);
            writer.object_members(object, &format!("$.{}[{at}]", class.results_member()));
            writer.json.close_object();
        }
        writer.json.close_array();
        writer.paging(options, parameters, page);
        writer.subsetting();
        writer.reverse_search_mapping(search);
        writer.notices(if page.next.is_some() { &[TRUNCATED] } else { &[] });
        (status, writer.finish())
    }

    /// Returns the answer to `help`, which lists the queries and extensions that the server offers.
    pub(crate) fn help(&self) -> Vec<u8> {
        use Extension::*;
        let mut writer = self.writer(None);
        writer.conformance.add(&[Geofeed, RirSearch, Ips, IpResults, Autnums, AutnumResults]);
        writer.conformance.add(&[Paging, Subsetting, Redacted, Rpki]);
        writer.notices(&HELP);
        if self.settings.reverse_search != settings::ReverseSearch::Off {
            writer.conformance.add(&[ReverseSearch]);
            writer.json.objects("reverse_search_properties", self::ReverseSearch::all(), |json, search| {
                json.plain("searchableResourceType", &[search.searchable.search_path()]);
                json.plain("relatedResourceType", &[search.related.lookup_path()]);
                json.plain("property", &[search.property.name()]);
            });
        }
        writer.finish()
    }
}

impl Writer<'_> {
    fn error_members(&mut self, status: StatusCode, lines: &[&str]) {
        self.json.number(Some("errorCode"), status.as_u16());
        self.json.string("title", status.canonical_reason().unwrap_or_default());
        self.json.strings("description", lines);
    }

    /// Writes `paging_metadata` (RFC 8977), if there is a total or more than one page. The link to the next
    /// page repeats the request's parameters with a new cursor.
    fn paging(&mut self, options: &Options, parameters: &Parameters, page: &Page) {
        let is_paged = page.next.is_some() || options.cursor.is_some();
        if !is_paged && page.total.is_none() {
            return;
        }
        self.conformance.add(&[Extension::Paging]);
        let number = options.cursor.as_ref().map_or(1, |cursor| cursor.page);
        self.json.open_object(Some("paging_metadata"));
        if let Some(total) = page.total {
            self.json.number(Some("totalCount"), total);
        }
        if is_paged {
            self.json.number(Some("pageSize"), self.context.settings.page_size);
            self.json.number(Some("pageNumber"), number);
        }
        let url = self.context.url;
        self.json.objects("links", &page.next, |json, keys| {
            let mut next = [url.split('?').next().unwrap_or(url), "?"].concat();
            for (name, value) in parameters.iter().filter(|(name, _)| *name != "cursor") {
                next.extend(escape(name).chain(["="]).chain(escape(value)).chain(["&"]));
            }
            let cursor = Cursor { page: number.saturating_add(1), keys: keys.clone() };
            json.string("value", url);
            json.plain("rel", &["next"]);
            json.string("href", &[&next, "cursor=", &cursor.encode(&options.scope)].concat());
            json.plain("type", &[RDAP_JSON]);
        });
        self.json.close_object();
    }

    /// Writes `subsetting_metadata` (RFC 8982).
    fn subsetting(&mut self) {
        self.conformance.add(&[Extension::Subsetting]);
        self.json.open_object(Some("subsetting_metadata"));
        self.json.plain("currentFieldSet", &[self.field_set.name()]);
        self.json.objects("availableFieldSets", FieldSet::ALL, |json, set| {
            json.plain("name", &[set.name()]);
            json.raw(Some("default"), if set == FieldSet::Full { "true" } else { "false" });
        });
        self.json.close_object();
    }

    /// Writes the JSONPath of each property that a reverse search tested (RFC 9536).
    fn reverse_search_mapping(&mut self, search: &Search) {
        let Search::Reverse { class, related, predicates } = search else { return };
        self.conformance.add(&[Extension::ReverseSearch]);
        let used = ReverseSearch::all().filter(|offered| {
            (offered.searchable, offered.related) == (*class, *related)
                && predicates.iter().any(|predicate| predicate.property == offered.property)
        });
        self.json.objects("reverse_search_properties_mapping", used, |json, used| {
            json.plain("property", &[used.property.name()]);
            json.plain("propertyPath", &[used.path]);
        });
    }
}

/// Returns the body of `/health`. `stale` names the sources that are older than the request allows.
pub fn health(generation: BlockId, catalog: &Catalog, stale: &[&str]) -> Vec<u8> {
    let mut json = Json::default();
    json.open_object(None);
    json.plain("generation", &[&generation.to_string()]);
    json.number(Some("format"), catalog.format.number());
    json.string("advice", catalog.format.advice().unwrap_or_default());
    super::sources::write_sources(&mut json, &catalog.sources);
    json.strings("stale", stale);
    json.open_object(Some("counts"));
    catalog.named_counts().for_each(|(name, count)| json.number(Some(name), count));
    json.close_object();
    json.close_object();
    json.into_bytes()
}

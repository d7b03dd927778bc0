//! Writes the links of an object: to itself, to the searches that start from it, to its registry, to what its
//! source linked, and to its routes.
//!
//! Every path that is made here is percent-encoded, so it needs no escaping in JSON. Links from a source do.

use super::api::{JSON, ROUTES_PATH};
use super::conformance::Extension;
use super::escape::escape;
use super::provenance::Provenance;
use super::{RDAP_JSON, Writer};
use crate::query::FieldSet;
use crate::record::{Body, Class, Link, Record, Registration, Statuses};
use crate::resource::Range;
use crate::settings::{ReverseSearch, ThinAnswers};
use crate::snapshot::Object;

/// The most resources that an RPKI object links to. It may have thousands.
const MAX_RESOURCE_LINKS: usize = 100;

/// A link to one of RFC 9910's relation searches. The object's value goes between `path` and `query`.
struct RelationLink {
    path: &'static str,
    rel: &'static str,
    query: &'static str,
}

const RELATIONS: [RelationLink; 6] = [
    RelationLink { path: "/rirSearch1/rdap-up/", rel: "rdap-up", query: "" },
    RelationLink { path: "/rirSearch1/rdap-down/", rel: "rdap-down", query: "" },
    RelationLink { path: "/rirSearch1/rdap-top/", rel: "rdap-top", query: "" },
    RelationLink { path: "/rirSearch1/rdap-bottom/", rel: "rdap-bottom", query: "" },
    RelationLink { path: "/rirSearch1/rdap-up/", rel: "rdap-up rdap-active", query: "?status=active" },
    RelationLink { path: "/rirSearch1/rdap-top/", rel: "rdap-top rdap-active", query: "?status=active" },
];

impl Writer<'_> {
    /// Returns the URL of a lookup by name or handle.
    pub(super) fn named_url(&self, class: Class, name: &str) -> String {
        let between = if class.is_rpki() { "/handle/" } else { "/" };
        let mut url = String::with_capacity(self.context.base.len() + name.len() + 48);
        url.extend([self.context.base, "/", class.lookup_path(), between].into_iter().chain(escape(name)));
        url
    }

    /// Returns the URL of a network or autnum, given its range as text. A `handle` makes the lookup find
    /// this very object, and is needed where the range alone would lead to a child or to a redirect.
    pub(super) fn range_url(&self, class: Class, range: &str, handle: Option<&str>) -> String {
        let mut url = [self.context.base, "/", class.lookup_path(), "/", range].concat();
        if let Some(handle) = handle {
            url.extend(["?handle="].into_iter().chain(escape(handle)));
        }
        url
    }

    /// Returns whether a lookup that finds an object of this range and status is redirected to a registry
    /// that the mirror does not hold.
    pub(super) fn is_referred(&self, range: Range, status: Statuses) -> bool {
        self.context.catalog.is_some_and(|catalog| catalog.referral(range, Some(status)).is_some())
    }

    /// Returns whether the operator has lookups with a thin answer redirected to the registry.
    pub(super) fn redirects_thin(&self) -> bool {
        self.context.settings.thin_answers == ThinAnswers::Redirect
    }

    /// Writes one link to RDAP, from the URL `from` to the joined parts of `href`. None may need escaping.
    pub(super) fn link(&mut self, from: &str, rel: &str, href: &[&str]) {
        self.typed_link(from, rel, href, RDAP_JSON);
    }

    fn typed_link(&mut self, from: &str, rel: &str, href: &[&str], media_type: &str) {
        self.json.open_object(None);
        self.json.plain("value", &[from]);
        self.json.plain("rel", &[rel]);
        self.json.plain("href", href);
        self.json.plain("type", &[media_type]);
        self.json.close_object();
    }

    /// Writes the `links` of a nested object: to itself, and to its geofeed if it has one.
    pub(super) fn self_link(&mut self, url: &str, geofeed: Option<&Link>) {
        self.json.open_array(Some("links"));
        self.link(url, "self", &[url]);
        geofeed.into_iter().for_each(|link| self.source_link(url, link));
        self.json.close_array();
    }

    /// Writes the `links` of an object that is not nested in another.
    pub(super) fn links(&mut self, object: &Object, provenance: Option<Provenance>) {
        let record = &object.record;
        let class = record.class();
        // `value` is what names the object in a relation search, if it can start one.
        let (url, value) = match &record.body {
            &Body::Network(Registration { range, .. }) | &Body::Autnum(Registration { range, .. }) => {
                let written = range.to_string();
                let needs_handle = record.shadowed
                    || self.redirects_thin()
                        && provenance.is_some_and(|provenance| provenance.is_thin(object))
                    || self.is_referred(range, record.status);
                let handle = needs_handle.then(|| record.handle());
                (self.range_url(Class::of(range), &written, handle.as_deref()), Some(written))
            }
            Body::Domain(domain) => {
                let name = domain.name.as_str();
                (self.named_url(class, name), domain.name.range().map(|_| escape(name).collect()))
            }
            Body::Nameserver(host) => (self.named_url(class, host.name.as_str()), None),
            _ => (self.named_url(class, &record.handle()), None),
        };
        self.json.open_array(Some("links"));
        self.link(&url, "self", &[&url]);
        let is_full = self.field_set == FieldSet::Full;
        if is_full && !self.is_bulk {
            self.relation_links(&url, class, value);
            self.related_links(&url, record);
        }
        let authority = provenance
            .filter(|_| is_full && !self.is_bulk)
            .and_then(|provenance| provenance.url(record))
            .map(Link::authority);
        authority.iter().for_each(|link| self.source_link(&url, link));
        // An answer that claims geofeed1 must have the link, whatever its field set.
        for link in record
            .links
            .iter()
            .filter(|&link| is_full && Some(link) != authority.as_ref() || link.rel == Link::GEOFEED)
        {
            self.source_link(&url, link);
        }
        if let Some(registration) = record.registration().filter(|_| is_full && !self.is_bulk) {
            self.routes_link(&url, registration.range);
        }
        self.json.close_array();
    }

    fn routes_link(&mut self, url: &str, range: Range) {
        if self.context.catalog.is_some_and(|catalog| catalog.routing.has_routes(range.space())) {
            // The relation is not `related`, because RDAP clients follow that and expect RDAP.
            self.typed_link(url, "describedby", &[self.context.base, ROUTES_PATH, &range.to_string()], JSON);
        }
    }

    /// Writes a link whose text may be a source's, and so has to be escaped.
    fn source_link(&mut self, from: &str, link: &Link) {
        self.json.open_object(None);
        self.json.plain("value", &[from]);
        self.json.string("rel", &link.rel);
        self.json.string("href", &link.href);
        self.json.string("type", &link.media_type);
        self.json.close_object();
    }

    fn relation_links(&mut self, url: &str, class: Class, value: Option<String>) {
        let Some(value) = value else { return };
        self.conformance.add_search_link(class);
        for RelationLink { path, rel, query } in RELATIONS {
            self.link(url, rel, &[self.context.base, "/", class.search_path(), path, &value, query]);
        }
    }

    /// Writes links from an RPKI object to its resources, and from any object to the reverse searches that
    /// find the objects which refer to it.
    fn related_links(&mut self, url: &str, record: &Record) {
        let (base, class) = (self.context.base, record.class());
        if class.is_rpki() {
            for range in record.ranges().into_iter().take(MAX_RESOURCE_LINKS) {
                self.link(
                    url,
                    "related",
                    &[base, "/", Class::of(range).lookup_path(), "/", &range.to_string()],
                );
            }
        }
        if self.context.settings.reverse_search == ReverseSearch::Off {
            return;
        }
        for searched in Class::ALL.into_iter().filter(|&other| record.related.contains(other)) {
            let handle: String = escape(&record.handle()).collect();
            let path = [
                base,
                "/",
                searched.search_path(),
                "/reverse_search/",
                class.lookup_path(),
                "?handle=",
                &handle,
            ];
            self.link(url, "related", &path);
            self.conformance.add_search_link(searched);
            self.conformance.add(&[Extension::ReverseSearch]);
        }
    }
}

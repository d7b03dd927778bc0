//! Writes the notices of an answer: that this is a mirror and of which sources, the operator's links, and the
//! help text.

use super::{Writer, format_time};
use crate::settings::ThinAnswers;
use crate::snapshot::Catalog;

/// A notice that only some answers have (RFC 9083, 4.3).
pub(super) struct Notice<'a> {
    /// The notice's title.
    pub title: &'a str,
    /// Its `type`, which must be one that IANA has registered.
    pub kind: Option<&'a str>,
    /// Its `description`.
    pub lines: &'a [&'a str],
}

/// A notice that the operator turns on by giving its link.
struct OperatorNotice<'a> {
    url: &'a Option<String>,
    title: &'a str,
    rel: &'a str,
    text: &'a str,
}

/// The notices of the answer to `help`, which list the queries.
pub(super) const HELP: [Notice; 6] = [
    Notice {
        title: "Lookups",
        kind: None,
        lines: &[
            "ip/ADDRESS, ip/PREFIX/LENGTH, ip/FIRST-LAST",
            "autnum/NUMBER, autnum/FIRST-LAST",
            "domain/NAME, nameserver/NAME, entity/HANDLE",
        ],
    },
    Notice {
        title: "Searches",
        kind: None,
        lines: &[
            "ips and autnums by ?handle= or ?name=; entities by ?handle= or ?fn=",
            "domains by ?name=, ?nsLdhName= or ?nsIp=; nameservers by ?name= or ?ip=",
            "TYPE/reverse_search/entity by ?handle=, ?fn=, ?email= and ?role=",
            "A pattern may end in *. Add count=true, or fieldSet=id or brief.",
        ],
    },
    Notice {
        title: "Relations",
        kind: None,
        lines: &[
            "TYPE/rirSearch1/RELATION/VALUE, optionally with ?status=active",
            "TYPE is ips, autnums or domains. RELATION is rdap-up, rdap-top, rdap-down or rdap-bottom.",
        ],
    },
    Notice {
        title: "RPKI",
        kind: None,
        lines: &[
            "rpki1_roa/ip/PREFIX, rpki1_aspa/autnum/NUMBER",
            "rpki1_roa, rpki1_aspa and rpki1_x509ResourceCert by /handle/HANDLE or /digest/SHA-256/HEX",
            "rpki1_roas by ?name= or ?originAutnum=; rpki1_aspas by ?name= or ?providerAutnum=",
            "rpki1_x509ResourceCerts by ?issuer=, ?subject=, ?subjectKeyIdentifier=, ?ip=, ?cidr= or ?autnum=",
            "This is registration data for people. It must not be used to steer routing.",
        ],
    },
    Notice {
        title: "Summaries",
        kind: None,
        lines: &[
            "api/v1/summary/VALUE: holder, abuse mailbox, origin AS and RPKI state, in plain JSON",
            "POST up to 100 values to api/v1/summary, as lines or a JSON array.",
            "api/v1/search?q=WORDS: holders, AS numbers and networks, by the words of their names",
        ],
    },
    Notice {
        title: "Routing",
        kind: None,
        lines: &[
            "api/v1/routes/VALUE[?rpki=STATE], for an AS number, a prefix, an address or a holder",
            "api/v1/validity/ASN/PREFIX/LENGTH",
            "These answer in plain JSON, which is not RDAP.",
        ],
    },
];

/// The most sources that the mirror's notice names. Every answer carries it, so the rest are left to
/// `/health`.
const MAX_SOURCES: usize = 32;

fn mirror_lines(catalog: Option<&Catalog>) -> Vec<String> {
    let sources = catalog.map_or(&[][..], |catalog| &catalog.sources);
    let mut lines = vec!["This is a mirror. The registries themselves are authoritative.".to_owned()];
    // Dozens of routing registries must not crowd out those that the answer is from.
    let of_objects = sources.iter().filter(|source| !source.kind.is_routing());
    lines.extend(of_objects.take(MAX_SOURCES).map(|source| match source.time.and_then(format_time) {
        Some(date) => [&source.name, ", as of ", &date].concat(),
        None => [&source.name, ", undated"].concat(),
    }));
    lines.extend((sources.len() >= lines.len()).then(|| "More sources are listed at health.".to_owned()));
    lines
}

impl Writer<'_> {
    /// Writes `notices`: the mirror's own, the operator's, and then `more`.
    pub(super) fn notices(&mut self, more: &[Notice]) {
        let (json, settings) = (&mut self.json, self.context.settings);
        json.open_array(Some("notices"));
        json.open_object(None);
        json.plain("title", &["Mirror"]);
        let mut lines = mirror_lines(self.context.catalog);
        if settings.thin_answers == ThinAnswers::Redirect
            && let Some(advice) = self.context.catalog.and_then(|catalog| catalog.format.advice())
        {
            lines.push(format!("Thin answers are not redirected. {advice}"));
        }
        json.strings("description", lines);
        json.close_object();

        let operator = [
            OperatorNotice {
                url: &settings.terms_url,
                title: "Terms of Service",
                rel: "terms-of-service",
                text: "Use of this service is subject to terms.",
            },
            OperatorNotice {
                url: &settings.inaccuracy_url,
                title: "Inaccuracy Reports",
                rel: "inaccuracy-report",
                text: "Report inaccurate data here.",
            },
        ];
        for OperatorNotice { url, title, rel, text } in operator {
            let Some(url) = url else { continue };
            json.open_object(None);
            json.plain("title", &[title]);
            json.strings("description", [text]);
            json.objects("links", [url], |json, url| {
                json.string("value", self.context.url);
                json.plain("rel", &[rel]);
                json.string("href", url);
                json.plain("type", &["text/html"]);
            });
            json.close_object();
        }
        for &Notice { title, kind, lines } in more {
            json.open_object(None);
            json.string("title", title);
            json.string("type", kind.unwrap_or_default());
            json.strings("description", lines);
            json.close_object();
        }
        json.close_array();
    }
}

//! Reads rpki-client's dump of every object, which has one line of JSON for each file in its cache.
//!
//! The last line has the type `metadata`, and gives the dump's time and its number of objects. A dump without
//! that line is partial. The lines are read one by one, and only what will be served stays in memory. At the
//! end of the dump, the objects are completed from each other: a certificate's line names neither its subject
//! nor its trust anchor.

use std::cell::RefCell;

use anyhow::Result;
use foldhash::HashMap;
use rdap_edge::record::Body;
use rdap_edge::text::authority;

use super::dump_line::{self, Line};
use super::found::{Dump, DumpedObject, Extent, MAX_CHAIN};
use crate::format::reader::{Format, JsonRead, Sequence};
use crate::format::sink::Sink;
use crate::format::value;
use crate::input::Ending;
use crate::registry::Registry;
use crate::syntax::json::{Document, text};

/// The format, which is known by any of its lines.
pub const FORMAT: Format = Format::json("rpki-client's dump", is_line, JsonRead::First(start));

fn is_line(document: &Document) -> bool {
    document.has("file") && (document.has("hash_id") || document.has("validation")) || is_last_line(document)
}

fn is_last_line(document: &Document) -> bool {
    document.has("objects") && document.member("type") == "metadata"
}

/// The reader of a file's dumps. There are several only if files were joined end to end.
#[derive(Default)]
struct Reader {
    open: RefCell<Option<OpenDump>>,
}

/// A dump whose last line has not been read yet.
#[derive(Default)]
struct OpenDump {
    /// The number of records that the sink had counted before the dump's first line.
    read_before: u64,
    objects: Vec<DumpedObject>,
    /// The name of each certification authority by its key identifier, as its manifest or another of its
    /// objects gives it.
    names: HashMap<Vec<u8>, String>,
}

fn start() -> Box<dyn Sequence> {
    Box::new(Reader::default())
}

impl Sequence for Reader {
    fn read(&self, document: &Document, sink: &mut dyn Sink) -> bool {
        if !is_line(document) {
            return false;
        }
        let begin = || OpenDump { read_before: sink.records_read(), ..OpenDump::default() };
        let mut dump = self.open.take().unwrap_or_else(begin);
        if is_last_line(document) {
            dump.close(document, sink);
        } else {
            dump.read(document, sink);
            self.open.replace(Some(dump));
        }
        true
    }

    fn finish(&self, sink: &mut dyn Sink) -> Result<()> {
        if let Some(dump) = self.open.take() {
            dump.keep_as_partial("it lacks its last line, of type metadata", sink);
        }
        Ok(())
    }

    fn may_be_cut(&self) -> bool {
        self.open.borrow().is_some()
    }
}

impl OpenDump {
    fn read(&mut self, document: &Document, sink: &mut dyn Sink) {
        sink.record(document.line, |sink| {
            let line = Line::validated(document)?;
            if let Some(key) = line.authority_key() {
                self.names.entry(key).or_insert_with(|| line.issuer());
            }
            self.objects.push(dump_line::object(&line, sink)?);
            Ok(())
        });
    }

    /// Ends the dump at its last line.
    fn close(self, metadata: &Document, sink: &mut dyn Sink) {
        let found = sink.records_read() - self.read_before;
        match text(&metadata.member("objects")).parse::<u64>() {
            Ok(declared) if found >= declared => {
                let time = sink.or_warn("buildtime", value::time(&text(&metadata.member("buildtime"))));
                sink.note_ending(Ending::AfterMetadata);
                sink.keep_dump(self.complete(Extent::Whole, time.flatten()));
            }
            Ok(declared) => {
                self.keep_as_partial(&format!("it declares {declared} objects, and has {found}"), sink)
            }
            Err(_) => self.keep_as_partial("its last line does not count its objects", sink),
        }
    }

    fn keep_as_partial(self, cause: &str, sink: &mut dyn Sink) {
        sink.warn(format_args!(
            "the dump is truncated: {cause}. It decides no route's state, so its ROAs are served only where \
             a validator's export among the inputs has their payloads"
        ));
        sink.note_ending(Ending::AfterLine);
        sink.keep_dump(self.complete(Extent::Partial, None));
    }

    /// Gives each certificate its subject, and each object its trust anchor.
    fn complete(self, extent: Extent, time: Option<i64>) -> Dump {
        let OpenDump { mut objects, names, .. } = self;
        let mut authorities = HashMap::default();
        for (at, object) in objects.iter_mut().enumerate() {
            if let Body::Certificate(certificate) = &mut object.record.body {
                certificate.subject = names.get(&certificate.key_identifier).cloned().unwrap_or_default();
                authorities.insert(certificate.key_identifier.clone(), at);
            }
        }
        for at in 0..objects.len() {
            let issuer_of = |&at: &usize| authorities.get(&objects[at].issuance.authority_key).copied();
            let mut chain = std::iter::successors(Some(at), issuer_of).take(MAX_CHAIN);
            let named = chain.clone().map(|at| &objects[at].trust_anchor).find(|name| !name.is_empty());
            objects[at].trust_anchor = named.cloned().unwrap_or_else(|| {
                let registry = chain.find_map(|at| publisher_of(&objects[at].issuance.issuer_uri));
                registry.map_or("", |registry| registry.name()).into()
            });
        }
        Dump { extent, time, objects }
    }
}

/// Returns the RIR whose own repository has this URI, such as `rsync://rpki.ripe.net/`. That tells the trust
/// anchor if the dump lacks its certificate. Hosts further down, such as `rsync.paas.rpki.ripe.net`, publish
/// for the members of any RIR.
fn publisher_of(uri: &str) -> Option<Registry> {
    let host = authority(uri);
    Registry::of_host(host).filter(|_| host.split('.').count() == 3).and(Registry::of_trust_anchor(host))
}

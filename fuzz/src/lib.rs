//! The properties that must hold for any bytes. The fuzz targets run these checks, and so does
//! `data-builder/tests/mutations.rs`.
//!
//! Each `check_` function panics if a property fails. What it returns says how far the bytes got, so that a
//! test can tell that its inputs are not all refused at once. Snapshots are compiled into [`Memory`], and the
//! checks of queries all ask [`SAMPLE`].

mod logs;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use rdap_edge::record::{AsName, Route};
use rdap_edge::snapshot::{
    Block, BlockId, BlockSink, Catalog, Format, Location, MANIFEST_KEY, Manifest, Row, Section,
    compress_block, decompress_block,
};
use rdap_edge::{Host, Service, Settings, Store};
use rdap_edge_cli::serve::whois::Dialogue;
use rdap_edge_cli::staging::Intake;
use rdap_edge_cli::store::walk::block_on;
use rdap_edge_cli::{compile, format, terminal};

pub use self::logs::{check_columns, check_lines};

/// A snapshot in memory, which the builder can write and the engine can read.
#[derive(Default)]
pub struct Memory {
    values: Mutex<HashMap<String, Vec<u8>>>,
}

impl Memory {
    fn put(&self, raw: &[u8]) -> std::io::Result<BlockId> {
        let (id, compressed) = compress_block(raw)?;
        self.values.lock().unwrap().insert(id.to_string(), compressed);
        Ok(id)
    }

    fn publish(&self, catalog: &Catalog) {
        let (generation, compressed) = compress_block(&catalog.encode()).unwrap();
        self.put(&catalog.encode()).unwrap();
        let manifest = Manifest::new(generation, &compressed, Vec::new()).unwrap();
        self.values.lock().unwrap().insert(MANIFEST_KEY.into(), manifest.encode());
    }

    /// Returns every block as it was before compression, in a stable order.
    pub fn raw_blocks(&self) -> Vec<Vec<u8>> {
        let values = self.values.lock().unwrap();
        let mut blocks: Vec<_> = values
            .iter()
            .filter_map(|(key, compressed)| {
                decompress_block(&Location::Catalog(BlockId::from_key(key)?), compressed).ok()
            })
            .collect();
        blocks.sort();
        blocks
    }
}

impl BlockSink for Memory {
    fn store(&self, raw_blocks: Vec<Vec<u8>>) -> std::io::Result<Vec<BlockId>> {
        raw_blocks.iter().map(|raw| self.put(raw)).collect()
    }
}

impl Store for Memory {
    async fn get(&self, key: &str) -> std::io::Result<Option<Vec<u8>>> {
        Ok(self.values.lock().unwrap().get(key).cloned())
    }
}

impl Host for Memory {
    fn now_ms(&self) -> u64 {
        0
    }
}

/// Compiles the inputs, and checks that the report accounts for every record. Returns `None` if an input is
/// refused. The blocks are small, so that even a short input fills several.
fn compile(inputs: &[&[u8]]) -> Option<Memory> {
    let options = compile::Options { block_bytes: 512, ..compile::Options::default() };
    let (mut intake, memory) = (Intake::default(), Memory::default());
    for bytes in inputs {
        format::read_bytes("input", bytes, &mut intake).ok()?;
    }
    memory.publish(&compile::compile(&mut intake, &memory, &options).expect("what was read compiles"));
    let report = &intake.report;
    assert_eq!(report.read + report.derived, report.kept + report.merged.total() + report.skipped.total());
    Some(memory)
}

/// The engine's answer to a request.
struct Answer {
    status: u16,
    /// The parsed body, or null if its media type is not JSON.
    body: serde_json::Value,
}

/// Makes a request, and checks that the answer is no server error. Returns `None` if the target is no URI.
fn get(service: &Service, memory: &Memory, target: &str) -> Option<Answer> {
    let request = http::Request::get(target).body(()).ok()?;
    let response = block_on(service.respond(&request, memory));
    let status = response.status().as_u16();
    let is_json = response.headers()["content-type"].to_str().unwrap().ends_with("json");
    let body: serde_json::Value = if is_json {
        serde_json::from_slice(response.body()).expect("the answer is JSON")
    } else {
        ().into()
    };
    // A monitor asks for the 503 of a stale source.
    assert!(status < 500 || status == 501 || body["stale"].is_array(), "{target} gave {status}");
    Some(Answer { status, body })
}

/// Checks that an input is refused, or else that every record is accounted for, and that the objects and
/// routes that searches list can be looked up. Returns whether the input was read.
pub fn check_input(bytes: &[u8]) -> bool {
    let Some(memory) = compile(&[bytes]) else { return false };
    let service = Service::new(Settings::default());
    for search in [
        "ips?handle",
        "autnums?handle",
        "domains?name",
        "nameservers?name",
        "entities?handle",
        "rpki1_roas/reverse_search/entity?handle",
        "rpki1_x509ResourceCerts?subject",
    ] {
        let page = get(&service, &memory, &format!("https://rdap.example/{search}=*")).unwrap().body;
        let (_, results) =
            page.as_object().unwrap().iter().find(|(name, _)| name.ends_with("SearchResults")).unwrap();
        for object in results.as_array().unwrap().iter().take(8) {
            let url = object["links"][0]["href"].as_str().unwrap();
            assert_eq!(get(&service, &memory, url).unwrap().body["handle"], object["handle"], "{url}");
            if let Some(address) =
                object["startAddress"].as_str().filter(|address| !address.starts_with("::ffff:"))
            {
                let url = format!("https://rdap.example/api/v1/summary/{address}");
                assert!(get(&service, &memory, &url).unwrap().body["network"].is_string(), "{url}");
            }
        }
    }
    let routes = |value: &str| {
        get(&service, &memory, &format!("https://rdap.example/api/v1/routes/{value}")).unwrap().body
    };
    for route in routes("0-4294967295")["routes"].as_array().into_iter().flatten().take(8) {
        let page = routes(route["prefix"].as_str().unwrap());
        assert!(page["routes"].as_array().unwrap().contains(route) || !page["next"].is_null(), "{route}");
    }
    true
}

/// Runs [`check_input`] on one input in sixteen, and only reads the others, which is far quicker. Returns
/// whether the input was read.
pub fn check_reader(bytes: &[u8]) -> bool {
    if bytes.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte)) % 16 == 0 {
        return check_input(bytes);
    }
    format::read_bytes("input", bytes, &mut Intake::default()).is_ok()
}

/// A snapshot of the sample registry, with routes, RPKI objects and redirects.
pub static SAMPLE: LazyLock<Memory> = LazyLock::new(|| {
    let inputs: [&[u8]; 6] = [
        include_bytes!("../../sample/bgp-table.txt"),
        include_bytes!("../../sample/routes.db"),
        include_bytes!("../../sample/registry.db"),
        include_bytes!("../../tests/fixtures/rrdp.xml"),
        include_bytes!("../../tests/fixtures/jsonext.json"),
        include_bytes!("../../tests/fixtures/bootstrap.json"),
    ];
    compile(&inputs).unwrap()
});

static SERVICE: LazyLock<Service> = LazyLock::new(|| {
    let variables = HashMap::from([("REVERSE_SEARCH", "public"), ("PAGE_SIZE", "2")]);
    Service::new(Settings::from_variables(|name| variables.get(name).map(|value| value.to_string())).unwrap())
});

/// Checks that whois answers in whole lines that cannot steer a terminal, and gives no more summaries than
/// the query has lines. Returns how many it gave.
pub fn check_whois(bytes: &[u8]) -> usize {
    let mut dialogue = Dialogue::default();
    let parts = bytes.chunks(1 + bytes.len() % 97).chain([&[][..]]);
    let said: String = parts.map(|part| dialogue.receive(part, &SERVICE, &*SAMPLE)).collect();
    assert!(dialogue.is_over() && (said.is_empty() || said.ends_with('\n')));
    assert!(!said.replace('\n', "").contains(terminal::is_steering), "{said:?}");
    let summaries = said.lines().filter(|line| line.contains(" | ") && !line.contains("AS Name")).count();
    assert!(summaries as u64 <= dialogue.lines + 1);
    summaries
}

/// Checks that a path gets no server error, and that an answer in JSON parses. Returns the status, or `None`
/// if the bytes cannot be part of a URL.
pub fn check_url(bytes: &[u8]) -> Option<u16> {
    Some(get(&SERVICE, &SAMPLE, &format!("https://rdap.example/{}", str::from_utf8(bytes).ok()?))?.status)
}

/// Checks that every decoder accepts or refuses the bytes without a panic. They are named after their own
/// hash, so that they get past that check. Returns whether they are a block.
pub fn check_block(bytes: &[u8]) -> bool {
    let (id, location) = (BlockId::of(bytes), Location::Catalog(BlockId::of(bytes)));
    let _ = (decompress_block(&location, bytes), Manifest::decode(bytes), Catalog::decode(id, bytes));
    let Ok(block) = Block::decode(bytes.to_vec(), location).map(Arc::new) else { return false };
    assert_eq!(block.raw(), bytes);
    for at in 0..block.section(Section::Cards).end {
        let row = Row { block: block.clone(), at };
        let _ = block.find(Section::Rows, row.key());
        let _ = (Route::decode(row.key(), row.value()), AsName::decode(row.key(), row.value()));
        for format in [Format::One, Format::Two] {
            let _ = (format.child(&block, at), format.pointer(&row));
            if let Ok(object) = format.object(&row) {
                let json =
                    rdap_edge::response::bulk_object("https://rdap.example", &Catalog::default(), &object);
                serde_json::from_slice::<serde_json::Value>(&json).expect("the object is JSON");
            }
        }
    }
    true
}

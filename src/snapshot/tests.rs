//! Tests of writing and reading tables, and the in-memory store that other modules' tests share.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap};

use fastrand::Rng;
use futures_util::FutureExt;
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::*;
use crate::record::Class;

/// The mask and value of each row of a table, by key.
pub(crate) type Rows = BTreeMap<Vec<u8>, (Mask, Vec<u8>)>;

/// A store in memory, which also takes the blocks that a writer makes.
#[derive(Default)]
pub(crate) struct Memory {
    values: RefCell<HashMap<String, Vec<u8>>>,
    /// The number of reads so far.
    pub reads: Cell<u32>,
}

impl BlockSink for Memory {
    fn store(&self, raw_blocks: Vec<Vec<u8>>) -> std::io::Result<Vec<BlockId>> {
        let store = |(id, compressed): (BlockId, Vec<u8>)| {
            self.values.borrow_mut().insert(id.to_string(), compressed);
            id
        };
        raw_blocks.iter().map(|raw| compress_block(raw).map(store)).collect()
    }
}

impl Store for Memory {
    async fn get(&self, key: &str) -> std::io::Result<Option<Vec<u8>>> {
        self.reads.set(self.reads.get() + 1);
        Ok(self.values.borrow().get(key).cloned())
    }
}

impl Memory {
    /// Writes the rows as a class's table, and passes the catalog through its encoding.
    pub fn write(&self, class: Class, rows: &Rows, block_bytes: usize) -> Catalog {
        let mut writer = TableWriter::new(self, block_bytes);
        for (key, (mask, value)) in rows {
            writer.push(NewRow { key, mask: *mask, value, cards: &[] }).unwrap();
        }
        let tables = vec![writer.finish(TableId::Records(class), true).unwrap()];
        Catalog::decode(BlockId::default(), &Catalog { tables, ..Catalog::default() }.encode()).unwrap()
    }
}

/// Returns the output of a future that never has to wait.
pub(crate) fn now<T>(future: impl Future<Output = T>) -> T {
    future.now_or_never().unwrap()
}

const TABLE: &TableId = &TableId::Records(Class::Entity);

fn word(rng: &mut Rng) -> Vec<u8> {
    (0..rng.usize(1..12)).map(|_| rng.u8(b'a'..b'f')).collect()
}

fn random_rows(rng: &mut Rng, count: usize) -> Rows {
    (0..count).map(|_| (word(rng), (Mask(1 << rng.u32(..40)), word(rng)))).collect()
}

#[test]
fn a_table_answers_as_a_btreemap_does() {
    let mut rng = Rng::with_seed(1);
    for (count, block_bytes) in [(0, 64), (1, 64), (300, 2), (800, 100), (3000, 4096)] {
        let (rows, memory, cache) = (random_rows(&mut rng, count), Memory::default(), Cache::new(20_000));
        let catalog = memory.write(Class::Entity, &rows, block_bytes);
        for _ in 0..40 {
            let reader = Reader::new(&memory, &cache, &catalog, u32::MAX);
            let (from, until, mask) = (word(&mut rng), word(&mut rng), Mask(rng.u64(..) & rng.u64(..)));
            let found = now(reader.get(TABLE, &from)).unwrap().map(|row| (row.mask(), row.value().to_vec()));
            assert_eq!(found.as_ref(), rows.get(&from));
            assert_eq!(now(reader.rank(TABLE, &from)).unwrap(), rows.range(..from.clone()).count() as u64);

            let (mut scanned, mut resume) = (Vec::new(), Some(from.clone()));
            while let Some(start) = resume.take() {
                let reader = Reader::new(&memory, &cache, &catalog, rng.u32(..30));
                let mut scan = Scan::new(&reader, TABLE, start, until.clone()).unwrap();
                loop {
                    match now(scan.next(|outline| outline.mask.meets(mask))).unwrap() {
                        Step::Row(row) => scanned.push(row.key().to_vec()),
                        Step::Paused(key) => break resume = Some(key),
                        Step::End => break,
                    }
                }
            }
            let expected =
                rows.range(from..).filter(|(key, (row_mask, _))| **key < until && row_mask.meets(mask));
            assert_eq!(scanned, expected.map(|(key, _)| key.clone()).collect::<Vec<_>>());
        }
    }
}

#[test]
fn one_more_row_changes_few_blocks() {
    let mut rng = Rng::with_seed(2);
    let (mut rows, memory) = (random_rows(&mut rng, 20_000), Memory::default());
    memory.write(Class::Entity, &rows, 1024);
    let before = memory.values.borrow().len();
    rows.insert(b"aaaaaz".to_vec(), (Mask(1), vec![0; 300]));
    memory.write(Class::Entity, &rows, 1024);
    let added = memory.values.borrow().len() - before;
    assert!(before > 150 && (1..10).contains(&added), "{added} new blocks beside {before}");
}

#[test]
fn the_cache_saves_reads_only_up_to_its_size() {
    let (rows, memory) = (random_rows(&mut Rng::with_seed(3), 5000), Memory::default());
    let catalog = memory.write(Class::Entity, &rows, 1024);
    let reads_of_second_pass = |capacity| {
        let cache = Cache::new(capacity);
        let pass = || {
            rows.keys()
                .for_each(|key| _ = now(Reader::new(&memory, &cache, &catalog, 0).get(TABLE, key)).unwrap())
        };
        pass();
        memory.reads.set(0);
        pass();
        memory.reads.get()
    };
    assert_eq!(reads_of_second_pass(1 << 20), 0);
    assert!(reads_of_second_pass(30_000) > 30);
}

#[test]
fn any_flipped_bit_or_cut_is_noticed() {
    let (id, compressed) = compress_block(b"some bytes, some bytes, some bytes").unwrap();
    let (generation, catalog) = compress_block(&Catalog::default().encode()).unwrap();
    let manifest = Manifest::new(generation, &catalog, vec![BlockId::of(b"older")]).unwrap();
    assert_eq!(
        decompress_block(&Location::Catalog(id), &compressed).unwrap(),
        b"some bytes, some bytes, some bytes"
    );
    assert_eq!(Manifest::decode(&manifest.encode()).unwrap(), manifest);
    let damaged = |whole: Vec<u8>| {
        let flip = |bit: usize| {
            whole.iter().enumerate().map(|(at, byte)| byte ^ u8::from(at == bit / 8) << (bit % 8)).collect()
        };
        (0..whole.len() * 8)
            .map(flip)
            .chain((0..whole.len()).map(|end| whole[..end].to_vec()))
            .collect::<Vec<Vec<u8>>>()
    };
    assert!(
        damaged(compressed)
            .iter()
            .all(|bytes| matches!(decompress_block(&Location::Catalog(id), bytes), Err(Error::Damaged(_))))
    );
    assert!(damaged(manifest.encode()).iter().all(|bytes| Manifest::decode(bytes).is_err()));
}

#[test]
fn false_counts_and_lengths_are_refused() {
    let huge = [0xff, 0xff, 0xff, 0xff, 0x0f];
    for raw in [
        vec![],
        vec![0],
        [&[0][..], &huge, &[0, 0]].concat(),
        [&[0, 1, 0, 0, 0, 0, 0][..], &huge].concat(),
        vec![0, 1, 0, 0, 5, 0, 0, 0],
    ] {
        assert!(Block::decode(raw, Location::Root(TableId::Routes)).is_err());
    }
    let claims_four_gigabytes = [1, 0xff, 0xff, 0xff, 0xff, 3, 0];
    assert!(
        decompress_block(&Location::Catalog(BlockId::of(&claims_four_gigabytes)), &claims_four_gigabytes)
            .is_err()
    );
}

#[test]
fn an_error_names_the_table_the_block_and_what_was_expected() {
    let rows = Rows::from([(b"key".to_vec(), (Mask(1), b"no record".to_vec()))]);
    let memory = Memory::default();
    let catalog = memory.write(Class::Entity, &rows, 1024);
    let leaf = memory.values.borrow().keys().next().unwrap().clone();
    let error = || {
        let cache = Cache::new(1 << 20);
        now(Reader::new(&memory, &cache, &catalog, 10).object_at(Class::Entity, b"key"))
            .unwrap_err()
            .to_string()
    };
    let subject = format!("in the table 'entities', block {leaf}");
    assert_eq!(
        error(),
        format!("{subject} breaks the format, which requires a record in each row: build the snapshot again")
    );
    memory.values.borrow_mut().insert(leaf.clone(), b"other bytes".to_vec());
    assert_eq!(error(), format!("{subject} is damaged: its bytes do not have the hash that names it"));
    memory.values.borrow_mut().clear();
    assert_eq!(error(), format!("{subject} is missing"));
}

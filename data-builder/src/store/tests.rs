//! Tests the moments of a build and a request that a test of the command cannot bring about at will.

use std::path::Path;

use rdap_edge::record::Class;
use rdap_edge::snapshot::{BlockId, Catalog, Manifest};

use super::walk::block_on;
use super::{Directory, Draft};

/// Builds a generation that has only a catalog, which differs by `number`.
fn build(path: &Path, number: u64) -> BlockId {
    let mut catalog = Catalog::default();
    catalog.counts[Class::Network] = number;
    Draft::start(path).unwrap().commit(&catalog).unwrap().generation
}

#[test]
fn a_request_holds_the_generation_whose_manifest_it_read_until_it_ends() {
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path();
    let exists = |id: BlockId| path.join(id.to_string()).exists();
    let first = build(path, 1);
    let directory = Directory::follow(path).unwrap();
    let second = block_on(async {
        assert_eq!(Manifest::fetch(&directory).await.unwrap().generation, first);
        let second = build(path, 2);
        assert!(exists(first));
        second
    });
    assert!(!exists(first) && exists(second));
    assert_eq!(directory.live().unwrap().0, second);
}

#[test]
fn a_reader_leaves_its_generation_if_that_is_live_again() {
    let scratch = tempfile::tempdir().unwrap();
    let first = build(scratch.path(), 1);
    let directory = Directory::open(scratch.path()).unwrap();
    assert_eq!(build(scratch.path(), 1), first);
    drop(directory);
    assert_eq!(Directory::open(scratch.path()).unwrap().live().unwrap().0, first);
}

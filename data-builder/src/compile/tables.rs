//! Links the records of each class, and writes its table and its indexes.
//!
//! Records are linked in chunks, one to a thread, and a few chunks make a batch. The rows of one batch are
//! written while the next is linked, so only two batches are in memory at once. Each chunk also leaves a
//! sorted run of postings for each index, and those are merged once the class's own table is written.
//! What the search by name needs of the records is gathered on the way.

use anyhow::Result;
use indicatif::ProgressBar;
use rayon::prelude::*;
use rdap_edge::record::{Body, ByClass, Class, Field, Record, Statuses};
use rdap_edge::snapshot::{
    BlockSink, Mask, OwnedRow, Pointer, RelationWriter, Table, TableId, TableWriter, WriteError,
};

use super::names::{Gathered, Share};
use super::postings::{self, Run, RunBuilder};
use crate::link::{Linked, Linker};
use crate::terminal;

/// The number of records that one thread links at a time, and whose postings make one run.
const CHUNK_RECORDS: usize = 1 << 14;

/// The result of linking one span of records.
struct Chunk<'a> {
    /// The rows for the class's own table.
    rows: Vec<OwnedRow<'a>>,
    /// One run of postings for each index of the class, in the order of [`Field::of`].
    runs: Vec<Run>,
    /// What the records add to the index of names.
    names: Share<'a>,
}

/// Writes the tables of every class, and returns them in the order of the classes. Their names go to
/// `names`.
pub fn write_tables<'a>(
    linker: &'a Linker,
    names: &mut Gathered<'a>,
    sink: &(impl BlockSink + Sync),
    block_bytes: usize,
) -> Result<Vec<Table>> {
    let progress = terminal::count_progress(
        "Compiling",
        Class::ALL.iter().map(|&class| linker.count(class) as u64).sum(),
    );
    let compile = |classes: &[Class], names: &mut Gathered<'a>| -> Result<Vec<_>> {
        classes
            .iter()
            .map(|&class| Ok((class, write_class(linker, class, names, sink, block_bytes, &progress)?)))
            .collect()
    };
    // Parts of each group are sequential, so the two run side by side. The entities must come last.
    let mut unnamed = names.empty_copy();
    let (rpki, registered) =
        rayon::join(|| compile(&Class::RPKI, &mut unnamed), || compile(&Linker::REGISTERED, names));
    let mut by_class = ByClass::<Vec<Table>>::default();
    for (class, tables) in [rpki?, registered?, compile(&[Class::Entity], names)?].into_iter().flatten() {
        by_class[class] = tables;
    }
    Ok(by_class.into_iter().flat_map(|(_, tables)| tables).collect())
}

/// Writes the records of one class, any shortcuts for its relations, and its indexes.
fn write_class<'a>(
    linker: &'a Linker,
    class: Class,
    names: &mut Gathered<'a>,
    sink: &(impl BlockSink + Sync),
    block_bytes: usize,
    progress: &ProgressBar,
) -> Result<Vec<Table>> {
    progress.set_message(class.search_path());
    let (runs, mut tables) = if matches!(class, Class::Network | Class::Autnum | Class::Domain) {
        let usual_status =
            if linker.is_mostly_active(class) { Statuses::ACTIVE } else { Statuses::default() };
        let mut writer = RelationWriter::new(sink, class, usual_status, block_bytes);
        (link_records(linker, class, names, &mut |row| writer.push(row), progress)?, writer.finish()?)
    } else {
        let mut writer = TableWriter::new(sink, block_bytes);
        let runs = link_records(linker, class, names, &mut |row| writer.push(row.borrowed()), progress)?;
        (runs, vec![writer.finish(TableId::Records(class), !class.is_rpki())?])
    };

    progress.set_message(format!("indexes of {}", class.search_path()));
    let index = |(&field, runs): (&Field, Vec<Run>)| {
        let mut writer = index_writer(class, field, sink, block_bytes);
        postings::merge(&runs, |row| writer.push(row))?;
        writer.finish(TableId::index(class, field), runs.iter().all(|run| run.one_row_per_object))
    };
    tables.extend(Field::of(class).par_iter().zip(runs).map(index).collect::<Result<Vec<_>, WriteError>>()?);
    Ok(tables)
}

/// Returns the writer for one index. An index that only leads to further reads gets a larger root, so that
/// the manifest names its leaves, which saves a round trip.
fn index_writer<K: BlockSink>(
    class: Class,
    field: Field,
    sink: &K,
    block_bytes: usize,
) -> TableWriter<'_, K> {
    let leaf_bytes = match (class, field) {
        (Class::Entity, Field::Name | Field::Email) => 4 * block_bytes,
        (_, Field::Handle | Field::Digest) if class.is_rpki() => block_bytes,
        _ => return TableWriter::new(sink, block_bytes),
    };
    TableWriter::new(sink, leaf_bytes).with_root_rows(block_bytes / 12)
}

/// Links the records of a class, and hands their rows to `write` in key order. Returns the runs of postings
/// of each index, in the order of [`Field::of`].
fn link_records<'a>(
    linker: &'a Linker,
    class: Class,
    names: &mut Gathered<'a>,
    write: &mut (dyn FnMut(OwnedRow<'a>) -> Result<(), WriteError> + Send),
    progress: &ProgressBar,
) -> Result<Vec<Vec<Run>>> {
    let count = linker.count(class);
    let starts: Vec<usize> = (0..count).step_by(CHUNK_RECORDS).collect();
    let mut runs: Vec<Vec<Run>> = Field::of(class).iter().map(|_| Vec::new()).collect();
    let mut rows: Vec<OwnedRow> = Vec::new();
    // The empty batch at the end writes the rows of the last real one.
    for starts in batches(class, &starts).chain([&[][..]]) {
        let link = |&start: &usize| {
            link_chunk(linker, class, names, start..count.min(start + CHUNK_RECORDS), progress)
        };
        let (written, chunks) = rayon::join(
            || rows.drain(..).try_for_each(&mut *write),
            || starts.par_iter().map(link).collect::<Result<Vec<_>>>(),
        );
        written?;
        let chunks = chunks?;
        rows.reserve(chunks.iter().map(|chunk| chunk.rows.len()).sum());
        for chunk in chunks {
            rows.extend(chunk.rows);
            names.absorb(chunk.names);
            runs.iter_mut().zip(chunk.runs).for_each(|(runs, run)| runs.push(run));
        }
        if class.is_rpki() {
            rows.par_sort_unstable_by(|a, b| a.key.cmp(&b.key));
        }
    }
    Ok(runs)
}

/// Groups the chunks, given by their first positions, into the batches that are linked at once.
fn batches(class: Class, starts: &[usize]) -> impl Iterator<Item = &[usize]> {
    // The further ranges of an RPKI object sort among other objects, so those go in one batch.
    let (threads, last) = match class.is_rpki() {
        true => (starts.len().max(1), 0),
        false => (rayon::current_num_threads(), starts.len() / 10),
    };
    // Two chunks for each thread keep all busy. But memory peaks at the end, so the last batches have one.
    let (most, last) = starts.split_at(starts.len() - last);
    most.chunks(2 * threads).chain(last.chunks(threads))
}

/// Links one span of records into rows and postings.
fn link_chunk<'a>(
    linker: &'a Linker,
    class: Class,
    gathered: &Gathered,
    span: std::ops::Range<usize>,
    progress: &ProgressBar,
) -> Result<Chunk<'a>> {
    let mut rows = Vec::with_capacity(span.len());
    let mut runs: Vec<_> = Field::of(class).iter().map(|&field| RunBuilder::new(field)).collect();
    progress.inc(span.len() as u64);
    let (mut names, first) = (Share::default(), span.start);
    linker.link(class, span, |Linked { record, cards, hidden_statuses }| {
        let key = record.key();
        runs.iter_mut().for_each(|run| run.add(&record, &key));
        if class.is_rpki() {
            rows.extend(pointers(&record, &key));
        }
        let mask = match class {
            Class::Entity => Mask::VISIBLE | Mask::related(record.related),
            _ if record.shadowed => Mask::statuses(Statuses(record.status.0 & !hidden_statuses.0)),
            _ => Mask::VISIBLE | Mask::statuses(record.status),
        };
        let value = record.encode();
        // Only RPKI objects have further rows, so for the others this is the record's position.
        names.add(record, first + rows.len(), &cards, gathered);
        rows.push(OwnedRow { key, mask, value, cards });
    })?;
    Ok(Chunk { rows, names, runs: runs.into_iter().map(RunBuilder::finish).collect() })
}

/// Returns a pointer row for each range of an RPKI object but the first, where its own row is.
fn pointers<'a>(record: &Record, own_key: &[u8]) -> impl Iterator<Item = OwnedRow<'a>> {
    record.ranges().into_iter().skip(1).map(|range| {
        let authorizations =
            if let Body::Roa(roa) = &record.body { roa.authorizations(range) } else { Vec::new() };
        OwnedRow {
            key: record.key_at(range),
            mask: Mask::VISIBLE | Mask::POINTER,
            value: Pointer { target: own_key.to_vec(), authorizations }.encode(),
            cards: Vec::new(),
        }
    })
}

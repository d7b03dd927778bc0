//! Input as UTF-8, read ahead on a thread so that a caller can take what has come without waiting.

use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use crate::input::charset;

const CHUNK_BYTES: usize = 64 << 10;
const CHUNKS_AHEAD: usize = 128;

enum Piece {
    /// Its encoding was marked, as a spreadsheet does so that it will read the file right.
    Marked,
    Bytes(Vec<u8>),
}

pub struct Feed {
    pieces: Receiver<io::Result<Piece>>,
    bytes: Vec<u8>,
    taken: usize,
    /// Kept until all that came before it is taken.
    failure: Option<io::Error>,
    pub has_ended: bool,
    pub is_marked: bool,
}

impl Feed {
    pub fn start(input: Box<dyn Read + Send>, encoding: Option<&'static Encoding>) -> Feed {
        let (sender, pieces) = sync_channel(CHUNKS_AHEAD);
        std::thread::spawn(move || pump(input, encoding, &sender).or_else(|error| sender.send(Err(error))));
        Feed { pieces, bytes: Vec::new(), taken: 0, failure: None, has_ended: false, is_marked: false }
    }

    pub fn pending(&self) -> &[u8] {
        &self.bytes[self.taken..]
    }

    pub fn consume(&mut self, bytes: usize) {
        self.taken += bytes;
    }

    /// Waits for more input, or for its end.
    pub fn wait(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)?;
        match self.pieces.recv() {
            Ok(piece) => self.add(piece?),
            Err(_) => self.has_ended = true,
        }
        self.top_up(self.pending().len() + 16 * CHUNK_BYTES);
        Ok(())
    }

    /// Takes what has come, until this many bytes are pending.
    pub fn top_up(&mut self, enough: usize) {
        while self.pending().len() < enough && !self.has_ended && self.failure.is_none() {
            match self.pieces.try_recv() {
                Ok(Ok(piece)) => self.add(piece),
                Ok(Err(error)) => self.failure = Some(error),
                Err(TryRecvError::Empty) => break,
                Err(TryRecvError::Disconnected) => self.has_ended = true,
            }
        }
    }

    fn add(&mut self, piece: Piece) {
        self.bytes.drain(..std::mem::take(&mut self.taken));
        match piece {
            Piece::Marked => self.is_marked = true,
            Piece::Bytes(bytes) => self.bytes.extend(bytes),
        }
    }
}

/// What one read gives, which is empty only at the end.
fn chunk(input: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; CHUNK_BYTES];
    loop {
        match input.read(&mut bytes) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            read => return read.map(|read| bytes[..read].to_vec()),
        }
    }
}

/// Enough to tell the encoding by, without waiting past the first line.
fn head(input: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    while head.len() < 4 && !head.contains(&b'\n') {
        match chunk(input)? {
            more if more.is_empty() => break,
            more => head.extend(more),
        }
    }
    Ok(head)
}

fn pump(
    mut input: Box<dyn Read + Send>,
    encoding: Option<&'static Encoding>,
    sender: &SyncSender<io::Result<Piece>>,
) -> io::Result<()> {
    let mut start = head(&mut input)?;
    if start.starts_with(b"\x1f\x8b") {
        input = Box::new(MultiGzDecoder::new(Cursor::new(start).chain(input)));
        start = head(&mut input)?;
    }
    if start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(io::Error::other("it is a workbook or a ZIP archive: save it as CSV"));
    }
    let send = |piece| sender.send(Ok(piece)).is_ok();
    if Encoding::for_bom(&start).is_some() {
        send(Piece::Marked);
    }
    let mut whole = start.as_slice().chain(input);
    let mut text = match encoding {
        None => charset::normalise(&start, &mut whole, None),
        Some(_) => Box::new(
            DecodeReaderBytesBuilder::new()
                .encoding(encoding)
                .bom_override(true)
                .strip_bom(true)
                .build(whole),
        ),
    };
    loop {
        let bytes = chunk(&mut text)?;
        if bytes.is_empty() || !send(Piece::Bytes(bytes)) {
            return Ok(());
        }
    }
}

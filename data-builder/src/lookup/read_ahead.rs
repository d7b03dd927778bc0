//! Reads the input ahead on a thread, so that a caller can take what has arrived without waiting for more.
//!
//! The thread undoes gzip, and converts UTF-16 or the encoding that the user named to UTF-8. Other bytes pass
//! as they are, for the readers to decode. The thread sends chunks through a bounded channel, and
//! [`ReadAhead`] joins them into one buffer.

use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::batch::Pending;
use crate::input::charset;

const CHUNK_BYTES: usize = 64 << 10;
const CHUNKS_AHEAD: usize = 128;

/// What the reading thread sends.
enum Message {
    /// The input started with a byte-order mark, which has been removed.
    ByteOrderMark,
    Bytes(Vec<u8>),
}

/// The input that has arrived and has not been consumed, and the channel that brings more.
pub struct ReadAhead {
    messages: Receiver<io::Result<Message>>,
    bytes: Vec<u8>,
    /// How many of `bytes` have been consumed. They are removed when more are added.
    consumed: usize,
    /// A read error, which is held back until the caller has used all that came before it, and waits.
    failure: Option<io::Error>,
    /// Whether the pending bytes are all that is left of the input.
    has_ended: bool,
    /// Whether the input started with a byte-order mark.
    pub has_byte_order_mark: bool,
}

impl ReadAhead {
    /// Starts the thread. `encoding` is the one that the user named, which a byte-order mark overrides.
    pub fn start(input: Box<dyn Read + Send>, encoding: Option<&'static Encoding>) -> ReadAhead {
        let (sender, messages) = sync_channel(CHUNKS_AHEAD);
        std::thread::spawn(move || {
            read_and_send(input, encoding, &sender).or_else(|error| sender.send(Err(error)))
        });
        ReadAhead {
            messages,
            bytes: Vec::new(),
            consumed: 0,
            failure: None,
            has_ended: false,
            has_byte_order_mark: false,
        }
    }

    /// Returns the bytes that have arrived and have not been consumed. They may end within a character.
    pub fn pending(&self) -> Pending<'_> {
        Pending { bytes: &self.bytes[self.consumed..], has_ended: self.has_ended }
    }

    /// Drops this many bytes from the start of the pending ones.
    pub fn consume(&mut self, bytes: usize) {
        self.consumed += bytes;
    }

    /// Waits for more input, or for its end. This is the only method that reports a read error.
    pub fn wait(&mut self) -> io::Result<()> {
        self.failure.take().map_or(Ok(()), Err)?;
        match self.messages.recv() {
            Ok(message) => self.add(message?),
            Err(_) => self.has_ended = true,
        }
        self.take_available(self.pending().bytes.len() + 16 * CHUNK_BYTES);
        Ok(())
    }

    /// Adds what has already arrived, without waiting, until at least `enough` bytes are pending.
    pub fn take_available(&mut self, enough: usize) {
        while self.pending().bytes.len() < enough && !self.has_ended && self.failure.is_none() {
            match self.messages.try_recv() {
                Ok(Ok(message)) => self.add(message),
                Ok(Err(error)) => self.failure = Some(error),
                Err(TryRecvError::Empty) => break,
                Err(TryRecvError::Disconnected) => self.has_ended = true,
            }
        }
    }

    fn add(&mut self, message: Message) {
        self.bytes.drain(..std::mem::take(&mut self.consumed));
        match message {
            Message::ByteOrderMark => self.has_byte_order_mark = true,
            Message::Bytes(bytes) => self.bytes.extend(bytes),
        }
    }
}

/// Returns what one read gives, which is empty only at the end of the input.
fn read_chunk(input: &mut dyn Read, buffer: &mut [u8]) -> io::Result<Vec<u8>> {
    loop {
        match input.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            read => return read.map(|read| buffer[..read].to_vec()),
        }
    }
}

/// Reads enough to recognise the file's type and encoding, without waiting past its first line.
fn read_head(input: &mut dyn Read) -> io::Result<Vec<u8>> {
    let (mut head, mut buffer) = (Vec::new(), vec![0; CHUNK_BYTES]);
    // Were the head to end between the first CR and its LF, each of the two would be taken for a line break.
    let ends_at_first_return = |head: &[u8]| memchr::memchr(b'\r', head) == Some(head.len() - 1);
    while (head.len() < 4 || ends_at_first_return(&head)) && !head.contains(&b'\n') {
        match read_chunk(input, &mut buffer)? {
            more if more.is_empty() => break,
            more => head.extend(more),
        }
    }
    Ok(head)
}

/// Sends the whole input, and stops early if the receiver is gone.
fn read_and_send(
    mut input: Box<dyn Read + Send>,
    encoding: Option<&'static Encoding>,
    sender: &SyncSender<io::Result<Message>>,
) -> io::Result<()> {
    let mut start = read_head(&mut input)?;
    if start.starts_with(b"\x1f\x8b") {
        input = Box::new(MultiGzDecoder::new(Cursor::new(start).chain(input)));
        start = read_head(&mut input)?;
    }
    if start.starts_with(b"PK\x03\x04") || start.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(io::Error::other("it is a workbook or a ZIP archive: save it as CSV"));
    }
    let send = |message| sender.send(Ok(message)).is_ok();
    if Encoding::for_bom(&start).is_some() {
        send(Message::ByteOrderMark);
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
    let mut buffer = vec![0; CHUNK_BYTES];
    loop {
        let bytes = read_chunk(&mut text, &mut buffer)?;
        if bytes.is_empty() || !send(Message::Bytes(bytes)) {
            return Ok(());
        }
    }
}

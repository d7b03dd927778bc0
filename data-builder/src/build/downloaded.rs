//! Decides which copy of a URL a build uses: the one just downloaded, or the last good one.
//!
//! A download is read once, into an [`Intake`] of its own. If it is good, that intake joins the build and the
//! file replaces the copy in the cache. If not, both are dropped, so nothing of the file stays. The last good
//! copy then stands in for it, as long as `max_stale` allows.

use std::time::Duration;

use anyhow::{Context, Error, Result, anyhow, bail};
use rdap_edge::response::format_time;

use super::options::Options;
use super::source::Source;
use crate::input::{Answer, Candidate, Doubt, Downloader, Entry, Input, Profile, now};
use crate::staging::Intake;

/// How to make a download the good copy although it differs from that.
const HOW_TO_ACCEPT: &str = "If the change is real, build once with --accept-changes, or with accept_changes = true in the configuration";

/// A source that is a URL, at the moment when the build comes to read it.
pub struct Downloaded<'a> {
    /// The source.
    pub source: &'a Source,
    /// Its place in the cache.
    pub entry: Entry,
    /// The choices of the build.
    pub options: &'a Options,
    /// What the build has read before it.
    pub whole: &'a Intake,
}

impl Downloaded<'_> {
    /// Returns the records that the build is to use, given the server's `answer`.
    pub fn read(&self, mut answer: Result<Answer>, downloader: &Downloader) -> Result<Intake> {
        if let Ok(Answer::Unchanged) = answer {
            match self.read_copy() {
                Ok(part) => return Ok(self.confirm(part)),
                // The server would go on confirming a copy that was bad when an earlier release kept it.
                Err(_) => answer = downloader.fetch_again(&self.entry),
            }
        }
        let read = answer.and_then(|answer| match answer {
            Answer::New(candidate) => self.read_candidate(candidate),
            Answer::Unchanged => self.read_copy(),
        });
        read.or_else(|failure| match self.options.max_stale_of(self.source) {
            Some(max_stale) => self.fall_back(failure, max_stale),
            None => Err(failure),
        })
    }

    /// Reads a file, and fails if `--strict` finds a bad record in it.
    fn read_file(&self, input: &Input) -> Result<Intake> {
        let url = &self.entry.url;
        // A server may repeat the URL in an error page, and a message may quote that page.
        let read = self.source.read(input, &self.options.input, self.whole);
        let mut part = read.map_err(|error| url.scrub_error(error))?;
        for messages in [&mut part.report.malformed, &mut part.report.warnings] {
            messages.first.iter_mut().for_each(|message| *message = url.scrub(message));
        }
        if self.options.compile.strict {
            part.report.ensure_no_bad_records()?;
        }
        Ok(part)
    }

    fn read_copy(&self) -> Result<Intake> {
        self.read_file(&self.entry.copy().context("there is none")?)
    }

    fn confirm(&self, mut part: Intake) -> Intake {
        if let Err(error) = self.entry.confirm(part.profile()) {
            let url = &self.entry.url;
            part.report.warnings.add(format_args!("{url}: cannot record that the copy is current: {error}"));
        }
        part
    }

    /// Reads a new file, and makes it the good copy unless the old one casts doubt on it.
    fn read_candidate(&self, candidate: Candidate) -> Result<Intake> {
        let url = &self.entry.url;
        let mut part = self.read_file(&self.entry.input_of(&candidate))?;
        let profile = part.profile();
        match self.doubt(&profile) {
            None => {}
            Some(doubt) if self.options.accept_changes => {
                part.report.warnings.add(format_args!("{url}: accepted as the good copy, although {doubt}"));
            }
            Some(doubt) if self.options.max_stale_of(self.source).is_some() => {
                bail!("{url}: the download is refused: {doubt}. {HOW_TO_ACCEPT}")
            }
            Some(doubt) => {
                part.report.warnings.add(format_args!(
                    "{url}: the download is used, since no max_stale is set, but {doubt}. {HOW_TO_ACCEPT}"
                ));
                return Ok(part);
            }
        }
        self.entry
            .replace(candidate, profile)
            .with_context(|| format!("cannot keep the download of {url}"))?;
        Ok(part)
    }

    /// Compares a new file with the good copy. The recorded profile is enough to clear the file. To refuse it,
    /// the copy is read again, since it may have become unreadable, or been counted by another release.
    fn doubt(&self, new: &Profile) -> Option<Doubt> {
        let recorded = self.entry.profile();
        if recorded.is_some_and(|good| new.doubt(good, now()).is_none()) {
            return None;
        }
        let good = self.source.read(&self.entry.copy()?, &self.options.input, self.whole).ok()?.profile();
        // A copy that no build has judged may itself be a short error message that happens to be readable.
        let is_unproven = recorded.is_none() && good.records < new.records;
        new.doubt(&good, now()).filter(|doubt| !(is_unproven && matches!(doubt, Doubt::OtherData { .. })))
    }

    /// Reads the last good copy in place of a download that ended in `failure`.
    fn fall_back(&self, failure: Error, max_stale: Duration) -> Result<Intake> {
        let cause = format!("{failure:#}");
        let Some(since) = self.entry.confirmed().filter(|_| self.entry.copy().is_some()) else {
            bail!("{cause}. There is no good copy to use instead: try again later, or take the source out");
        };
        let date = format_time(since).unwrap_or_default();
        if u64::try_from(now().saturating_sub(since)).is_ok_and(|age| age > max_stale.as_secs()) {
            bail!(
                "{cause}. The last good copy was confirmed at {date}, which is longer ago than max_stale \
                 allows: correct the source, raise max_stale, or take the source out"
            );
        }
        let mut part = self
            .read_copy()
            .map_err(|error| anyhow!("{cause}. The cached copy cannot be used either: {error:#}"))?;
        part.report.warnings.add(format_args!("{cause}. The last good copy is used, as confirmed at {date}"));
        part.mark_stale(since, cause);
        Ok(part)
    }
}

//! Answers a batch: the values of one `POST /api/v1/summary`, which share a budget of reads.
//!
//! The values are looked up in sorted order, so that neighbours use the same leaves. When the budget runs
//! out, the rest are put off for the client to ask again. The first value is never put off, so a client
//! that keeps asking comes to an end.

use std::borrow::Cow;

use super::members::Summary;
use super::summariser::Summariser;
use super::value::parse_value;
use crate::resource::Range;
use crate::search::{ReadError, Unread};
use crate::snapshot::{Error, PARALLEL_READS, Reader, Store};

/// The reason why a query of a batch has no summary.
#[derive(Clone)]
pub(crate) enum NoSummary {
    /// The query is no address, prefix or AS number. The text says so to the client.
    Unreadable(String),
    /// The request ran out of reads before it had finished this value. Asking again can succeed.
    OverBudget,
    /// The value needs more reads than a whole batch has, so asking again does not help.
    TooLarge(Unread),
}

impl NoSummary {
    /// Returns the text of the summary's `error` member.
    pub fn message(&self) -> Cow<'_, str> {
        match self {
            NoSummary::Unreadable(message) => message.into(),
            NoSummary::OverBudget => {
                "The batch needs more reads than a request has. Ask for this value again.".into()
            }
            NoSummary::TooLarge(unread) => unread.to_string().into(),
        }
    }
}

/// Returns the summary of each query, or the reason why it has none, in the order of `queries`.
pub(crate) async fn batch<S: Store>(
    reader: &Reader<'_, S>,
    queries: &[String],
) -> Result<Vec<Result<Summary, NoSummary>>, Error> {
    let parsed: Vec<_> = queries.iter().map(|query| parse_value(query)).collect();
    let mut values: Vec<Range> = parsed.iter().flatten().copied().collect();
    values.sort_unstable();
    values.dedup();

    let mut summariser = Summariser::new(reader);
    let mut found = Vec::with_capacity(values.len());
    // Leaves are prefetched for a few values at a time, so that the cache still has them when they are used.
    for part in values.chunks(PARALLEL_READS) {
        if reader.is_out_of_budget() && !found.is_empty() {
            break;
        }
        if part.len() > 1 {
            summariser.prefetch(part).await?;
        }
        for &value in part {
            if reader.blocks_over_budget() > 0 && !found.is_empty() {
                break;
            }
            found.push(match summariser.summary(value).await {
                Ok(summary) => Ok(summary),
                Err(ReadError::OverBudget(unread)) if found.is_empty() => Err(NoSummary::TooLarge(unread)),
                Err(ReadError::OverBudget(_)) => Err(NoSummary::OverBudget),
                Err(ReadError::Snapshot(error)) => return Err(error),
            });
        }
    }
    let summary_of = |value: Range| {
        let at = values.partition_point(|&other| other < value);
        found.get(at).cloned().unwrap_or(Err(NoSummary::OverBudget))
    };
    Ok(parsed.into_iter().map(|value| value.map_err(NoSummary::Unreadable).and_then(summary_of)).collect())
}

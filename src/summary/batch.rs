//! The summaries of one request, which share their reads.

use super::members::Summary;
use super::summariser::Summariser;
use super::value::parse_value;
use crate::resource::Range;
use crate::snapshot::{Error, PARALLEL_READS, Reader, Store};

const OVER_BUDGET: &str = "The batch needs more reads than a request has. Ask for this value again.";

/// For each query, its facts or why it has none.
pub(crate) async fn batch<S: Store>(
    reader: &Reader<'_, S>,
    queries: &[String],
) -> Result<Vec<Result<Summary, String>>, Error> {
    let parsed: Vec<_> = queries.iter().map(|query| parse_value(query)).collect();
    let mut values: Vec<Range> = parsed.iter().flatten().copied().collect();
    values.sort_unstable();
    values.dedup();

    let mut summariser = Summariser::new(reader);
    let mut found = Vec::with_capacity(values.len());
    // In parts, so that the cache still has a part's leaves when its turn comes.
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
            found.push(summariser.summary(value).await?);
        }
    }
    let summary =
        |value: Range| found.iter().find(|it| it.value == value).cloned().ok_or_else(|| OVER_BUDGET.into());
    Ok(parsed.into_iter().map(|value| value.and_then(summary)).collect())
}

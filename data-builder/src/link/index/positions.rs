//! Removes items from a list by position, for the passes that first find what must go.

/// Removes the items at `positions`, which must be sorted, and keeps the others in order.
pub fn remove_at<T>(items: &mut Vec<T>, positions: &[usize]) {
    let mut all = 0..;
    items.retain(|_| all.next().is_some_and(|at| positions.binary_search(&at).is_err()));
}

//! Recognises an opaque id that stands for many unrelated organisations.
//!
//! APNIC gives one id to a national registry and all its members, and a carrier's id also covers the AS numbers
//! that it sponsors for its customers. Naming such an id after any one AS would blame a stranger for the others'
//! networks. The count of AS numbers does not tell these from a real holder, since one company can have
//! hundreds. Their names do: a company's names share a word, and strangers' do not.
//!
//! So the names are put into groups by a distinctive word that they share, the largest group first. `ALDER-EU`,
//! `Alder Cloud` and `Birch Telecom` make two groups. An id is pooled if it has many groups and none of them
//! dominates, or if it has very many.

use std::collections::{BTreeMap, BTreeSet};

use rdap_edge::record::AsName;
use rdap_edge::text::fold;

/// The fewest groups of a pooled id. A company that has bought a few others has fewer.
pub const MANY_GROUPS: usize = 8;
/// The share of the names, in percent, with which the largest group shows the id to be one company's.
const DOMINANT_PERCENT: usize = 60;
/// The number of groups that make an id pooled whatever the largest is, since the members of a national
/// registry may all have its name, or their country's, in theirs.
const VERY_MANY_GROUPS: usize = 30;
/// Words are compared by this many letters, so that `CHINANET` meets `China Telecom`.
const STEM_LETTERS: usize = 5;

/// The stems of the words that unrelated organisations share: legal forms, their trade, and words of the
/// registries. Words of one or two letters never count.
const COMMON_STEMS: &[&str] = &[
    "and", "asn", "bank", "block", "broad", "cloud", "colle", "commu", "compa", "corp", "corpo", "data",
    "erx", "for", "globa", "gmbh", "group", "holdi", "hosti", "idnic", "inc", "infor", "insti", "inter",
    "isp", "jsc", "limit", "llc", "ltd", "ltda", "natio", "net", "netwo", "priva", "provi", "pte", "pty",
    "publi", "pvt", "servi", "solut", "srl", "syste", "techn", "telec", "the", "trans", "unive", "unspe",
];

/// Returns the stems of a name's distinctive words. A name without any, such as `BT`, is its own stem.
fn stems(name: &AsName) -> BTreeSet<String> {
    let text = fold(&format!("{} {}", name.name, name.organisation));
    let words = text.split(|c: char| !c.is_alphabetic()).filter(|word| word.chars().count() > 2);
    let stems = words.map(|word| word.chars().take(STEM_LETTERS).collect::<String>());
    let mut stems: BTreeSet<String> = stems.filter(|stem| !COMMON_STEMS.contains(&&stem[..])).collect();
    if stems.is_empty() {
        stems.insert(fold(name.holder().unwrap_or_default()).replace(|c: char| !c.is_alphabetic(), ""));
    }
    stems
}

/// Returns whether the AS numbers with these names belong to many unrelated organisations.
pub fn is_pooled<'a>(names: impl Iterator<Item = &'a AsName>) -> bool {
    let mut ungrouped: Vec<_> = names.filter(|name| name.holder().is_some()).map(stems).collect();
    let (total, mut groups, mut largest) = (ungrouped.len(), 0, 0);
    while groups < VERY_MANY_GROUPS {
        let mut counts = BTreeMap::<&str, usize>::new();
        ungrouped.iter().flatten().for_each(|stem| *counts.entry(stem).or_default() += 1);
        let Some((stem, count)) = counts.into_iter().max_by_key(|&(_, count)| count) else {
            return groups >= MANY_GROUPS && 100 * largest < DOMINANT_PERCENT * total;
        };
        let stem = stem.to_owned();
        ungrouped.retain(|stems| !stems.contains(&stem));
        (groups, largest) = (groups + 1, largest.max(count));
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    const TREES: [&str; 8] = ["Alder", "Birch", "Cedar", "Dogwood", "Elm", "Fir", "Ginkgo", "Hazel"];

    fn pooled(names: impl IntoIterator<Item = String>) -> bool {
        let names: Vec<_> = names.into_iter().map(|name| AsName { name, ..AsName::default() }).collect();
        is_pooled(names.iter())
    }

    #[test]
    fn strangers_are_pooled_although_they_share_their_trade_and_legal_form() {
        assert!(pooled(TREES.map(|tree| format!("{tree} Telecommunications Pty Ltd"))));
    }

    #[test]
    fn a_company_with_many_numbers_or_a_few_purchases_is_one_holder() {
        assert!(!pooled((0..500).map(|number| format!("OAKNET-{number}"))));
        assert!(!pooled(TREES.map(|tree| format!("Oak {tree}"))));
        assert!(!pooled(TREES[1..].iter().map(|tree| tree.to_string())));
        assert!(!pooled((0..12).map(|_| "Oak".to_owned()).chain(TREES.map(String::from))));
    }

    #[test]
    fn names_that_name_nobody_are_no_evidence() {
        assert!(!pooled((0..50).map(|number| format!("AS{number}"))));
    }

    #[test]
    fn very_many_strangers_are_pooled_beside_any_majority() {
        let strangers =
            ('a'..='f').flat_map(|first| ('a'..='e').map(move |second| format!("{first}{second}x")));
        assert!(pooled((0..500).map(|_| "Oak".to_owned()).chain(strangers)));
    }
}

//! Splits names and queries into the words that a search by name compares.
//!
//! Both go through [`Words::of`], so case, accents and punctuation are folded alike in the build and in a
//! request. The rules are part of the stored format, since the index has its names under these words.

use std::borrow::Cow;

use caseless::Caseless;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::canonical_combining_class;

/// Stands for punctuation that people also leave out of a word, as in `AT&T`, `S.A.` and `O'Neill`.
const JOINER: char = '.';

/// The folded words of a text.
pub struct Words {
    /// The letters and digits, with a space or a [`JOINER`] in place of every other character.
    folded: String,
}

impl Words {
    /// Folds a text.
    pub fn of(text: &str) -> Words {
        let mut words = Words { folded: String::with_capacity(text.len()) };
        if text.is_ascii() {
            text.chars().for_each(|character| words.push(character.to_ascii_lowercase()));
        } else {
            // Decomposition would turn this stand-in for an apostrophe into a space.
            let text = text.replace('´', "'");
            let decomposed = text.nfkd().default_case_fold().nfkd();
            decomposed.filter(|&c| canonical_combining_class(c) == 0).for_each(|c| words.push(c));
        }
        words
    }

    /// Appends a character that is in lower case and has no accent that Unicode can take off.
    fn push(&mut self, character: char) {
        match character {
            '.' | '&' | '\'' | '’' | 'ʼ' => self.folded.push(JOINER),
            'æ' => self.folded.push_str("ae"),
            'œ' => self.folded.push_str("oe"),
            'þ' => self.folded.push_str("th"),
            'đ' | 'ð' => self.folded.push('d'),
            'ħ' => self.folded.push('h'),
            'ı' => self.folded.push('i'),
            'ł' => self.folded.push('l'),
            'ø' => self.folded.push('o'),
            _ => self.folded.push(if character.is_alphanumeric() { character } else { ' ' }),
        }
    }

    /// Returns each word: a run of letters and digits.
    pub fn runs(&self) -> impl Iterator<Item = &str> {
        self.folded.split([' ', JOINER]).filter(|word| !word.is_empty())
    }

    /// Returns the words in groups. Only dots, ampersands or apostrophes divide the words of one group.
    pub fn groups(&self) -> impl Iterator<Item = Vec<&str>> {
        let groups = self.folded.split(' ').map(|group| group.split(JOINER).filter(|word| !word.is_empty()));
        groups.map(Iterator::collect::<Vec<_>>).filter(|words| !words.is_empty())
    }

    /// Returns the words by which a name is found, perhaps with repeats: its runs, and then each
    /// [group](Words::groups) of several runs as one word.
    pub fn of_name(&self) -> impl Iterator<Item = Cow<'_, str>> {
        let groups = self.folded.split(' ').filter(|group| group.trim_matches(JOINER).contains(JOINER));
        self.runs().map(Cow::Borrowed).chain(groups.map(|group| group.replace(JOINER, "").into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(name: &str) -> String {
        Words::of(name).of_name().collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn case_accents_and_punctuation_are_folded() {
        assert_eq!(words("TELEFÓNICA de España, S.A."), "telefonica de espana s a sa");
        assert_eq!(words("AT&T -- O´Neill_Straße"), "at t o neill strasse att oneill");
        assert_eq!(words("Łódź Øst İZMİR Işık ＮＴＴ"), "lodz ost izmir isik ntt");
        assert_eq!(words("中国电信（集团）\0\u{1}x"), "中国电信 集团 x");
        assert_eq!(words(" .&. "), "");
    }
}

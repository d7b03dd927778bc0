//! The options that choose the columns of an answer. Each has a flag, such as `-p`, and a word, such as
//! `prefix`. In bulk mode an option stays in force for the lines after it.

/// The options that a client has given so far.
#[derive(Clone, Copy)]
pub struct Options {
    /// Whether to show the AS column.
    pub as_number: bool,
    /// Whether to show the BGP Prefix column, which only addresses have.
    pub prefix: bool,
    /// Whether to show the CC column, if an option has said.
    pub country: Option<bool>,
    /// Whether to show the Registry column, if an option has said.
    pub registry: Option<bool>,
    /// Whether to show the Allocated column, if an option has said.
    pub allocated: Option<bool>,
    /// Whether to show the AS Name column.
    pub as_name: bool,
    /// Whether to cut a long AS name.
    pub truncates: bool,
    /// Whether to show a heading. `None` leaves it to the mode: a single query has one, and bulk mode has
    /// none.
    pub heading: Option<bool>,
    /// Whether the current line has asked for the help text.
    pub wants_help: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            as_number: true,
            prefix: false,
            country: None,
            registry: None,
            allocated: None,
            as_name: true,
            truncates: true,
            heading: None,
            wants_help: false,
        }
    }
}

type Setter = fn(&mut Options);

/// The two spellings of an option, and its effect.
struct Switch {
    flag: char,
    word: &'static str,
    set: Setter,
}

const fn switch(flag: char, word: &'static str, set: Setter) -> Switch {
    Switch { flag, word, set }
}

const SWITCHES: [Switch; 18] = [
    switch('p', "prefix", |options| options.prefix = true),
    switch('q', "noprefix", |options| options.prefix = false),
    switch('c', "countrycode", |options| options.country = Some(true)),
    switch('d', "nocountrycode", |options| options.country = Some(false)),
    switch('r', "registry", |options| options.registry = Some(true)),
    switch('s', "noregistry", |options| options.registry = Some(false)),
    switch('a', "allocdate", |options| options.allocated = Some(true)),
    switch('b', "noallocdate", |options| options.allocated = Some(false)),
    switch('n', "asname", |options| options.as_name = true),
    switch('o', "noasname", |options| options.as_name = false),
    switch('w', "asnumber", |options| options.as_number = true),
    switch('x', "noasnumber", |options| options.as_number = false),
    switch('t', "truncate", |options| options.truncates = true),
    switch('u', "notruncate", |options| options.truncates = false),
    switch('e', "header", |options| options.heading = Some(true)),
    switch('f', "noheader", |options| options.heading = Some(false)),
    switch('v', "verbose", |options| _ = options.apply("-wpcranu")),
    switch('h', "help", |options| options.wants_help = true),
];

impl Options {
    /// Returns whether an option has turned the country, the registry or the date on or off. Until one has,
    /// an AS is shown with all three, and an address with none.
    pub fn has_chosen_registration(&self) -> bool {
        self.country.or(self.registry).or(self.allocated).is_some()
    }

    /// Applies flags such as `-pc`, or an option's word, which may be shortened while it stays unambiguous.
    /// Returns false, and changes nothing, if `word` is neither.
    pub fn apply(&mut self, word: &str) -> bool {
        let word = word.to_ascii_lowercase();
        let setters: Option<Vec<Setter>> = match word.strip_prefix('-') {
            Some(flags) => flags
                .chars()
                .map(|flag| SWITCHES.iter().find(|switch| switch.flag == flag).map(|switch| switch.set))
                .collect(),
            None => Some(
                SWITCHES
                    .iter()
                    .filter(|switch| switch.word.starts_with(&word))
                    .map(|switch| switch.set)
                    .collect(),
            )
            .filter(|found: &Vec<_>| found.len() == 1),
        };
        setters.iter().flatten().for_each(|set| set(self));
        setters.is_some_and(|setters| !setters.is_empty())
    }

    /// Returns the text that `-h` shows.
    pub fn help() -> String {
        let mut text = String::from(
            "Send an address, a prefix or ASnnn on one line, or many between the lines 'begin' and 'end'.\n\
             Options go before a value, as flags or as words. What is unknown is NA,\n\
             but an unknown country or date is empty, and an unknown registry is 'other'.\n\n",
        );
        SWITCHES.iter().for_each(|Switch { flag, word, .. }| text.push_str(&format!("  -{flag}  {word}\n")));
        text
    }
}

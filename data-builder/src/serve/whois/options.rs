//! The options of a query, as flags or as words.

#[derive(Clone, Copy)]
pub struct Options {
    pub as_number: bool,
    pub prefix: bool,
    pub country: bool,
    pub registry: bool,
    pub allocated: bool,
    pub as_name: bool,
    /// An option has turned a column of the registry's on or off. Until then, an AS has them all.
    pub has_choice: bool,
    pub truncates: bool,
    /// `None` leaves it to the mode: a single query has a heading, and bulk mode has none.
    pub heading: Option<bool>,
    pub wants_help: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            as_number: true,
            prefix: false,
            country: false,
            registry: false,
            allocated: false,
            as_name: true,
            has_choice: false,
            truncates: true,
            heading: None,
            wants_help: false,
        }
    }
}

type Setter = fn(&mut Options);

const OPTIONS: [(char, &str, Setter); 18] = [
    ('p', "prefix", |it| it.prefix = true),
    ('q', "noprefix", |it| it.prefix = false),
    ('c', "countrycode", |it| (it.country, it.has_choice) = (true, true)),
    ('d', "nocountrycode", |it| (it.country, it.has_choice) = (false, true)),
    ('r', "registry", |it| (it.registry, it.has_choice) = (true, true)),
    ('s', "noregistry", |it| (it.registry, it.has_choice) = (false, true)),
    ('a', "allocdate", |it| (it.allocated, it.has_choice) = (true, true)),
    ('b', "noallocdate", |it| (it.allocated, it.has_choice) = (false, true)),
    ('n', "asname", |it| it.as_name = true),
    ('o', "noasname", |it| it.as_name = false),
    ('w', "asnumber", |it| it.as_number = true),
    ('x', "noasnumber", |it| it.as_number = false),
    ('t', "truncate", |it| it.truncates = true),
    ('u', "notruncate", |it| it.truncates = false),
    ('e', "header", |it| it.heading = Some(true)),
    ('f', "noheader", |it| it.heading = Some(false)),
    ('v', "verbose", |it| _ = it.apply("-wpcranu")),
    ('h', "help", |it| it.wants_help = true),
];

impl Options {
    /// Takes flags such as `-pc`, or a word or its start. False, and no change, if it is neither.
    pub fn apply(&mut self, word: &str) -> bool {
        let word = word.to_ascii_lowercase();
        let setters: Option<Vec<Setter>> = match word.strip_prefix('-') {
            Some(flags) => {
                flags.chars().map(|flag| OPTIONS.iter().find(|it| it.0 == flag).map(|it| it.2)).collect()
            }
            None => Some(OPTIONS.iter().filter(|it| it.1.starts_with(&word)).map(|it| it.2).collect())
                .filter(|found: &Vec<_>| found.len() == 1),
        };
        setters.iter().flatten().for_each(|set| set(self));
        setters.is_some_and(|setters| !setters.is_empty())
    }

    pub fn help() -> String {
        let mut text = String::from(
            "Send an address, a prefix or ASnnn on one line, or many between the lines 'begin' and 'end'.\n\
             Options go before a value, as flags or as words. What is unknown is NA.\n\n",
        );
        OPTIONS.iter().for_each(|(flag, word, _)| text.push_str(&format!("  -{flag}  {word}\n")));
        text
    }
}

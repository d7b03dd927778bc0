//! Replaces each `${NAME}` in a value of the configuration by that environment variable.
//!
//! A variable is how a key or a list of people stays out of the file, so its value counts as a secret.

use anyhow::{Context, Result};

/// A text whose variables have been replaced.
pub struct Expanded {
    /// The text with the value of each variable.
    pub text: String,
    /// The text with the name of each variable, as it was written.
    pub masked: String,
    /// The values of the variables.
    pub values: Vec<String>,
}

impl Expanded {
    /// Replaces the variables in `written`. Each must be set, but may be empty.
    pub fn new(written: &str) -> Result<Expanded> {
        let (mut expanded, mut rest) = (Expanded::literal(""), written.trim());
        while let Some((before, after)) = rest.split_once("${") {
            let is_name = |name: &str| !name.is_empty() && !name.contains(['/', '?', '&', '@', '=']);
            let name_and_rest = after.split_once('}').filter(|(name, _)| is_name(name));
            let (name, after) = name_and_rest.context("`${` is not followed by a name and `}`")?;
            let value =
                std::env::var(name).ok().with_context(|| format!("the variable {name} is not set"))?;
            expanded.text.extend([before, &value]);
            // If the value starts a query, then what is written after the variable is part of that query.
            let query = if value.contains(['?', '#']) { "?" } else { "" };
            expanded.masked.extend([before, "${", name, "}", query]);
            expanded.values.push(value);
            rest = after;
        }
        expanded.text.push_str(rest);
        expanded.masked.push_str(rest);
        Ok(expanded)
    }

    /// Takes a text as it is, as those on the command line are.
    pub fn literal(text: &str) -> Expanded {
        Expanded { text: text.to_owned(), masked: text.to_owned(), values: Vec::new() }
    }
}

use std::sync::{Arc, Mutex};

use anyhow::Result;
use indicatif::ProgressBar;
use rdap_edge::resource::Range;
use rdap_edge::summary::{RegistrationFields, Summary};

use super::*;

/// A source that asks registries. It knows AS1 and AS2, knows nothing of AS3, and fails for AS4.
#[derive(Default)]
struct Asking {
    calls: Mutex<Vec<Vec<String>>>,
}

impl Summaries for Asking {
    fn batch_rows(&self) -> usize {
        4
    }

    fn part_values(&self) -> usize {
        usize::MAX
    }

    fn asks_registries(&self) -> bool {
        true
    }

    fn answer(&self, values: &[Range]) -> Result<Vec<Answer>> {
        self.calls.lock().unwrap().push(values.iter().map(Range::to_string).collect());
        let registration =
            Arc::new(RegistrationFields { holder: Some("Elm KK".into()), ..Default::default() });
        let answer = |value: &Range| match value.first().value {
            1 | 2 => Answer {
                summary: Ok(Summary { registration: registration.clone(), ..Summary::default() }),
                asked: Some(Asked::Cached),
            },
            3 => Answer { summary: Ok(Summary::default()), asked: None },
            _ => Answer { summary: Err("Unreachable.".into()), asked: Some(Asked::Failed) },
        };
        Ok(values.iter().map(answer).collect())
    }
}

fn output(
    source: &Asking,
    input: &'static str,
    selection: Selection,
    options: OutputOptions,
) -> (String, Counts) {
    let input =
        Source::Stream { name: "input".into(), bytes: Box::new(input.as_bytes()), encoding: None, selection };
    let mut out = Vec::new();
    let counts = run(source, input, &options, &mut out, &ProgressBar::hidden()).unwrap();
    (String::from_utf8(out).unwrap(), counts)
}

#[test]
fn a_failure_reaches_its_row_and_asked_comes_last_in_every_format() {
    for (input, format, end) in [
        ("ip\nAS1\nAS4\n", None, ",failed\n"),
        ("ip\nAS1\nAS4\n", Some(Format::Jsonl), ",\"asked\":\"failed\"}\n"),
        ("ip\nAS1\nAS4\n", Some(Format::Text), "\nasked          failed\n\n"),
        ("#fields\tip\nAS1\nAS4\n", None, "\tfailed\n"),
        ("#Fields: ip\nAS1\nAS4\n", None, " failed\n"),
        ("{\"ip\":1}\n{\"ip\":4}\n", None, ",\"asked\":\"failed\"}}\n"),
        ("[{\"ip\":1},{\"ip\":4}]", None, ",\"asked\":\"failed\"}}\n]\n"),
    ] {
        let options = OutputOptions { format, ..OutputOptions::default() };
        let (text, counts) =
            output(&Asking::default(), input, Selection::Columns(vec!["ip".into()]), options);
        let (first, second) = text.split_once("cached").unwrap();
        assert!(
            !first.contains("Unreachable.") && second.contains("Unreachable.") && text.ends_with(end),
            "{text}"
        );
        assert_eq!((counts.values, counts.unreadable, counts.failed), (2, 0, 1));
    }
}

#[test]
fn counting_asks_for_each_value_once_and_keeps_failures_apart_from_the_unknown() {
    for (members, expected) in [
        ("holder,asked", "holder,asked,count,addresses\nElm KK,cached,4,2\n,,1,1\n"),
        ("error,asked", "error,asked,count,addresses\n,cached,4,2\nUnreachable.,failed,2,1\n,,1,1\n"),
    ] {
        let (source, count_by) = (Asking::default(), members.split(',').map(String::from).collect());
        let options = OutputOptions { format: Some(Format::Csv), is_terminal: false, count_by };
        let (text, counts) =
            output(&source, "AS4\nAS1\nAS2\n\nAS3\n1\nas 1\nAS4\n", Selection::Lines, options);
        assert_eq!(text, expected);
        assert_eq!(*source.calls.lock().unwrap(), [["1", "2", "3", "4"]]);
        assert_eq!((counts.values, counts.failed), (7, 2));
    }
}

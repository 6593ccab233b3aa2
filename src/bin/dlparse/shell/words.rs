//! What clap alone does not do: options before the name of a command, and a hint at a missing `=`.

use std::ffi::OsString;
use std::path::Path;

use clap::{Arg, Command, Subcommand};

/// Moves a command's name to the front, if only options and their values precede it:
/// `dlparse --magic rules g.txt` becomes `dlparse rules --magic g.txt`.
pub fn command_first(mut words: Vec<OsString>, interface: fn() -> Command) -> Vec<OsString> {
    let is_name =
        |word: &OsString| word.to_str().is_some_and(crate::commands::Command::has_subcommand);
    let starts_with_option =
        words.get(1).is_some_and(|word| word.as_encoded_bytes().starts_with(b"-"));
    if !starts_with_option || !words[1..].iter().any(is_name) {
        return words;
    }
    let mut root = interface();
    root.build();
    let is_first_operand = |at: usize| {
        root.find_subcommand(&words[at])
            .is_some_and(|named| only_options(&words[1..at], [named, &root]))
    };
    if let Some(at) = (2..words.len()).find(|&at| is_first_operand(at)) {
        words[1..=at].rotate_right(1);
    }
    words
}

/// A hint for `--all 5`, where an optional value without its `=` passes for a file.
pub fn detached_value(words: &[OsString]) -> Option<String> {
    words.windows(2).find_map(|pair| {
        let (option, value) = (pair[0].to_str()?, pair[1].to_str()?);
        let fits = match option {
            "--all" | "--best" => value.parse::<u64>().is_ok(),
            "--compare" => value == "all",
            "--facts" => value.chars().all(|it| it.is_alphanumeric() || it == '_'),
            _ => false,
        };
        (fits && !Path::new(value).exists())
            .then(|| format!("a value of {option} follows an `=`: {option}={value}"))
    })
}

/// Whether the words are options with all their values. The first command to know one decides.
fn only_options(words: &[OsString], commands: [&Command; 2]) -> bool {
    let takes_value = |is_meant: &dyn Fn(&Arg) -> bool| {
        let mut known = commands.iter().flat_map(|command| command.get_arguments());
        let meant = known.find(|&option| is_meant(option));
        meant.is_some_and(|option| {
            option.get_action().takes_values() && !option.is_require_equals_set()
        })
    };
    let mut words = words.iter().map(|word| word.to_string_lossy());
    while let Some(word) = words.next() {
        let value_follows = match (word.strip_prefix("--"), word.strip_prefix('-')) {
            (Some(""), _) | (_, Some("") | None) => return false,
            (Some(long), _) => takes_value(&|option| option.get_long() == Some(long)),
            (None, Some(shorts)) => {
                let mut shorts = shorts.chars();
                let wants_value = |short| takes_value(&|option| option.get_short() == Some(short));
                shorts.any(wants_value) && shorts.next().is_none()
            }
        };
        if value_follows && words.next().is_none() {
            return false;
        }
    }
    true
}

//! Names for relations and constants: as near the user's as Datalog allows, and all distinct.

use hashbrown::{HashMap, HashSet};

use crate::grammar::Grammar;

/// The relations of the input, and Datalog's one keyword.
const RESERVED: [&str; 4] = ["tok", "edge", "pos", "not"];

/// The relation name of each nonterminal.
pub(super) fn relation_names(grammar: &Grammar) -> Vec<String> {
    let written = || grammar.nonterminals.iter().map(|nonterminal| nonterminal.name.as_str());
    let mut names: Vec<String> = written().map(lower_case).collect();
    let as_written: Vec<bool> = written().zip(&names).map(|(old, new)| old == new).collect();
    for (index, name) in renamings(names.iter().map(String::as_str).zip(as_written), &RESERVED) {
        names[index] = name;
    }
    names
}

/// New names, such as `e_2`, for those that clash with another or with a reserved one, each with its
/// index. A name comes with a flag for priority: of those that clash, the first that has priority
/// keeps its name, or else the first of all.
pub(super) fn renamings<'a>(
    names: impl Iterator<Item = (&'a str, bool)>,
    reserved: &[&'a str],
) -> Vec<(usize, String)> {
    let mut names: Vec<_> = names.enumerate().collect();
    names.sort_by_key(|&(_, (_, flagged))| !flagged);
    let mut taken = HashSet::with_capacity(names.len() + reserved.len());
    taken.extend(reserved.iter().copied());
    names.retain(|&(_, (name, _))| !taken.insert(name));

    // The number is all that follows the last underscore, so new names differ from each other.
    let mut numbers = HashMap::new();
    let mut renamed = |name| loop {
        let number = numbers.entry(name).or_insert(1);
        *number += 1;
        let numbered = format!("{name}_{number}");
        if !taken.contains(numbered.as_str()) {
            return numbered;
        }
    };
    names.into_iter().map(|(index, (name, _))| (index, renamed(name))).collect()
}

/// A name that Datalog reads without quotes: `Expr-List'` becomes `expr_list_prime`.
fn lower_case(written: &str) -> String {
    let mut name = String::with_capacity(written.len());
    for character in written.chars() {
        match character {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => name.push(character.to_ascii_lowercase()),
            '\'' | '′' | '’' => name.push_str("_prime"),
            _ if character.is_alphanumeric() => {
                name.extend(character.to_lowercase().filter(|lower| lower.is_alphanumeric()));
            }
            _ => name.push('_'),
        }
    }
    if name.starts_with(|first: char| first.is_alphabetic() && !first.is_uppercase()) {
        name
    } else {
        format!("n_{}", name.trim_start_matches('_'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_become_valid() {
        let written = ["Expr-List'", "$@1", "3D", "Größe", "_x", "a b"];
        let expected = ["expr_list_prime", "n_1", "n_3d", "größe", "n_x", "a_b"];
        assert_eq!(written.map(lower_case), expected);
    }

    #[test]
    fn a_clash_never_takes_another_name() {
        let names = [("e", false), ("e", true), ("e_2", false), ("tok", true), ("e", false)];
        let expected = [(3, "tok_2"), (0, "e_3"), (4, "e_4")].map(|(at, name)| (at, name.into()));
        assert_eq!(renamings(names.into_iter(), &RESERVED), expected);
    }
}

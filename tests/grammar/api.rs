//! The released API of `dlparse::tools`, item by item. A change that breaks this file breaks users'
//! programs, so it may only ever be added to.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::iter::FusedIterator;

use dlparse::query::Comparison;
use dlparse::tools::{
    AmbiguitySearch, AmbiguousSentence, Check, CheckOptions, Class, Classes, Form, NonterminalSets,
    SentenceOptions, Sentences, Sets, Unambiguity, compare,
};
use dlparse::{
    Error, Grammar, Input, Limits, Message, Options, Parser, Setting, Source, Terminal, Tree,
};

use crate::have;

#[test]
fn this_file_names_every_export() {
    let names = |code: &str, start: &str| {
        let lists = code.split(start).skip(1).map(|rest| rest.split(';').next().unwrap());
        let items = lists.map(|list| list.rsplit("::").next().unwrap());
        let words = items.flat_map(|it| it.split(|it: char| !it.is_alphanumeric() && it != '_'));
        let mut names: Vec<_> = words.filter(|word| !word.is_empty()).map(String::from).collect();
        names.sort();
        names
    };
    let exported = names(include_str!("../../src/tools/mod.rs"), "\npub ");
    assert_eq!(exported, names(include_str!("api.rs"), "\nuse dlparse::tools::"));
}

#[test]
fn types_keep_their_traits() {
    have!([Send + Sync + Unpin + Debug + 'static]: Check);
    have!([Send + Sync + Debug + Clone + 'static]: AmbiguitySearch, AmbiguousSentence, Classes, Sets);
    have!([Send + Sync + Debug + Clone + Eq + 'static]: NonterminalSets);
    have!([Send + Sync + Debug + Copy + Default]: CheckOptions, SentenceOptions);
    have!([Send + Sync + Debug + Copy + Eq + Hash]: Class, Form, Unambiguity);
    have!([Display]: AmbiguitySearch, Class, Classes, Unambiguity);
    have!([Send + Sync + Debug + FusedIterator<Item = Result<String, Error>> + 'static]: Sentences);
}

#[test]
fn a_check_outlives_its_grammar() -> Result<(), Error> {
    let options: CheckOptions = CheckOptions::new()
        .effort(2_usize)
        .max_tokens(CheckOptions::DEFAULT_MAX_TOKENS)
        .steps(10_000_usize)
        .samples(5_usize);
    let check: Check = Grammar::new("E -> E + E | E * E | a\nU -> a\n%left +")?.check(&options)?;
    let (lints, left_out): (&[Message], &[Message]) = (check.lints(), check.left_out());
    assert_eq!((lints.len(), left_out.len()), (1, 0));
    let counts: [usize; 3] =
        [check.production_count(), check.nonterminal_count(), check.terminal_count()];
    assert_eq!(counts, [4, 2, 3]);

    let classes: Classes = check.classes()?;
    let all = [Class::Ll1, Class::Lr0, Class::Slr, Class::Lalr, Class::Lr1];
    assert_eq!(all.map(|it| it.to_string()), ["LL(1)", "LR(0)", "SLR(1)", "LALR(1)", "LR(1)"]);
    assert_eq!(all.map(|it| classes.contains(it)), [Some(false); 5]);
    let seen: (Option<usize>, &[Message]) =
        (classes.conflicts_after_precedence(), classes.left_out());
    assert_eq!((seen.0, seen.1.len()), (Some(3), 0));

    let search: AmbiguitySearch = check.ambiguity()?;
    let seen: (Option<Unambiguity>, usize, usize, &[Message]) =
        (search.proof(), search.clear_below(), search.sampled(), search.left_out());
    assert_eq!((seen.0, seen.1, seen.2, seen.3.len()), (None, 5, 0, 0));
    let _ = [Unambiguity::NoConflict, Unambiguity::ConflictsSettled, Unambiguity::AllSearched];
    let _ = Unambiguity::ShiftPreferred;

    let example: &AmbiguousSentence = search.example().unwrap();
    let (text, tokens, trees, cause): (&str, usize, &[Tree<'static>], &Message) =
        (&example.text, example.token_count, &example.trees, &example.cause);
    assert_eq!((tokens, trees.len(), cause.places()[0].span()), (5, 2, 0..text.len()));
    assert_ne!(trees[0].to_string(), trees[1].to_string());
    Ok(())
}

#[test]
fn what_is_left_out_names_its_setting() -> Result<(), Error> {
    let options = Options::new().limits(Limits::new().max_memory(1 << 20));
    let text = crate::limits::with_exponential_automaton(30);
    let check = Grammar::read(Source::new("g", text), &options)?.check(&CheckOptions::new())?;
    assert_eq!(check.left_out()[0].setting(), Some(Setting::MaxMemory));
    assert_eq!(check.classes()?.contains(Class::Lalr), None);
    Ok(())
}

#[test]
fn sets_outlive_their_grammar() -> Result<(), Error> {
    fn first<T>(mut all: impl Iterator<Item = T> + Send + Sync) -> T {
        all.next().unwrap()
    }
    let all: Sets = Grammar::new("S -> a S b | ε")?.check(&CheckOptions::new())?.sets()?;
    let (sets, left_out): (NonterminalSets, &[Message]) = (first(all.iter()), all.left_out());
    assert!(left_out.is_empty());
    let seen: (&str, bool, bool) = (&sets.name, sets.is_nullable, sets.may_be_last);
    assert_eq!(seen, ("S", true, true));
    let lists: [&[Terminal]; 2] = [&sets.first, &sets.follow];
    assert_eq!(lists.map(|list| Vec::from_iter(list.iter().map(Terminal::name))), [["a"], ["b"]]);
    Ok(())
}

#[test]
fn sentences_take_every_option() -> Result<(), Error> {
    let options: SentenceOptions =
        SentenceOptions::new().seed(7_u64).max_tokens(2_usize).one_line(true);
    let mut sentences: Sentences = Grammar::new(r"s -> 'a' 'b' | '\n'")?.sentences(&options)?;
    assert_eq!(sentences.next().transpose()?.as_deref(), Some("a b"));
    let seen: (&[Message], Option<usize>, Option<&Message>) =
        (sentences.warnings(), sentences.shortest_length(), sentences.obstacle());
    assert_eq!((seen.0.len(), seen.1, seen.2.is_some()), (1, Some(2), false));
    Ok(())
}

#[test]
fn every_form_reads_back() -> Result<(), Error> {
    for form in [Form::Bnf, Form::Cnf, Form::NoLeftRecursion] {
        let text: String = Grammar::new("s -> s 'a'+ | 'b'")?.convert(form)?;
        Parser::new(&text)?.recognise("baa")?;
    }
    Ok(())
}

#[test]
fn a_comparison_takes_any_input() -> Result<(), Error> {
    let (parser, source) = (Parser::new("S -> S a | a")?, Source::new("input", "aaa"));
    let comparisons: [Comparison; 3] = [
        compare(&parser, "aaa", Limits::new())?,
        compare(&parser, &source, Limits::new())?,
        compare(&parser, Input::from("aaa"), Limits::new())?,
    ];
    assert!(comparisons.iter().all(Comparison::agrees));
    Ok(())
}

#[test]
fn a_check_has_notes_on_the_abstract_tree() -> Result<(), Error> {
    let check = Grammar::new("s -> 'a' ('+' | '-') 'a'")?.check(&CheckOptions::new())?;
    let notes: Vec<Message> = check.ast_notes();
    assert_eq!((notes.len(), check.lints().len()), (1, 0));
    Ok(())
}

//! What the fuzz targets share. A panic is a finding, and so is a hang.

use std::fmt::Write;
use std::io::Cursor;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use dlparse::graph::Pattern;
use dlparse::internal::grammar::{self, Format, Grammar, ReadOptions};
use dlparse::internal::parse::{Need, Pipeline, Session, Settings};
use dlparse::internal::source::{
    Budget, Diagnostic, Encoding, Limits, Piecewise, Problem, Remark, Scan, ScanError, Source,
};
use dlparse::internal::tree::{TreeFormat, TreeWriter};
use dlparse::{Engine, Error, Message, Options, Strategy};

/// The grammar for the readers that need one to know the terminals.
pub static GRAMMAR: LazyLock<dlparse::Grammar> = LazyLock::new(|| {
    let source = Source::new("grammar", "S -> 'a' S 'b' | '(' S ')' | NUM\nNUM = /[0-9]+/");
    dlparse::Grammar::read(source, &Options::new().limits(budget().limits())).expect("a grammar")
});

/// Small enough that a case which only needs much work ends soon.
pub fn budget() -> Budget {
    Budget::new(Limits::new().max_memory(4 << 20).timeout(Duration::from_millis(300)))
}

/// The result, if there is one. Errors must mark real places in the text, and render.
pub fn checked<T>(result: Result<T, impl Into<Problem>>, text: &str) -> Option<T> {
    let problem = match result {
        Ok(value) => return Some(value),
        Err(problem) => problem.into(),
    };
    if let Problem::Invalid(errors) = problem {
        assert!(!errors.is_empty(), "a failure with no message");
        check_diagnostics(&errors, text);
    }
    None
}

/// What a reader of pieces gives, if anything. It must say the same of the text in memory as of a
/// file that comes a few bytes at a time, and its remarks must mark real places.
pub fn scanned<T>(
    mut text: &str,
    read: impl Fn(&mut dyn Scan) -> Result<(T, Vec<Remark>), ScanError>,
) -> Option<T> {
    let whole = text;
    let outcome = |text: &mut dyn Scan| {
        let (value, remarks) = match read(text) {
            Ok((value, remarks)) => (Some(value), remarks),
            Err(ScanError::Invalid(error)) => (None, vec![error]),
            Err(ScanError::Limit(_)) => return None,
        };
        let shown = |remark: Remark| {
            let message = remark.locate("case", text);
            for place in message.places() {
                assert!(whole.get(place.span()).is_some(), "{place:?} is no part of the text");
            }
            message.render(false)
        };
        Some((value, remarks.into_iter().map(shown).collect::<Vec<_>>()))
    };
    let (value, said) = outcome(&mut text)?;
    let file = Cursor::new(format!("\u{feff}{text}"));
    let (mut file, _) = Piecewise::open("case", file, Some(Encoding::UTF_8), 7).expect("UTF-8");
    assert_eq!(outcome(&mut file)?.1, said);
    value
}

/// They must mark real places in the text, and render.
pub fn check_diagnostics(diagnostics: &[Diagnostic], text: &str) {
    for mark in diagnostics.iter().flat_map(|diagnostic| &diagnostic.marks) {
        assert!(text.get(mark.span.range()).is_some(), "{mark:?} is no part of the text");
    }
    // Rendering is slow beside reading, and the last one is as good a sample as any.
    if let Some(last) = diagnostics.last() {
        let shown = last.render(&Source::new("case", text), false);
        assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
    }
}

/// A case is a grammar, a zero byte and an input. A grammar that can be read must print as one
/// that reads back, and must parse the input alike under naive and magic.
pub fn check_grammar(case: &str, format: Format) {
    let (text, input) = case.split_once('\0').unwrap_or((case, ""));
    let Some(grammar) = read(text, format) else { return };
    if grammar.productions.len() > 200 {
        return;
    }
    let printed = grammar.to_string();
    assert!(read(&printed, Format::Native).is_some(), "this does not read back:\n{printed}");
    let input = &input[..input.floor_char_boundary(200)];
    check_agreement(grammar, text, input, &[(Strategy::Naive, Engine::Auto, false)]);
}

/// Each strategy, engine and choice of `--textbook` must give what the defaults give.
pub fn check_agreement(
    grammar: Grammar,
    text: &str,
    input: &str,
    others: &[(Strategy, Engine, bool)],
) {
    let Some(pipeline) = checked(Pipeline::new(grammar, Settings::default(), &budget()), text)
    else {
        return;
    };
    let pipeline = Arc::new(pipeline);
    let Ok(expected) = outcome(pipeline.clone(), input) else { return };
    for &(strategy, engine, textbook) in others {
        let settings = Settings { strategy, engine, textbook, ..Settings::default() };
        let found =
            pipeline.with_settings(settings).and_then(|other| outcome(Arc::new(other), input));
        if let Ok(found) = found {
            assert_eq!(found, expected, "{settings:?} on {input:?} by\n{text}");
        }
    }
}

/// An automaton that could be read must be one that can be worked with.
pub fn check_automaton(pattern: Result<Pattern, Error>, text: &str) {
    let pattern = match pattern {
        Ok(pattern) => pattern,
        Err(error) => return check_messages(error.messages(), text),
    };
    // Counting makes the automaton deterministic, and matching does not.
    if let (Ok(count), Ok(has_match)) = (pattern.count(), pattern.has_match()) {
        assert_eq!(count.to_u128() != Some(0), has_match);
    }
}

/// They must mark real places in the text, and render.
pub fn check_messages(messages: &[Message], text: &str) {
    for place in messages.iter().flat_map(Message::places) {
        assert!(text.get(place.span()).is_some(), "{place:?} is no part of the text");
    }
    let shown = messages.last().map(|last| last.render(false)).unwrap_or_default();
    assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
}

/// Reads a grammar, and checks all that the reader says about it.
pub fn read(text: &str, format: Format) -> Option<Grammar> {
    let options = ReadOptions { format: Some(format), ..ReadOptions::default() };
    let reading = checked(grammar::read(&Source::new("case", text), &options), text)?;
    check_diagnostics(&reading.diagnostics, text);
    Some(reading.grammar)
}

/// The count of trees and the first of them, or the syntax error.
fn outcome(pipeline: Arc<Pipeline>, input: &str) -> Result<String, Problem> {
    let mut session = Session::new(pipeline);
    let is_accepted = session.evaluate(input, Need::Verdict, budget())?.is_accepted();
    let mut evaluation = session.evaluate(input, Need::Facts, budget())?;
    let first = evaluation.forest().first_tree()?;
    assert_eq!(first.is_some(), is_accepted, "recognising and parsing disagree on {input:?}");
    let Some(first) = first else {
        return Ok(format!("{:?}", session.explain(input, budget())?));
    };
    let mut shown = Vec::new();
    TreeWriter::new(TreeFormat::Json)
        .write(&mut shown, &evaluation.tree(first, input))
        .expect("memory can be written to");
    let mut shown = String::from_utf8(shown).expect("a tree is text");
    write!(shown, "{} trees", evaluation.forest().count()?).expect("memory can be written to");
    Ok(shown)
}

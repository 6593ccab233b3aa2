//! Random lexers and grammars against the plain lexer, and every way to parse against the others.

use dlparse::internal::pipeline_of;
use dlparse::{Completer, Engine, Options, Parser, Strategy};
use fastrand::Rng;

use crate::common::random_grammar::RandomGrammar;
use crate::plain_lexer::{ALPHABET, Parsing, PlainLexer};
use crate::support::{lex, parser, session};

/// A parser that is asked what it expects, as the product's lexer never does. A token with several
/// terminals is read in all its ways.
struct Asked<'p> {
    parser: &'p Parser,
    ways: Vec<Vec<String>>,
    completer: Completer,
    /// For each token, those of its terminals that fitted.
    fitted: Vec<Vec<String>>,
}

impl Asked<'_> {
    fn takes(&mut self, way: &[String], terminal: &str) -> bool {
        self.completer.truncate(0);
        for name in way {
            self.completer.push_terminal(&self.parser.terminal(name).unwrap()).unwrap();
        }
        self.completer.expected().unwrap().iter().any(|it| it.name() == terminal)
    }
}

impl Parsing for Asked<'_> {
    fn wants(&mut self, terminal: &str) -> bool {
        self.ways.clone().iter().any(|way| self.takes(way, terminal))
    }

    fn read(&mut self, terminals: &[String]) {
        for way in std::mem::take(&mut self.ways) {
            for terminal in terminals {
                if self.takes(&way, terminal) {
                    self.ways.push([&way[..], std::slice::from_ref(terminal)].concat());
                }
            }
        }
        self.fitted.push(terminals.to_vec());
    }
}

struct Language {
    lexer: PlainLexer,
    rules: RandomGrammar,
    grammar: String,
}

impl Language {
    fn random(rng: &mut Rng, mode: &str) -> Self {
        let has_state = rng.bool();
        let lexer = PlainLexer::random(rng, has_state);
        let rules = RandomGrammar::generous(rng, lexer.used as u8);
        let named = (0..4).zip('a'..).fold(rules.text(), |text, (number, letter)| {
            text.replace(&format!("'{letter}'"), &format!("T{number}"))
        });
        let grammar = format!("{named}%lexer {mode}\n{}", lexer.declarations());
        Self { lexer, rules, grammar }
    }

    /// Mostly the tokens of a sentence, with or without something between them.
    fn text(&self, rng: &mut Rng, length: usize) -> String {
        let word = |letter: u8| {
            let gap = [" ", " ", "", "", "", "#a ", ALPHABET[rng.usize(..7)]][rng.usize(..7)];
            self.lexer.sample(rng, usize::from(letter - b'a')) + gap
        };
        self.rules
            .input(&mut Rng::with_seed(length as u64 + self.grammar.len() as u64), length)
            .bytes()
            .map(word)
            .collect()
    }
}

/// The numbers of the tokens, in the grammar's order.
fn order(parser: &Parser) -> Vec<usize> {
    pipeline_of(parser).grammar.terminals.iter().map(|it| it.name[1..].parse().unwrap()).collect()
}

#[test]
fn modes_joins_renames_and_order_give_the_plain_lexers_tokens() {
    let (mut tokens, mut faults) = (0, 0);
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let language = Language::random(rng, "longest");
        let parser = parser(&language.grammar);
        let (mut session, order) = (session(&parser), order(&parser));
        for length in 0..12 {
            let text = language.text(rng, 3 * length);
            let expected = language.lexer.lex(&text, &order, None);
            assert_eq!(
                lex(&mut session, &text),
                expected,
                "seed {seed}: {text:?}\n{}",
                language.grammar
            );
            tokens += expected.0.len();
            faults += expected.0.iter().filter(|token| token.1.is_empty()).count();
        }
    }
    assert!(tokens > 10_000 && faults > 20, "{tokens} tokens, {faults} faults");
}

#[test]
fn by_context_only_the_terminals_that_can_come_next_compete() {
    let (mut tokens, mut differing) = (0, 0);
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let language = Language::random(rng, "context");
        let parser = parser(&language.grammar);
        let (mut session, order) = (session(&parser), order(&parser));
        for length in 0..8 {
            let (text, completer) = (language.text(rng, length), parser.completer().unwrap());
            let mut asked =
                Asked { parser: &parser, ways: vec![vec![]], completer, fitted: vec![] };
            let (expected, stuck) = language.lexer.lex(&text, &order, Some(&mut asked));
            let (found, context) = (
                lex(&mut session, &text).0,
                format!("seed {seed}: {text:?}\n{}", language.grammar),
            );
            assert!(found.len() >= expected.len(), "{found:?}\n{expected:?}\n{context}");
            // A token may also bear terminals that the parser has no use for.
            for (found, (span, names)) in
                found.iter().zip(&expected).filter(|it| !it.1.1.is_empty())
            {
                let is_same = found.0 == *span && names.iter().all(|name| found.1.contains(name));
                assert!(is_same, "{found:?} for {span:?} {names:?}\n{context}");
            }
            let is_whole = stuck.is_none() && expected.iter().all(|token| !token.1.is_empty());
            let is_sentence = |way: &Vec<String>| {
                let terminals = Vec::from_iter(way.iter().map(|it| parser.terminal(it).unwrap()));
                let mut parse =
                    parser.inspect_tokens("", terminals.iter().map(|it| (it, 0..0))).unwrap();
                parse.is_accepted().unwrap()
            };
            let is_accepted = is_whole && asked.ways.iter().any(is_sentence);
            assert_eq!(parser.recognise(&text).is_ok(), is_accepted, "{context}");
            tokens += asked.fitted.len();
            differing +=
                usize::from(!language.lexer.lex(&text, &order, None).0.starts_with(&expected));
        }
    }
    assert!(
        tokens > 2000 && differing > 100,
        "{tokens} tokens, {differing} texts that context changes"
    );
}

/// A session that has lexed much has narrower lexers for the outlooks that needed them.
#[test]
fn a_warm_lexer_gives_the_tokens_of_a_cold_one() {
    let mut saved = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let language = Language::random(rng, "context");
        let parser = parser(&language.grammar);
        let texts = Vec::from_iter((0..6).map(|length| language.text(rng, length) + " "));
        let (mut warm, mut work) = (session(&parser), Vec::new());
        for _ in 0..270 {
            let before = warm.lexer_cache().work();
            texts.iter().take(3).for_each(|text| drop(lex(&mut warm, text)));
            work.push(warm.lexer_cache().work() - before);
        }
        saved += usize::from(work[269] < work[1]);
        for text in &texts {
            let cold = lex(&mut session(&parser), text);
            assert_eq!(lex(&mut warm, text), cold, "seed {seed}: {text:?}\n{}", language.grammar);
        }
    }
    assert!(saved > 5, "only {saved} lexers got quicker");
}

/// Long runs of longest matches are lexed ahead, and cut short where a shorter token is needed.
#[test]
fn lexing_ahead_goes_back_to_the_token_that_does_not_fit() {
    let parser = parser(
        "%lexer context\ns -> (N | '>>' | t)*\nt -> '<' (t | N) '>'\nN = /[0-9]+/\n%ignore /#.*/",
    );
    let (rng, mut session) = (&mut Rng::with_seed(1), session(&parser));
    for rarity in [3, 40, 300, 20_000] {
        let (mut text, mut spans) = (String::new(), Vec::new());
        while text.len() < 100_000 {
            let words: &[&str] = match rng.usize(..rarity) {
                0 => &["<", "<", "7", ">", ">"],
                _ => [&["12"][..], &[">>"], &["<", "3", ">"]][rng.usize(..3)],
            };
            for word in words {
                spans.push(text.len()..text.len() + word.len());
                text += word;
            }
            text += [" ", "\n", "  # <>\n"][rng.usize(..3)];
        }
        let (tokens, stuck) = lex(&mut session, &text);
        assert!(stuck.is_none() && tokens.into_iter().map(|it| it.0).eq(spans), "rarity {rarity}");
        assert!(parser.recognise(&text).is_ok());
        assert!(parser.recognise_stream(text.repeat(3).as_bytes()).unwrap());
        assert!(!parser.recognise_stream((text + "<1>>").as_bytes()).unwrap());
    }
}

#[test]
fn every_strategy_a_stream_and_recovery_agree_on_any_lexer() {
    let (mut accepted, mut repaired) = (0, 0);
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let mut language = Language::random(rng, if seed % 3 == 0 { "longest" } else { "context" });
        language.grammar += if seed % 3 == 1 { "%no-skip A" } else { "" };
        let usual = parser(&language.grammar);
        let naive = Options::new().strategy(Strategy::Naive);
        let others = [naive, Options::new().textbook(true), Options::new().engine(Engine::General)];
        let others =
            others.map(|options| Parser::with_options(&language.grammar, &options).unwrap());
        for length in 0..8 {
            let text = language.text(rng, length);
            let context = format!("seed {seed}: {text:?}\n{}", language.grammar);
            let answer = |parser: &Parser| {
                parser.parse(&text).map(|tree| tree.to_string()).map_err(|it| it.to_string())
            };
            let expected = answer(&usual);
            others.iter().for_each(|other| assert_eq!(answer(other), expected, "{context}"));
            assert_eq!(
                usual.recognise_stream(text.as_bytes()).unwrap(),
                expected.is_ok(),
                "{context}"
            );
            let completion = usual.inspect(&text).complete();
            assert_eq!(completion.is_ok_and(|it| it.is_sentence), expected.is_ok(), "{context}");
            let recovery = usual.inspect(&text).recover().unwrap();
            let first = usual.inspect(&text).error().unwrap().map(|error| error.span());
            assert_eq!(recovery.errors.first().map(|error| error.span()), first, "{context}");
            let has_sentence = usual.completer().is_ok_and(|mut it| {
                it.is_sentence().unwrap() || !it.expected().unwrap().is_empty()
            });
            assert_eq!(recovery.tree.is_some(), has_sentence, "{context}");
            accepted += usize::from(expected.is_ok());
            repaired += usize::from(expected.is_err() && has_sentence);
        }
    }
    assert!(accepted > 100 && repaired > 100, "{accepted} accepted, {repaired} repaired");
}

//! `%newline`, `%indent` and `%brackets`, against a lexer that works a line at a time.

use fastrand::Rng;

use crate::support::{lex, parser, session};

const GRAMMAR: &str = r"
any -> (W | '(' | ')' | ':' | NL | IN | OUT)*
W = /[a-z]+/
%ignore /#[^\n]*/ /\\\n/
%brackets '(' ')'
%indent IN OUT
";

/// The kinds of the tokens, up to the first fault, which is `!`.
fn by_lines(text: &str, after: &[&str]) -> Vec<String> {
    let text = text.replace("\r\n", "\n");
    let (mut kinds, mut levels) = (Vec::new(), vec![(0, 0)]);
    let (mut depth, mut is_joined, mut is_open, mut pending) = (0_usize, false, false, None);
    for line in text.split('\n') {
        let code = line.split('#').next().unwrap();
        if depth == 0 && !is_joined {
            let blanks = &line[..line.len() - line.trim_start().len()];
            let columns =
                blanks.chars().fold(0, |at, it| if it == '\t' { at / 8 * 8 + 8 } else { at + 1 });
            pending = Some((columns, blanks.len()));
        }
        is_joined = code.ends_with('\\');
        for word in code.trim_end_matches('\\').split_whitespace() {
            if let Some(own) = pending.take() {
                let top = levels[levels.len() - 1];
                if own.0 > top.0 && own.1 > top.1 {
                    levels.push(own);
                    kinds.push("IN");
                }
                while own.0 < levels[levels.len() - 1].0 {
                    levels.pop();
                    kinds.extend((own.0 <= levels[levels.len() - 1].0).then_some("OUT"));
                }
                if levels[levels.len() - 1] != own {
                    kinds.push("!");
                    return kinds.into_iter().map(String::from).collect();
                }
            }
            let kind =
                ["'('", "')'", "':'"].into_iter().find(|it| it[1..2] == *word).unwrap_or("W");
            depth = (depth + usize::from(word == "(")).saturating_sub(usize::from(word == ")"));
            is_open = after.is_empty() || after.contains(&kind);
            kinds.push(kind);
        }
        if depth == 0 && !is_joined && std::mem::take(&mut is_open) {
            kinds.push("NL");
        }
    }
    kinds.extend(levels[1..].iter().filter(|_| depth == 0).map(|_| "OUT"));
    kinds.into_iter().map(String::from).collect()
}

fn random_text(rng: &mut Rng) -> String {
    let (mut text, mut indents) = (String::new(), vec![String::new()]);
    let (unit, line_end) = (["  ", "    ", "\t"][rng.usize(..3)], ["\n", "\r\n"][rng.usize(..2)]);
    for _ in 0..rng.usize(..14) {
        match rng.u8(..4) {
            0 => indents.push(indents[indents.len() - 1].clone() + unit),
            1 => indents.truncate(rng.usize(1..=indents.len())),
            _ => {}
        }
        text += [" ", "\t", "   ", "        "]
            .get(rng.usize(..60))
            .unwrap_or(&&*indents[indents.len() - 1]);
        for _ in 0..rng.usize(..4) {
            text += ["a ", "bc ", "x ", ": ", "( ", ") ", ") "][rng.usize(..7)];
        }
        text += ["# ( \\", "  ", "\\"].get(rng.usize(..10)).unwrap_or(&"");
        text += line_end;
    }
    text + ["", "z", "  ", "# end"][rng.usize(..4)]
}

#[test]
fn lines_and_blocks_are_those_of_a_lexer_that_reads_line_by_line() {
    let (mut blocks, mut faults) = (0, 0);
    for (mode, after) in [("longest", &[][..]), ("context", &[]), ("longest", &["W", "')'"])] {
        let clause =
            if after.is_empty() { String::new() } else { format!("after {}", after.join(" ")) };
        let parser = parser(&format!("{GRAMMAR}%lexer {mode}\n%newline NL {clause}"));
        let mut session = session(&parser);
        for seed in 0..1500 {
            let text = random_text(&mut Rng::with_seed(seed));
            let (tokens, stuck) = lex(&mut session, &text);
            assert!(
                stuck.is_none() && tokens.windows(2).all(|two| two[0].0.end <= two[1].0.start),
                "{text:?}"
            );
            let mut kinds =
                Vec::from_iter(tokens.iter().map(|it| it.1.first().map_or("!", String::as_str)));
            kinds.truncate(kinds.iter().position(|&it| it == "!").map_or(usize::MAX, |at| at + 1));
            assert_eq!(kinds, by_lines(&text, after), "{mode}, seed {seed}: {text:?}");
            assert_eq!(parser.recognise(&text).is_ok(), !kinds.contains(&"!"), "{text:?}");
            blocks += kinds.iter().filter(|&&it| it == "IN").count();
            faults += usize::from(kinds.contains(&"!"));
        }
    }
    assert!(blocks > 2000 && faults > 100, "{blocks} blocks, {faults} faults");
}

#[test]
fn a_stream_may_be_cut_anywhere_in_a_line() {
    let grammar = "b -> (W NL | W ':' NL IN b OUT)+\nW = /[a-z]+/\n%ignore /#.*/\n%newline NL\n%indent IN OUT";
    let parser = parser(grammar);
    for (tail, is_sentence) in
        [("a:\r\n   b:\r\n     c\r\n # x\r\n   d\r\ne", true), ("a:\n    b\n  c\n", false)]
    {
        for cut in 0..tail.len() {
            let text = format!("#{}\n{tail}", ".".repeat((128 << 10) - 2 - cut));
            assert_eq!(parser.recognise_stream(text.as_bytes()).unwrap(), is_sentence, "{cut}");
        }
    }
}

//! Look-around and back-references, against a plain backtracking matcher.

use fastrand::Rng;

use super::*;
use crate::grammar::LexerMode::{All, Longest, Words};
use crate::lex::backtrack::Backtracker;
use crate::lex::effort::Effort;
use crate::source::Budget;

const LUA_STRING: &str = r"/\[(=*)\[(?s:.)*?\]\1\]/";
const LUA_COMMENT: &str = r"/--\[(=*)\[(?s:.)*?\]\1\]/";

/// A regex, as the plain matcher takes it.
enum Tree {
    /// Its text, and the characters of [`LETTERS`] that it has.
    Set(&'static str, &'static str),
    Sequence(Vec<Tree>),
    Either(Box<Tree>, Box<Tree>),
    Repeat {
        sub: Box<Tree>,
        min: usize,
        max: usize,
        is_lazy: bool,
    },
    Ahead(bool, Box<Tree>),
    Behind(bool, Box<Tree>),
    Group(usize, Box<Tree>),
    Reference(usize),
    Anchor(&'static str),
}

const LETTERS: [char; 7] = ['a', 'a', 'b', 'b', 'é', '-', '\n'];
const SETS: [(&str, &str); 9] = [
    ("a", "a"),
    ("a", "a"),
    ("b", "b"),
    ("é", "é"),
    ("[ab]", "ab"),
    ("[^a]", "bé-\n"),
    (".", "abé-"),
    (r"\n", "\n"),
    ("[-b]", "-b"),
];

/// Draws trees, numbering their groups.
struct Draw<'a> {
    rng: &'a mut Rng,
    groups: usize,
    ended: Vec<usize>,
}

impl Draw<'_> {
    fn set(&mut self) -> Tree {
        let (text, characters) = self.rng.choice(SETS).unwrap();
        Tree::Set(text, characters)
    }

    fn tree(&mut self, depth: usize) -> Tree {
        let sub = |draw: &mut Self| Box::new(draw.tree(depth - 1));
        match if depth == 0 { 0 } else { self.rng.usize(..16) } {
            0..2 => self.set(),
            2..6 => Tree::Sequence((0..self.rng.usize(2..4)).map(|_| *sub(self)).collect()),
            6 => Tree::Either(sub(self), sub(self)),
            7..10 => {
                // No round is empty, since engines differ on what follows one.
                let mut parts = vec![*sub(self)];
                parts.insert(self.rng.usize(..2), self.set());
                let (min, max) = self.rng.choice([(0, 99), (1, 99), (0, 1), (1, 2)]).unwrap();
                let (sub, is_lazy) = (Box::new(Tree::Sequence(parts)), self.rng.usize(..3) == 0);
                Tree::Repeat { sub, min, max, is_lazy }
            }
            10..12 => Tree::Ahead(self.rng.bool(), sub(self)),
            12 => {
                let sets = (0..self.rng.usize(1..3)).map(|_| self.set()).collect();
                Tree::Behind(self.rng.bool(), Box::new(Tree::Sequence(sets)))
            }
            13 => Tree::Anchor(self.rng.choice(["^", "$", "(?m:^)", "(?m:$)", r"\b"]).unwrap()),
            _ if !self.ended.is_empty() => Tree::Reference(*self.rng.choice(&self.ended).unwrap()),
            _ => {
                self.groups += 1;
                let group = self.groups;
                let tree = Tree::Group(group, sub(self));
                self.ended.push(group);
                tree
            }
        }
    }
}

type Groups = [Option<(usize, usize)>; 16];

impl Tree {
    /// A tree with look-around in it, and its regex.
    fn random(rng: &mut Rng) -> (Self, String) {
        loop {
            let mut draw = Draw { rng, groups: 0, ended: Vec::new() };
            let tree = Self::Sequence(vec![draw.tree(1), draw.tree(3), draw.tree(2)]);
            let regex = tree.to_string();
            if ["(?=", "(?!", "(?<", r"\1"].iter().any(|it| regex.contains(it)) {
                return (tree, regex);
            }
        }
    }

    /// Every match at `at`, in the order in which backtracking finds them.
    fn matches(&self, text: &str, at: usize, groups: Groups) -> Vec<(usize, Groups)> {
        let here = |holds: bool| if holds { vec![(at, groups)] } else { Vec::new() };
        let (before, after) = (text[..at].chars().next_back(), text[at..].chars().next());
        match self {
            Self::Set(_, characters) => {
                let after = after.filter(|&it| characters.contains(it));
                after.map(|it| (at + it.len_utf8(), groups)).into_iter().collect()
            }
            Self::Sequence(parts) => parts.iter().fold(here(true), |so_far, part| {
                so_far.into_iter().flat_map(|it| part.matches(text, it.0, it.1)).collect()
            }),
            Self::Either(a, b) => [a, b].map(|it| it.matches(text, at, groups)).concat(),
            Self::Repeat { .. } => self.rounds(0, text, at, groups),
            Self::Ahead(negated, sub) => match (negated, sub.matches(text, at, groups).first()) {
                (false, Some(first)) => vec![(at, first.1)],
                (_, first) => here(*negated && first.is_none()),
            },
            Self::Behind(negated, sub) => {
                let starts = (0..at).filter(|&it| text.is_char_boundary(it));
                let mut found = starts.flat_map(|start| sub.matches(text, start, groups));
                here(found.any(|it| it.0 == at) != *negated)
            }
            Self::Group(group, sub) => {
                let mut found = sub.matches(text, at, groups);
                found.iter_mut().for_each(|it| it.1[*group] = Some((at, it.0)));
                found
            }
            Self::Reference(group) => {
                let same = groups[*group].filter(|it| text[at..].starts_with(&text[it.0..it.1]));
                same.map(|it| (at + it.1 - it.0, groups)).into_iter().collect()
            }
            Self::Anchor("^") => here(before.is_none()),
            Self::Anchor("$") => here(after.is_none()),
            Self::Anchor("(?m:^)") => here(before.is_none_or(|it| it == '\n')),
            Self::Anchor("(?m:$)") => here(after.is_none_or(|it| it == '\n')),
            Self::Anchor(_) => here(
                before.is_some_and(char::is_alphabetic) != after.is_some_and(char::is_alphabetic),
            ),
        }
    }

    fn rounds(&self, done: usize, text: &str, at: usize, groups: Groups) -> Vec<(usize, Groups)> {
        let Self::Repeat { sub, min, max, is_lazy } = self else { unreachable!() };
        let once = if done < *max { sub.matches(text, at, groups) } else { Vec::new() };
        let more = once.into_iter().flat_map(|it| self.rounds(done + 1, text, it.0, it.1));
        let mut found: Vec<_> = more.collect();
        if done >= *min {
            found.insert(if *is_lazy { 0 } else { found.len() }, (at, groups));
        }
        found
    }

    /// The end of the token at `at`, which is that of the first match.
    fn end(&self, text: &str, at: usize) -> Option<usize> {
        self.matches(text, at, Groups::default()).first().map(|it| it.0).filter(|&end| end > at)
    }
}

impl std::fmt::Display for Tree {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let sign = |negated: &bool| if *negated { '!' } else { '=' };
        match self {
            Self::Set(text, _) | Self::Anchor(text) => write!(out, "{text}"),
            Self::Sequence(parts) => parts.iter().try_for_each(|part| write!(out, "{part}")),
            Self::Either(a, b) => write!(out, "(?:{a}|{b})"),
            Self::Repeat { sub, min, max, is_lazy } => {
                let max = if *max == 99 { String::new() } else { max.to_string() };
                write!(out, "(?:{sub}){{{min},{max}}}{}", if *is_lazy { "?" } else { "" })
            }
            Self::Ahead(negated, sub) => write!(out, "(?{}{sub})", sign(negated)),
            Self::Behind(negated, sub) => write!(out, "(?<{}{sub})", sign(negated)),
            Self::Group(_, sub) => write!(out, "({sub})"),
            Self::Reference(group) => write!(out, r"\{group}"),
        }
    }
}

fn random_text(rng: &mut Rng) -> String {
    (0..rng.usize(1..10)).map(|_| rng.choice(LETTERS).unwrap()).collect()
}

fn lexer(mode: LexerMode, terminals: &[&str]) -> Lexer {
    Lexer::new(&grammar(mode, terminals, &[])).unwrap()
}

/// The text of each token.
fn cut<'a>(terminals: &[&str], text: &'a str) -> Vec<&'a str> {
    let lexer = lexer(Longest, terminals);
    let (tokens, unmatched) = scan(&lexer, &mut lexer.cache(), text, 1000, text.len());
    assert_eq!(unmatched, None, "{text}");
    tokens.iter().map(|it| &text[it.0.range()]).collect()
}

fn has_dfa(regex: &str) -> bool {
    lexer(Longest, &[regex]).automaton.signals.matchers.is_empty()
}

#[test]
fn the_dfa_and_the_fallback_match_what_plain_backtracking_does() {
    let mut with_dfa = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (tree, regex) = Tree::random(rng);
        let lexer = lexer(Longest, &[&format!("/{regex}/")]);
        with_dfa += usize::from(lexer.automaton.signals.matchers.is_empty());
        let hir = crate::grammar::regex::parse(&regex).unwrap();
        let fallback = Backtracker::new(&pattern::without_anchors(&hir), Span::default()).unwrap();
        let mut cache = lexer.cache();
        for text in (0..25).map(|_| random_text(rng)) {
            for (at, _) in text.char_indices() {
                let expected = tree.end(&text, at);
                let found = lexer.matches_at(&mut cache, &text, at).pop().map(|it| at + it.1);
                assert_eq!(found, expected, "{regex} on {text:?} at {at}");
                let found = fallback.find(&text, at, &mut Effort::default()).unwrap().end;
                assert_eq!(found.filter(|&end| end > at), expected, "{regex} on {text:?} at {at}");
            }
        }
    }
    assert!((100..300).contains(&with_dfa), "{with_dfa}");
}

#[test]
fn scans_in_pieces_and_with_any_line_ends_give_the_longest_matches() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let trees = [Tree::random(rng), Tree::random(rng)];
        let [first, second] = [0, 1].map(|index| format!("/{}/", trees[index].1));
        let lexer = lexer(Longest, &[&first, &second, "/(?s:.)/"]);
        let mut cache = lexer.cache();
        for text in (0..20).map(|_| random_text(rng)) {
            let (mut expected, mut at) = (Vec::new(), 0);
            while at < text.len() {
                let mut ends = trees.each_ref().map(|it| it.0.end(&text, at)).to_vec();
                ends.push(Some(text.ceil_char_boundary(at + 1)));
                let end = ends.iter().flatten().copied().max().unwrap();
                let tied = (0..3).filter(|&it| ends[it] == Some(end)).map(TerminalId::new);
                expected.push((Span::new(at, end), tied.collect::<Vec<_>>()));
                at = end;
            }
            // A lone CR is one character, as LF is.
            for (text, chunk) in [(&text, 99), (&text, 1), (&text.replace('\n', "\r"), 2)] {
                let found = scan(&lexer, &mut cache, text, 3, chunk);
                assert_eq!(found, (expected.clone(), None), "{first} {second} {text:?} by {chunk}");
            }
        }
    }
}

#[test]
fn the_common_forms_need_no_backtracking() {
    for regex in [
        r#"/".*?(?<!\\)(\\\\)*?"/"#,
        r#"/(?i)[ubf]?r?("(?!"").*?(?<!\\)(\\\\)*?"|'(?!'').*?(?<!\\)(\\\\)*?')/"#,
        r#"/(?s)""".*?(?<!\\)(\\\\)*?"""/"#,
        r"/if(?!\w)/",
        r"/\$(?=[^{])/",
        r"/(?!end\b)[a-z]+/",
        r"/(?:(?!\$\{).)+/",
        r"/[0-9]+(\.(?!\.)[0-9]*)?/",
        r"/(?m)#.*?$/",
    ] {
        assert!(has_dfa(regex), "{regex}");
    }
    assert!(![LUA_STRING, "/(?<=a)b/", "/a(?= *b)/"].into_iter().any(has_dfa));
}

#[test]
fn back_references_go_by_number_or_name_and_heed_case() {
    assert_eq!(cut(&[r"/(?P<q>['`]).*?(?P=q)/"], "'a`b' `'`"), ["'a`b'", "`'`"]);
    assert_eq!(cut(&[r"/(?i)(ab)-\1/", "/./"], "ab-AB"), ["ab-AB"]);
    assert_eq!(cut(&[r"/((?i)a)\1/", "/./"], "AAaA"), ["AA", "a", "A"]);
    assert_eq!(cut(&[r"/(a)(b)(c)(d)(e)(f)(g)(h)(i)(j)\10/"], "abcdefghijj"), ["abcdefghijj"]);
}

#[test]
fn a_line_feed_stands_for_crlf_too() {
    let here = r"/<<([A-Z]+)\n(?s:.)*?\n\1\n/";
    assert_eq!(cut(&[here, "z"], "<<A\r\nx\r\nA\r\nz"), ["<<A\r\nx\r\nA\r\n", "z"]);
    assert_eq!(cut(&[r"/ab(?=\n)/", "/[ab]/"], "ab\r\nab"), ["ab", "a", "b"]);
    assert_eq!(cut(&[r"/(?<=a\n)bb/", "/[ab]/"], "a\r\nbb\r\nbb"), ["a", "bb", "b", "b"]);
    assert_eq!(cut(&[r"/a(?=\n\n)\s+/", "a"], "a\r\na\r\n\r\n"), ["a", "a\r\n\r\n"]);
}

#[test]
fn every_mode_has_them() {
    let words = lexer(Words, &[r"/([a-z])\1/", r"/(?!aa)[a-z]+(?!-)/"]);
    let (tokens, _) = scan(&words, &mut words.cache(), "aa bb ab aa", 9, 99);
    assert_eq!(tokens.iter().map(|it| it.1.len()).collect::<Vec<_>>(), [1, 2, 1, 1]);
    let all = lexer(All, &[r"/(.)\1/", r"/a(?!b)/", "/ab/"]);
    let lattice = all.lattice(&mut all.cache(), "aab", &Budget::default()).unwrap();
    let spans: Vec<_> = lattice.edges.iter().map(|it| it.label.span.range()).collect();
    assert_eq!(spans, [0..1, 0..2, 1..3]);
}

/// The walker's work in a scan, and how the scan ended.
fn work(terminals: &[&str], text: &str) -> (usize, Result<Option<usize>, LimitExceeded>) {
    let lexer = lexer(Longest, terminals);
    let mut cache = lexer.cache();
    let (_, unmatched) = scan(&lexer, &mut cache, text, 4096, text.len());
    (cache.walker.work, cache.check().map(|()| unmatched))
}

#[test]
fn other_tokens_and_short_look_ahead_stay_with_the_table() {
    let tokens = [LUA_STRING, LUA_COMMENT, "[", "]", "-", "/--[a-z]*/", r"/[a-z]+(?!\d)/"];
    let (work, end) = work(&tokens, &"a[b] - c --note\n".repeat(5000));
    assert!(work < 10 && end == Ok(None), "{work}");
}

#[test]
fn a_long_bracket_may_be_long() {
    let text = format!("[==[{}]==]", "some ]] text ]=]\n".repeat(62_000));
    assert_eq!(cut(&[LUA_STRING, "["], &text), [&text]);
}

#[test]
fn too_much_backtracking_is_an_error_and_no_mismatch() {
    let (_, end) = work(&[LUA_STRING, "["], &"[[ ".repeat(100_000));
    let message = end.unwrap_err().to_string();
    assert!(message.contains("67108864 steps") && message.contains("at \"[[ [[ "), "{message}");
    let (_, end) = work(&[r"/(a)(?:b|\1c)*\1/"], &format!("a{}a", "b".repeat(1_100_000)));
    assert!(end.unwrap_err().to_string().contains("1000000 open choices"));
}

#[test]
fn a_greedy_repetition_can_go_many_rounds() {
    let text = format!("'{}'", "b".repeat(250_000));
    assert_eq!(cut(&[r#"/(["'])(?:(?!\1)[^\\]|\\.)*\1/"#], &text), [&text]);
}

#[test]
fn a_first_match_that_is_easy_to_find_takes_linear_work() {
    let long = "a".repeat(2000);
    for (regex, text) in [
        (r#"/(["'])(?:[^"'\\]+|\\.)*\1/"#, format!(r#""{long}"'{long}'"{long}""#)),
        (r#"/(?<![a-z])"(?:[^"\\]+|\\.)*"/"#, format!(r#""{long}" "{long}""#)),
        (r"/\b[a-z]+(?:_?[a-z0-9]+)*(?=\s*\()/", format!("{long}_{long} (")),
        (r"/(?<!\w)[a-z]+\w*/", long.clone()),
        (r"/(?<![a-z])(?:[a-z]+_?)+/", format!("{} ", &long[..22]).repeat(8)),
        (r"/(?<!a)(?=(?:a+_?)+ )a+/", format!("{long} (")),
        (r"/((?:a+_?)+)-(?:\1|a+)/", format!("{long}-{} (", &long[..99])),
    ] {
        let (work, end) = work(&[regex, "("], &text);
        assert!(end == Ok(None) && work < 20 * text.len(), "{regex}: {work} {end:?}");
    }
}

#[test]
fn the_first_match_counts_and_an_empty_round_is_the_last() {
    assert_eq!(cut(&["/(?:a|ab)(?!x)/", "b"], "ab"), ["a", "b"]);
    assert_eq!(cut(&["/(?<!x)(?:a|ab)/", "b"], "ab"), ["a", "b"]);
    assert_eq!(cut(&["/a(?:b*|c)*(?!x)/", "c"], "abbc"), ["abb", "c"]);
    assert_eq!(cut(&["/(?<=^|ab|c)d/", "/[abc]/"], "dabdcd").len(), 6);
}

#[test]
fn the_steps_of_all_attempts_count_towards_the_bound() {
    let hir = crate::grammar::regex::parse("(?<!a)(?:a+_?)+!").unwrap();
    let (matcher, mut effort) =
        (Backtracker::new(&hir, Span::default()).unwrap(), Effort::default());
    effort.spend(effort.left() - 10_000).unwrap();
    let attempts = (0..10_000).take_while(|_| matcher.find("aaaa ", 0, &mut effort).is_ok());
    assert!((10..1000).contains(&attempts.count()));
    assert!((10_000..11_000).contains(&effort.work), "{}", effort.work);
}

#[test]
fn a_stream_keeps_what_look_behind_needs() {
    let lexer = lexer(Longest, &["/(?<=abcdefgh)x/", "/[a-h]/"]);
    let text = "abcdefghx".repeat(40_000);
    let mut stream = StreamScanner::new(&lexer, text.as_bytes(), Budget::default());
    let (mut cache, mut classes, mut stop) = (lexer.cache(), Vec::new(), Stop::Full);
    while stop == Stop::Full {
        let batch = TokenBatch::new(&mut classes, None, 4096);
        stop = stream.next(&mut cache, None, batch).unwrap();
    }
    assert_eq!((stop, classes.len()), (Stop::End, text.len()));
}

#[test]
fn a_partial_match_is_an_unclosed_token_without_what_it_looks_at() {
    let partial = |regex: &str, text: &str| {
        let lexer = lexer(Longest, &[regex]);
        lexer.partial_match(&mut lexer.cache(), text, START).map(|it| it.span.end)
    };
    assert_eq!(partial(LUA_STRING, "[=[ a ]] b"), Some(10));
    assert_eq!(partial(LUA_STRING, "[=[ a ]=] b"), None);
    assert_eq!(partial(r#"/".*?(?<!\\)(\\\\)*?"/"#, "\"a\\\" b\nc"), Some(6));
    assert_eq!(partial(r"/if(?!\w)/", "i"), Some(1));
    assert_eq!(partial(r"/if(?=\()/", "if"), Some(1));
}

#[test]
fn a_blank_that_may_be_a_token_is_not_skipped_with_the_run() {
    assert_eq!(cut(&["/(?m) $/", "a"], "a   \na"), ["a", " ", "a"]);
    assert_eq!(cut(&["/ (?=a)/", "a"], "a   a   a"), ["a", " ", "a", " ", "a"]);
}

//! Random lexers, and a plain, slow reading of what the manual says that they do.

use std::fmt::Write;

use fastrand::Rng;

use crate::support::Lexed;

pub const ALPHABET: [&str; 7] = ["a", "b", "c", "<", " ", "#", "é"];
const MODES: [&str; 3] = ["main", "one", "two"];

#[derive(Clone, Debug, PartialEq)]
enum Text {
    Literal(String),
    /// One character of the first set, and any number of the second.
    Run(String, String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Push(usize),
    Switch(usize),
    Pop,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fate {
    Token,
    Renamed(usize),
    Joined,
    Skipped,
}

#[derive(Clone, Debug)]
struct Rule {
    text: Text,
    is_soft: bool,
    reserves: bool,
    rank: Option<usize>,
    fate: Fate,
    /// For each mode, whether it has the token, and the step there.
    modes: [Option<Option<Step>>; 3],
}

/// Token `n` is named `Tn`. The first `used` are plain tokens, for the grammar to use.
#[derive(Clone, Debug)]
pub struct PlainLexer {
    rules: Vec<Rule>,
    pub used: usize,
    /// Whether `#` starts a comment that runs over letters.
    has_comments: bool,
}

/// Says which of these terminals the parser can take next, or has it read them.
pub trait Parsing {
    fn wants(&mut self, terminal: &str) -> bool;
    fn read(&mut self, terminals: &[String]);
}

impl Text {
    fn random(rng: &mut Rng) -> Self {
        let mut set =
            |most| String::from_iter((0..rng.usize(1..=most)).map(|_| ALPHABET[rng.usize(..7)]));
        let (first, second) = (set(2), set(4));
        if rng.bool() { Self::Literal(first) } else { Self::Run(first, second) }
    }

    fn length_at(&self, rest: &str) -> Option<usize> {
        match self {
            Self::Literal(text) => rest.starts_with(text).then_some(text.len()),
            Self::Run(first, more) => {
                let after = rest.strip_prefix(|it| first.contains(it))?;
                Some(rest.len() - after.trim_start_matches(|it| more.contains(it)).len())
            }
        }
    }
}

impl PlainLexer {
    pub fn random(rng: &mut Rng, has_state: bool) -> Self {
        let (used, is_ranked) = (rng.usize(3..=4), rng.bool());
        let mut rules: Vec<Rule> = Vec::new();
        for index in 0..used + rng.usize(..3) {
            let texts = std::iter::repeat_with(|| Text::random(rng));
            let text = { texts }.find(|text| rules.iter().all(|it| it.text != *text)).unwrap();
            let is_literal = matches!(text, Text::Literal(_));
            let fate = match rng.u8(..3) {
                _ if index < used => Fate::Token,
                0 if has_state => Fate::Joined,
                1 if has_state || is_ranked => Fate::Skipped,
                _ => Fate::Renamed(rng.usize(..used)),
            };
            let mut modes = [Some(None), None, None];
            if has_state {
                let mut step = || {
                    [
                        None,
                        None,
                        Some(Step::Pop),
                        Some(Step::Push(rng.usize(..3))),
                        Some(Step::Switch(rng.usize(..3))),
                    ][rng.usize(..5)]
                };
                modes = [Some(step()), Some(step()), Some(step())];
                // The first token is in every mode and pushes, so that no declaration is idle.
                match index {
                    0 => modes[0] = Some(Some(Step::Push(1))),
                    _ => modes[rng.usize(..3)] = None,
                }
            }
            // Whether a soft literal's token also bears a ranked regex is left open.
            let is_soft = is_literal && fate == Fate::Token && !is_ranked && rng.u8(..4) == 0;
            let reserves = !is_literal && fate == Fate::Token && rng.u8(..4) == 0;
            let has_rank = is_ranked && (rng.bool() || fate == Fate::Skipped || index < 2);
            let rank = has_rank.then(|| rng.usize(..1000) * 10 + index);
            rules.push(Rule { text, is_soft, reserves, rank, fate, modes });
        }
        Self { rules, used, has_comments: rng.bool() }
    }

    /// Its tokens and directives.
    pub fn declarations(&self) -> String {
        let mut out = String::new();
        for (index, rule) in self.rules.iter().enumerate() {
            let mut line = |text: String| writeln!(out, "{text}").unwrap();
            line(match &rule.text {
                Text::Literal(text) => format!("%token T{index} '{text}'"),
                Text::Run(first, more) => format!("T{index} = /[{first}][{more}]*/"),
            });
            match rule.fate {
                Fate::Token => {}
                Fate::Renamed(other) => line(format!("%rename T{index} as T{other}")),
                Fate::Joined => line(format!("%join T{index}")),
                Fate::Skipped => line(format!("%ignore T{index}")),
            }
            for (is_so, directive) in [(rule.is_soft, "soft"), (rule.reserves, "reserve")] {
                is_so.then(|| line(format!("%{directive} T{index}")));
            }
            for (mode, step) in MODES.iter().zip(rule.modes).filter(|_| self.has_modes()) {
                match step {
                    None => {}
                    Some(None) => line(format!("%mode {mode} T{index}")),
                    Some(Some(step)) => line(format!("%on T{index} in {mode} {}", step.written())),
                }
            }
        }
        let ranks = self.rules.iter().enumerate().filter_map(|(at, it)| Some((it.rank?, at)));
        let ranks = std::collections::BTreeMap::from_iter(ranks);
        if !ranks.is_empty() {
            writeln!(
                out,
                "%order{}",
                String::from_iter(ranks.values().map(|it| format!(" T{it}")))
            )
            .unwrap();
        }
        out + if self.has_comments { "%ignore /#[abc]*/\n" } else { "" }
    }

    /// A text that the token matches.
    pub fn sample(&self, rng: &mut Rng, token: usize) -> String {
        match &self.rules[token].text {
            Text::Literal(text) => text.clone(),
            Text::Run(first, more) => {
                let first = rng.choice(Vec::from_iter(first.chars()));
                let more =
                    (0..rng.usize(..3)).filter_map(|_| rng.choice(Vec::from_iter(more.chars())));
                first.into_iter().chain(more).collect()
            }
        }
    }

    fn has_modes(&self) -> bool {
        self.rules[0].modes[1].is_some()
    }

    /// The tokens, up to the first place where none matches or, with a parser, none fits. `order`
    /// has the tokens as the grammar first mentions them.
    pub fn lex(&self, text: &str, order: &[usize], mut parser: Option<&mut dyn Parsing>) -> Lexed {
        let (mut tokens, mut modes, mut at, mut joined) = (Vec::new(), vec![0], 0, None);
        while at < text.len() {
            let (rest, mode) = (&text[at..], modes[modes.len() - 1]);
            let mut matches = self.matches(rest, mode, order);
            if let Some(parser) = &mut parser {
                matches.retain(|&(it, _)| self.given(it).is_none_or(|name| parser.wants(&name)));
            }
            let comment =
                Text::Run("#".into(), "abc".into()).length_at(rest).filter(|_| self.has_comments);
            let skip = comment.or(rest.starts_with(' ').then_some(1)).filter(|_| mode == 0);
            let Some(length) = matches.iter().map(|it| it.1).max().filter(|&it| Some(it) >= skip)
            else {
                match (joined.take(), skip) {
                    (Some(start), _) => tokens.push((start..at, Vec::new())),
                    (None, Some(length)) => at += length,
                    (None, None) => return (tokens, Some(at)),
                }
                if parser.is_some() && tokens.last().is_some_and(|it| it.1.is_empty()) {
                    return (tokens, None);
                }
                continue;
            };
            let tied = Vec::from_iter(matches.iter().filter(|it| it.1 == length).map(|it| it.0));
            let winners = self.winners(tied, mode);
            let (rule, start) = (&self.rules[winners[0]], joined.take().unwrap_or(at));
            at += length;
            match rule.modes[mode].flatten() {
                Some(Step::Push(mode)) => modes.push(mode),
                Some(Step::Switch(mode)) => *modes.last_mut().unwrap() = mode,
                Some(Step::Pop) if modes.len() > 1 => drop(modes.pop()),
                _ => {}
            }
            let mut names = Vec::from_iter(winners.iter().filter_map(|&it| self.given(it)));
            names.sort();
            names.dedup();
            if rule.fate == Fate::Joined {
                joined = Some(start);
            } else if !names.is_empty() {
                parser.iter_mut().for_each(|parser| parser.read(&names));
                tokens.push((start..at, names));
            }
        }
        tokens.extend(joined.map(|start| (start..at, Vec::new())));
        (tokens, None)
    }

    /// Each token that matches, with the length, once keywords are reserved.
    fn matches(&self, rest: &str, mode: usize, order: &[usize]) -> Vec<(usize, usize)> {
        let present = order.iter().filter(|&&it| self.rules[it].modes[mode].is_some());
        let all = Vec::from_iter(
            present.filter_map(|&it| Some((it, self.rules[it].text.length_at(rest)?))),
        );
        let is_literal = |token: usize| matches!(self.rules[token].text, Text::Literal(_));
        let gives_way = |(token, length): (usize, usize), (other, its_length): (usize, usize)| {
            let is_cut = is_literal(token) && self.rules[other].reserves && its_length > length;
            let is_keyword =
                is_literal(other) && !self.rules[other].is_soft && its_length == length;
            is_cut || self.rules[token].reserves && is_keyword
        };
        Vec::from_iter(
            all.iter().copied().filter(|&it| !all.iter().any(|&other| gives_way(it, other))),
        )
    }

    /// The first decides what happens, and those that would do otherwise are dropped.
    fn winners(&self, tied: Vec<usize>, mode: usize) -> Vec<usize> {
        let those = |test: &dyn Fn(&Rule) -> bool| {
            Vec::from_iter(tied.iter().copied().filter(|&it| test(&self.rules[it])))
        };
        let best_rank = tied.iter().filter_map(|&it| self.rules[it].rank).min();
        let is_plain = |it: &Rule| it.rank.is_none() && it.fate != Fate::Skipped && !it.is_soft;
        let groups = [
            those(&|it| is_plain(it) && matches!(it.text, Text::Literal(_))),
            those(&|it| it.rank.is_some() && it.rank == best_rank),
            [those(&is_plain), those(&|it| it.is_soft)].concat(),
            tied.clone(),
        ];
        let mut winners = groups.into_iter().find(|group| !group.is_empty()).unwrap();
        let conduct = |it: usize| {
            let Rule { fate, modes, .. } = self.rules[it];
            (fate == Fate::Joined, fate == Fate::Skipped, modes[mode])
        };
        let first = conduct(winners[0]);
        winners.retain(|&it| conduct(it) == first);
        winners
    }

    fn given(&self, token: usize) -> Option<String> {
        match self.rules[token].fate {
            Fate::Token => Some(format!("T{token}")),
            Fate::Renamed(other) => Some(format!("T{other}")),
            Fate::Joined | Fate::Skipped => None,
        }
    }
}

impl Step {
    fn written(self) -> String {
        match self {
            Self::Push(mode) => format!("push {}", MODES[mode]),
            Self::Switch(mode) => format!("switch {}", MODES[mode]),
            Self::Pop => "pop".into(),
        }
    }
}

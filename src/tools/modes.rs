//! Which modes the lexer can be in, and how it gets from one to another.

use std::collections::VecDeque;

use hashbrown::HashSet;
use index_vec::{IndexVec, index_vec};

use crate::grammar::{Grammar, ModeId, ModeStep, Pattern, Symbol, TerminalId};

/// For each terminal, those whose matches the parser gets as it.
pub(super) type Sources = IndexVec<TerminalId, Vec<TerminalId>>;

pub(super) fn sources(grammar: &Grammar) -> Sources {
    let mut sources = index_vec![Vec::new(); grammar.terminals.len()];
    for (id, terminal) in grammar.terminals.iter_enumerated() {
        let has_text = !matches!(terminal.pattern, Pattern::Supplied | Pattern::Error);
        if let Some(given) = terminal.rule.given_as(id).filter(|_| has_text) {
            sources[given].push(id);
        }
    }
    sources
}

/// The lexer's modes, the current one last.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct ModeStack(Vec<ModeId>);

impl ModeStack {
    pub(super) fn new() -> Self {
        Self(vec![ModeId::MAIN])
    }

    pub(super) fn top(&self) -> ModeId {
        self.0[self.0.len() - 1]
    }

    /// Does what a match of the terminal does.
    pub(super) fn follow(&mut self, grammar: &Grammar, terminal: TerminalId) {
        for &step in grammar.terminals[terminal].rule.steps_in(self.top()).unwrap_or_default() {
            let last = self.0.len() - 1;
            match step {
                ModeStep::Push(mode) => self.0.push(mode),
                ModeStep::Pop => self.0.truncate(last.max(1)),
                ModeStep::Switch(mode) => self.0[last] = mode,
            }
        }
    }

    /// The fewest of the `silent` tokens that lead to a mode which has one of the `goals`.
    pub(super) fn route(
        &self,
        grammar: &Grammar,
        silent: &[TerminalId],
        goals: &[TerminalId],
    ) -> Option<Vec<TerminalId>> {
        // A mode that pushes itself has stacks without end.
        const MAX_STACKS: usize = 200;
        let has = |stack: &Self, id: TerminalId| {
            grammar.terminals[id].rule.steps_in(stack.top()).is_some()
        };
        if goals.iter().any(|&goal| has(self, goal)) {
            return Some(Vec::new());
        }
        let (mut pending, mut seen) =
            (VecDeque::from([(self.clone(), Vec::new())]), HashSet::new());
        while let Some((stack, route)) = pending.pop_front() {
            if goals.iter().any(|&goal| has(&stack, goal)) {
                return Some(route);
            }
            for &token in silent.iter().filter(|&&token| has(&stack, token)) {
                let mut next = stack.clone();
                next.follow(grammar, token);
                if seen.len() < MAX_STACKS && seen.insert(next.clone()) {
                    pending.push_back((next, [&route[..], &[token]].concat()));
                }
            }
        }
        None
    }
}

/// The terminals that are skipped or joined, so that the parser never gets them.
pub(super) fn silent_terminals(grammar: &Grammar) -> Vec<TerminalId> {
    let terminals = &grammar.terminals;
    terminals.indices().filter(|&id| terminals[id].rule.given_as(id).is_none()).collect()
}

/// A set of modes, one bit for each.
type Modes = u128;

/// The terminals that the lexer cannot give, since none of the modes that it may be in where a rule
/// wants them has them. Each comes with those modes.
///
/// This is a data-flow analysis: it works out the modes before and after each nonterminal. A `pop`
/// may lead to any mode, so the sets are never too small. If it is too much work, nothing is found.
pub(super) fn out_of_reach(grammar: &Grammar) -> Vec<(TerminalId, Vec<ModeId>)> {
    const MAX_STEPS: usize = 20_000_000;
    let modes = &grammar.lexing.modes;
    if !(2..=Modes::BITS as usize).contains(&modes.len()) {
        return Vec::new();
    }
    let (flow, sources) = (Flow::new(grammar), sources(grammar));
    let mut before: IndexVec<_, Modes> = index_vec![0; grammar.nonterminals.len()];
    let (mut after, mut wanted) = (before.clone(), index_vec![0; grammar.terminals.len()]);
    before[grammar.start] = flow.drift(1);
    let (mut steps, mut has_grown) = (0, true);
    while std::mem::take(&mut has_grown) {
        let mut add = |set: &mut Modes, more: Modes| {
            has_grown |= more & !*set != 0;
            *set |= more;
        };
        for production in &grammar.productions {
            let mut here = before[production.lhs];
            for &symbol in &production.rhs {
                match symbol {
                    _ if here == 0 => break,
                    Symbol::Nonterminal(inner) => {
                        add(&mut before[inner], here);
                        here = after[inner];
                    }
                    Symbol::Terminal(terminal) => {
                        wanted[terminal] |= here;
                        steps += sources[terminal].len() + flow.silent.len();
                        here = flow.past(terminal, &sources[terminal], here);
                    }
                }
            }
            add(&mut after[production.lhs], here);
            steps += 1 + production.rhs.len();
            if steps > MAX_STEPS {
                return Vec::new();
            }
        }
    }
    let lost = wanted.into_iter_enumerated().filter(|&(id, wanted): &(TerminalId, Modes)| {
        let is_lacking = flow.after(&sources[id], wanted) == 0;
        wanted != 0 && is_lacking && !sources[id].is_empty() && !flow.is_newline(id)
    });
    let listed = |set: Modes| modes.indices().filter(|mode| set >> mode.index() & 1 == 1).collect();
    lost.map(|(id, wanted)| (id, listed(wanted))).collect()
}

struct Flow<'a> {
    grammar: &'a Grammar,
    silent: Vec<TerminalId>,
    /// The modes that some tokens lead to.
    entered: Modes,
}

impl<'a> Flow<'a> {
    fn new(grammar: &'a Grammar) -> Self {
        let mut flow = Self { grammar, silent: silent_terminals(grammar), entered: 1 };
        loop {
            let members = grammar.terminals.iter().flat_map(|it| &it.rule.modes);
            let steps = members.filter(|it| flow.entered >> it.0.index() & 1 == 1);
            let targets = steps.flat_map(|it| &it.1).map(|&step| flow.target(step));
            let entered = targets.fold(flow.entered, |all, more| all | more);
            if std::mem::replace(&mut flow.entered, entered) == entered {
                return flow;
            }
        }
    }

    fn target(&self, step: ModeStep) -> Modes {
        match step {
            ModeStep::Push(mode) | ModeStep::Switch(mode) => 1 << mode.index(),
            ModeStep::Pop => self.entered,
        }
    }

    /// Where a match of one of the `tokens` leads from one of the modes.
    fn after(&self, tokens: &[TerminalId], from: Modes) -> Modes {
        let mut after = 0;
        for rule in tokens.iter().map(|&id| &self.grammar.terminals[id].rule) {
            after |= Modes::from(rule.modes.is_empty()) & from;
            for (mode, steps) in rule.modes.iter().filter(|it| from >> it.0.index() & 1 == 1) {
                after |= steps.last().map_or(1 << mode.index(), |&step| self.target(step));
            }
        }
        after
    }

    /// The modes, and those that silent tokens lead to from them.
    fn drift(&self, mut modes: Modes) -> Modes {
        while let more @ 1.. = self.after(&self.silent, modes) & !modes {
            modes |= more;
        }
        modes
    }

    /// The modes after the parser has got a terminal.
    fn past(&self, terminal: TerminalId, sources: &[TerminalId], from: Modes) -> Modes {
        let is_supplied = sources.is_empty() || self.is_newline(terminal);
        self.drift(self.after(sources, from) | if is_supplied { from } else { 0 })
    }

    fn is_newline(&self, terminal: TerminalId) -> bool {
        self.grammar.lexing.lines.as_ref().is_some_and(|lines| lines.newline == terminal)
    }
}

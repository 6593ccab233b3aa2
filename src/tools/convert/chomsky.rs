//! Chomsky normal form.

use hashbrown::HashMap;

use super::draft::{Draft, RightSides};
use crate::grammar::{
    Components, Grammar, NonterminalId, Production, Role, Symbol, Terminal, is_plain_name,
};
use crate::source::{LimitExceeded, Problem};

/// An equivalent grammar in which each production is `A -> B C` or `A -> 'a'`. The start symbol is
/// on no right side, and it alone may have an empty production.
pub(super) fn chomsky_normal_form(grammar: &Grammar) -> Result<Grammar, Problem> {
    let mut draft = Draft::new(grammar);
    draft.grammar.nonterminals.iter_mut().for_each(|nonterminal| nonterminal.role = Role::Node);
    if draft.right_sides[grammar.start].is_empty() {
        return Ok(without_sentences(draft));
    }
    isolate_start(&mut draft)?;
    // Splitting first keeps the removal of ε linear.
    split_into_pairs(&mut draft)?;
    remove_empty_productions(&mut draft)?;
    remove_unit_productions(&mut draft)?;
    Ok(draft.finish())
}

/// A grammar file needs a rule for its start symbol, so the empty language is `S0 -> S S` with `S -> S S`.
fn without_sentences(mut draft: Draft) -> Grammar {
    let old = draft.grammar.start;
    let new = draft.fresh(old, format!("{}0", draft.name(old)), false);
    let mut grammar = draft.grammar;
    grammar.nonterminals = [new, old].iter().map(|&id| grammar.nonterminals[id].clone()).collect();
    grammar.lexing.no_skip.clear();
    let [start, endless] = [0, 1].map(NonterminalId::new);
    let span = grammar.nonterminals[start].span;
    let pair = |lhs| Production::new(lhs, vec![Symbol::Nonterminal(endless); 2], span);
    Grammar { start, productions: [start, endless].into_iter().map(pair).collect(), ..grammar }
}

fn isolate_start(draft: &mut Draft) -> Result<(), LimitExceeded> {
    let old = draft.grammar.start;
    if draft.edges(|rhs| rhs).iter().any(|&(_, used)| used == old) {
        draft.grammar.start =
            draft.fresh(old, format!("{}0", draft.name(old)), draft.nullable[old]);
        draft.add(draft.grammar.start, vec![Symbol::Nonterminal(old)])?;
    }
    Ok(())
}

/// Makes each longer right side a pair of nonterminals. Equal endings share their helpers.
fn split_into_pairs(draft: &mut Draft) -> Result<(), LimitExceeded> {
    let mut helpers: HashMap<(Vec<Symbol>, bool), Symbol> = HashMap::new();
    for lhs in draft.nonterminals() {
        let (mut made, is_unskipped) = (0, draft.is_unskipped(lhs));
        let mut helper_for =
            |draft: &mut Draft, rhs: Vec<Symbol>| -> Result<Symbol, LimitExceeded> {
                if let Some(&known) = helpers.get(&(rhs.clone(), is_unskipped)) {
                    return Ok(known);
                }
                let name = if let [Symbol::Terminal(terminal)] = rhs[..] {
                    wrapper_name(&draft.grammar.terminals[terminal])
                } else {
                    made += 1;
                    format!("{}_{made}", draft.name(lhs).trim_end_matches('\''))
                };
                let helper =
                    draft.fresh(lhs, name, rhs.iter().all(|&symbol| draft.is_nullable(symbol)));
                draft.add(helper, rhs.clone())?;
                Ok(*helpers.entry((rhs, is_unskipped)).or_insert(Symbol::Nonterminal(helper)))
            };
        for mut rhs in draft.take(lhs) {
            if rhs.len() > 1 {
                for symbol in rhs.iter_mut().filter(|symbol| symbol.nonterminal().is_none()) {
                    *symbol = helper_for(draft, vec![*symbol])?;
                }
            }
            while rhs.len() > 2 {
                let ending = helper_for(draft, rhs.split_off(rhs.len() - 2))?;
                rhs.push(ending);
            }
            draft.add(lhs, rhs)?;
        }
    }
    Ok(())
}

/// The name of the nonterminal that stands for a terminal: `T_a`, `T_plus`.
fn wrapper_name(terminal: &Terminal) -> String {
    const SIGNS: &str = "+plus -minus *star /slash (lparen )rparen [lbracket ]rbracket {lbrace }rbrace \
        <less >greater =equals ,comma .dot ;semicolon :colon !bang ?query &and |bar ^caret %percent \
        #hash @at $dollar ~tilde 'quote \"dquote \\backslash `backtick";
    let sign = |character| SIGNS.split(' ').find_map(|entry| entry.strip_prefix(character));
    let words: Option<Vec<&str>> = terminal.name.chars().map(sign).collect();
    let letters = || terminal.name.replace(|it: char| !it.is_alphanumeric() && it != '_', "");
    let name =
        format!("T_{}", words.filter(|it| it.len() <= 3).map_or_else(letters, |it| it.join("_")));
    if is_plain_name(&name) { name } else { "T_".into() }
}

fn remove_empty_productions(draft: &mut Draft) -> Result<(), LimitExceeded> {
    for lhs in draft.nonterminals() {
        for rhs in draft.take(lhs).into_iter().filter(|rhs| !rhs.is_empty()) {
            draft.add(lhs, rhs.clone())?;
            if let [left, right] = rhs[..] {
                for (kept, dropped) in [(left, right), (right, left)] {
                    if draft.is_nullable(dropped) {
                        draft.add(lhs, vec![kept])?;
                    }
                }
            }
        }
    }
    let start = draft.grammar.start;
    if draft.nullable[start] { draft.add(start, Vec::new()) } else { Ok(()) }
}

/// Gives each nonterminal the right sides of those it leads to by unit productions.
fn remove_unit_productions(draft: &mut Draft) -> Result<(), Problem> {
    let units = draft.edges(|rhs| if rhs.len() == 1 { rhs } else { &[] });
    units.iter().try_for_each(|&unit| draft.allow_merging(unit.into()))?;
    let components = Components::new(draft.right_sides.len(), &units);
    for members in &components.members {
        let mut shared = RightSides::default();
        // This empties the members, so a unit production within the cycle adds nothing.
        let own: Vec<_> = members.iter().flat_map(|&member| draft.take(member)).collect();
        for rhs in own {
            match rhs[..] {
                [Symbol::Nonterminal(lower)] => {
                    let known = shared.len();
                    shared.extend(draft.right_sides[lower].iter().cloned());
                    draft.count(0, known + draft.right_sides[lower].len() - shared.len())?;
                }
                _ => drop(shared.insert(rhs)),
            }
        }
        for &member in members {
            shared.iter().try_for_each(|rhs| draft.add(member, rhs.clone()))?;
        }
    }
    Ok(())
}

//! Gathers the names of children while EBNF is lowered. `grammar/fields.rs` says how they are kept.

use hashbrown::HashMap;
use indexmap::IndexSet;

use super::builder::{Builder, EbnfOperator};
use crate::grammar::{FieldId, Naming, NamingRow, NonterminalId, Production, Symbol};
use crate::source::{LimitExceeded, SizeLimit, Span};

const FIELDS: SizeLimit = SizeLimit { what: "names for children", most: FieldId::COUNT };
const ROWS: SizeLimit =
    SizeLimit { what: "ways to name the parts of one expression", most: u16::MAX as usize };

/// A right side, each symbol with its name.
pub(super) type NamedSymbols = Vec<(Symbol, Naming)>;

#[derive(Default)]
pub(super) struct Fields {
    names: IndexSet<String>,
    /// The name in front of the expression that is written there.
    written: HashMap<Span, FieldId>,
    /// A helper's rows after the default, each with the names in each branch of its expression.
    rows: HashMap<NonterminalId, IndexSet<Vec<Vec<Naming>>>>,
}

impl Fields {
    /// Gives a name to the expression at `span`.
    pub(super) fn name(&mut self, name: &str, span: Span) -> Result<(), LimitExceeded> {
        let (index, _) = self.names.insert_full(name.into());
        FIELDS.check(self.names.len())?;
        self.written.insert(span, FieldId::new(index));
        Ok(())
    }

    /// The name of the expression at `span`.
    pub(super) fn at(&self, span: Span) -> Option<FieldId> {
        self.written.get(&span).copied()
    }

    /// Gives the helpers' productions their rows, and returns the names. The productions must be as
    /// [`Builder::lower`] left them.
    pub(super) fn finish(self, helpers: &mut [Production]) -> Vec<String> {
        for productions in helpers.chunk_by_mut(|one, next| one.lhs == next.lhs) {
            let Some(rows) = self.rows.get(&productions[0].lhs) else { continue };
            let count = productions.len();
            for (index, Production { lhs, rhs, namings, .. }) in productions.iter_mut().enumerate()
            {
                let repeats = rhs.first() == Some(&Symbol::Nonterminal(*lhs));
                namings.push(Vec::new());
                for (row, branches) in (1..=u16::MAX).zip(rows) {
                    // An option or a repetition has one production more than branches, in front.
                    let branch = &branches[(index + branches.len()).saturating_sub(count)];
                    let again = repeats.then_some(Naming { field: None, row: NamingRow(row) });
                    let names = again.into_iter().chain(branch.iter().copied());
                    namings.push(names.take(rhs.len()).collect());
                }
            }
        }
        self.names.into_iter().collect()
    }
}

impl Builder {
    /// As [`Builder::lower`], which the names have no say in.
    pub(super) fn lower_named(
        &mut self,
        owner: NonterminalId,
        operator: EbnfOperator,
        mut choice: Vec<NamedSymbols>,
        span: Span,
    ) -> Result<NamedSymbols, LimitExceeded> {
        if operator == EbnfOperator::Group && choice.len() == 1 {
            return Ok(choice.remove(0));
        } else if operator.repeats() && choice.len() > 1 {
            choice = vec![self.lower_named(owner, EbnfOperator::Group, choice, span)?];
        }
        let (branches, namings): (_, Vec<_>) = choice.into_iter().map(split).unzip();
        let helper = self.lower(owner, operator, branches, span)?[0];
        let mut naming = Naming::default();
        if let Some(id) = helper.nonterminal().filter(|_| namings.iter().any(|it| !it.is_empty())) {
            let row = self.fields.rows.entry(id).or_default().insert_full(namings).0 + 1;
            ROWS.check(row)?;
            naming.row = NamingRow(row as u16);
        }
        Ok(vec![(helper, naming)])
    }
}

/// The symbols and their namings, of which there are none if no symbol has a name.
pub(super) fn split(named: NamedSymbols) -> (Vec<Symbol>, Vec<Naming>) {
    let has_names = named.iter().any(|it| it.1 != Naming::default());
    let namings = if has_names { named.iter().map(|it| it.1).collect() } else { Vec::new() };
    (named.iter().map(|it| it.0).collect(), namings)
}

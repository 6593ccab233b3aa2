//! Fields: the names that a grammar gives to children, as in `left=expr`.
//!
//! Names must not change the productions, or they could change the language: one more nonterminal
//! can mean one more conflict for precedence or `%prefer shift` to settle. So these two share one
//! helper, as they would without their names:
//!
//! ```text
//! call -> NAME (',' args=expr)*
//! list -> '['  (',' items=expr)*
//! ```
//!
//! The helper's productions have a row of names for each such use, and the symbol that stands for
//! the helper in `call` or in `list` says which row applies below it.

use std::borrow::Cow;
use std::num::NonZeroU16;

use hashbrown::{HashMap, HashSet};

use super::{Grammar, NonterminalId, Production, Symbol};

/// A name in [`Grammar::fields`]. It is small, since each node of a tree carries one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FieldId(NonZeroU16);

/// One way to name the symbols in a nonterminal's productions. The default is that of a rule as
/// it was written; only helpers have others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NamingRow(pub(super) u16);

/// What a production says about the name of one of its symbols.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Naming {
    /// Its name. If the symbol is spliced, this goes to each of its children that has none.
    pub field: Option<FieldId>,
    /// The row that applies in the symbol's own productions.
    pub row: NamingRow,
}

impl FieldId {
    /// How many there can be.
    pub(super) const COUNT: usize = u16::MAX as usize;

    /// `index` must be less than [`FieldId::COUNT`].
    pub(super) fn new(index: usize) -> Self {
        Self(NonZeroU16::MIN.saturating_add(index as u16))
    }
}

impl Production {
    /// The naming of the symbol at `dot`.
    #[inline]
    pub fn naming(&self, row: NamingRow, dot: usize) -> Naming {
        let row = self.namings.get(usize::from(row.0));
        row.and_then(|row| row.get(dot)).copied().unwrap_or_default()
    }
}

impl Grammar {
    /// The name of a field.
    pub fn field_name(&self, field: FieldId) -> &str {
        &self.fields[usize::from(field.0.get()) - 1]
    }

    /// The same trees from a grammar in which only the default row is used, as plain rules need. A
    /// helper that is named in several ways is copied for each after the first.
    pub(super) fn with_one_naming(&self) -> Cow<'_, Self> {
        if self.productions.iter().all(|production| production.namings.len() <= 1) {
            return Cow::Borrowed(self);
        }
        let alternatives = self.alternatives();
        let mut rows = self.rows_in_use();
        rows.sort_by_key(|&(nonterminal, row)| (nonterminal, row.0));
        let mut plain = Self { productions: Default::default(), ..self.clone() };
        let symbols = self.nonterminals.iter().map(|it| &it.name);
        let mut taken: HashSet<String> =
            symbols.chain(self.terminals.iter().map(|it| &it.name)).cloned().collect();
        let mut copies = HashMap::new();
        for uses in rows.chunk_by(|a, b| a.0 == b.0) {
            let original = uses[0].0;
            copies.insert(uses[0], original);
            for (number, &later) in (2..).zip(&uses[1..]) {
                let mut copy = self.nonterminals[original].clone();
                copy.name += &format!("_{number}");
                while !taken.insert(copy.name.clone()) {
                    copy.name.push('_');
                }
                copies.insert(later, plain.nonterminals.push(copy));
            }
        }
        for (original, row) in rows {
            for written in alternatives[original].iter().map(|&id| &self.productions[id]) {
                let (mut rhs, mut namings) = (written.rhs.clone(), Vec::new());
                for (dot, symbol) in rhs.iter_mut().enumerate() {
                    let naming = written.naming(row, dot);
                    if let Symbol::Nonterminal(child) = symbol {
                        *child = copies[&(*child, naming.row)];
                    }
                    namings.push(Naming { row: NamingRow::default(), ..naming });
                }
                let (lhs, label) = (copies[&(original, row)], written.label.clone());
                let namings = vec![namings];
                plain.productions.push(Production { lhs, rhs, label, namings, ..*written });
            }
        }
        Cow::Owned(plain)
    }

    /// Each nonterminal with each row that it is used with, and at least one.
    fn rows_in_use(&self) -> Vec<(NonterminalId, NamingRow)> {
        let (alternatives, mut used) = (self.alternatives(), Vec::new());
        let mut has_rows = vec![false; self.nonterminals.len()];
        for production in self.productions.iter().filter(|it| it.namings.len() > 1) {
            has_rows[production.lhs.index()] = true;
        }
        let rules = self.nonterminals.indices().filter(|id| !has_rows[id.index()]);
        let mut pending: Vec<_> = rules.map(|id| (id, NamingRow::default())).collect();
        let mut seen: HashSet<_> = pending.iter().copied().collect();
        while let Some((nonterminal, row)) = pending.pop() {
            used.push((nonterminal, row));
            for production in alternatives[nonterminal].iter().map(|&id| &self.productions[id]) {
                let children = production.rhs.iter().enumerate().filter_map(|(dot, symbol)| {
                    Some((symbol.nonterminal()?, production.naming(row, dot).row))
                });
                pending.extend(children.filter(|&child| seen.insert(child)));
            }
        }
        used
    }
}

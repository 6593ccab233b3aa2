//! The directives that say which parser Bison writes.

use super::syntax::File;
use crate::grammar::TableKind;
use crate::grammar::read::builder::Builder;
use crate::source::Diagnostic;

/// Applies `%define lr.type`, which precedence acts on too, and for `shifts` also `%glr-parser`.
pub(super) fn read_table(text: &str, file: &File, shifts: bool, builder: &mut Builder) {
    if let Some(span) = file.lr_type {
        match text[span.range()].trim_matches(['{', '}', '"']).trim() {
            "lalr" => builder.table = TableKind::Lalr,
            "ielr" | "canonical-lr" => builder.table = TableKind::Lr1,
            _ if !shifts => {}
            _ => {
                let error =
                    Diagnostic::error("this is no type of table that Bison builds").at(span);
                builder.report(error.hint("`lr.type` is lalr, ielr or canonical-lr"));
            }
        }
    }
    if let Some(span) = file.glr.filter(|_| shifts) {
        builder.is_glr = true;
        let warning = Diagnostic::warning("the preference for shifting settles nothing here")
            .mark(span, "a GLR parser tries every action of a conflict")
            .hint(
                "`%dprec` ranks the readings, as in Bison; to shift instead, remove this directive",
            );
        builder.report(warning);
    }
}

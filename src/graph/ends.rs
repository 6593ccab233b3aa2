//! Finds a query's sources and targets among the names of a graph's vertices, in one pass over them.

use hashbrown::HashMap;

use super::options::PathQuery;
use crate::error::Error;
use crate::source::{Diagnostic, escape_for_terminal, nearest_name};

/// Is shown the name of each vertex, at least once.
type NameVisitor<'v> = dyn FnMut(&str) + 'v;

/// The query with its vertices as the graph writes them: an IRI may have gone without its angle
/// brackets. Fails if the graph, which may have a `file`, lacks one.
pub(super) fn spell_ends(
    query: &PathQuery,
    file: Option<&str>,
    mut for_each_name: impl FnMut(&mut NameVisitor) -> Result<(), Error>,
) -> Result<PathQuery, Error> {
    let spellings = |name: &String| [name.clone(), format!("<{name}>")];
    let all = query.sources.iter().chain(&query.targets).flat_map(spellings);
    let mut is_seen: HashMap<_, _> = all.map(|spelling| (spelling, false)).collect();
    if !is_seen.is_empty() {
        for_each_name(&mut |name| is_seen.get_mut(name).into_iter().for_each(|it| *it = true))?;
    }
    let mut spelled = query.clone();
    for name in spelled.sources.iter_mut().chain(&mut spelled.targets) {
        if let Some(spelling) = spellings(name).into_iter().find(|spelling| is_seen[spelling]) {
            *name = spelling;
            continue;
        }
        let quoted = |name: &str| format!("`{}`", escape_for_terminal(name));
        let graph = file.map_or("the graph".into(), quoted);
        let mut error = Diagnostic::error(format!("{graph} has no vertex {}", quoted(name)));
        if let Some(nearest) = likeliest(name, &mut for_each_name)? {
            error = error.hint(format!("did you mean {}?", quoted(&nearest)));
        }
        return Err(Error::unplaced(error));
    }
    Ok(spelled)
}

/// The name that is most like the unknown one, or else the first IRI whose last part it is.
fn likeliest(
    unknown: &str,
    mut for_each_name: impl FnMut(&mut NameVisitor) -> Result<(), Error>,
) -> Result<Option<String>, Error> {
    let (mut nearest, mut ending_alike) = (None::<String>, None);
    for_each_name(&mut |name| {
        if nearest_name(unknown, nearest.as_deref().into_iter().chain([name])) == Some(name) {
            nearest = Some(name.into());
        }
        if name.trim_end_matches('>').rsplit(['#', '/']).next() == Some(unknown) {
            ending_alike.get_or_insert_with(|| name.into());
        }
    })?;
    Ok(nearest.or(ending_alike))
}

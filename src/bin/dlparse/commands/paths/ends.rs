//! Finds the vertices that `--source` and `--target` name, among those that go by.

use dlparse::internal::source::nearest_name;
use hashbrown::HashMap;

use crate::shell::Failure;

/// Is shown the name of each vertex, at least once.
pub type NameVisitor<'v> = dyn FnMut(&str) + 'v;

/// Each of the `asked` names as the graph writes it: an IRI may go without its angle brackets.
pub fn spell(
    asked: [&[String]; 2],
    graph: &str,
    mut for_each_name: impl FnMut(&mut NameVisitor) -> Result<(), Failure>,
) -> Result<[Vec<String>; 2], Failure> {
    let spellings = |name: &String| [name.clone(), format!("<{name}>")];
    let all = asked.into_iter().flatten().flat_map(spellings);
    let mut is_seen: HashMap<_, _> = all.map(|spelling| (spelling, false)).collect();
    if !is_seen.is_empty() {
        for_each_name(&mut |name| is_seen.get_mut(name).into_iter().for_each(|it| *it = true))?;
    }
    let mut spelled = |name: &String| {
        if let Some(spelling) = spellings(name).into_iter().find(|spelling| is_seen[spelling]) {
            return Ok(spelling);
        }
        let failure = Failure::new(format!("`{graph}` has no vertex `{name}`"));
        Err(match likeliest(name, &mut for_each_name)? {
            Some(nearest) => failure.hint(&format!("did you mean `{nearest}`?")),
            None => failure,
        })
    };
    let [sources, targets] = asked;
    let sources = sources.iter().map(&mut spelled).collect::<Result<_, _>>()?;
    Ok([sources, targets.iter().map(spelled).collect::<Result<_, _>>()?])
}

/// The name that is most like the unknown one, or else the first IRI whose last part it is.
fn likeliest(
    unknown: &str,
    mut for_each_name: impl FnMut(&mut NameVisitor) -> Result<(), Failure>,
) -> Result<Option<String>, Failure> {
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

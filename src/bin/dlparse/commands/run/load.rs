//! The program, its queries and its folders of facts.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use dlparse::internal::datalog::{
    Program, RelationId, TableFormat, read_program, read_table, undefined_relations,
};
use dlparse::internal::source::{Diagnostic, Source};

use crate::shell::{EncodingArgs, Failure, QueryArgs, Within, read_file, report};

#[derive(clap::Args)]
pub struct ProgramArgs {
    /// The Datalog program; `-` is standard input
    #[arg(value_name = "PROGRAM")]
    program: PathBuf,
    #[command(flatten)]
    queries: QueryArgs,
    /// A folder whose NAME.facts, NAME.tsv and NAME.csv hold facts of NAME; may be repeated
    #[arg(short = 'F', long = "fact-dir", value_name = "DIR", help_heading = "Facts")]
    folders: Vec<PathBuf>,
    /// The first row of each table names its columns [default: if it looks so]
    #[arg(long, overrides_with = "no_header", help_heading = "Facts")]
    header: bool,
    /// The first row of each table is a fact
    #[arg(long, help_heading = "Facts")]
    no_header: bool,
    #[command(flatten)]
    encoding: EncodingArgs,
}

impl ProgramArgs {
    /// Reads it all, and shows any notes and warnings on standard error.
    pub fn load(&self) -> Result<(Source, Program), Failure> {
        let source = read_file(&self.program, self.encoding.encoding)?;
        let mut program = read_program(source.text()).within(&source)?;
        let mut from_files = HashSet::new();
        for folder in &self.folders {
            let tables = tables_in(folder, &program)?;
            if tables.is_empty() {
                let message = format!("`{}` has no file for any relation", folder.display());
                let hint = "the facts of `edge` go in edge.facts, edge.tsv or edge.csv";
                report(&Diagnostic::warning(message).hint(hint), &source);
            }
            for (path, relation, format) in tables {
                self.read_table(&path, relation, format, &mut program)?;
                from_files.insert(relation);
            }
        }
        for warning in undefined_relations(&program, |relation| from_files.contains(&relation)) {
            report(&warning, &source);
        }
        self.queries.apply(&mut program)?;
        Ok((source, program))
    }

    fn read_table(
        &self,
        path: &Path,
        relation: RelationId,
        format: TableFormat,
        program: &mut Program,
    ) -> Result<(), Failure> {
        let table = read_file(path, self.encoding.encoding)?;
        let has_header = (self.header || self.no_header).then_some(self.header);
        for remark in
            read_table(program, relation, table.text(), format, has_header).within(&table)?
        {
            report(&remark, &table);
        }
        Ok(())
    }
}

/// The files that are named after a relation, in order. `Edge.csv` will do for `edge`.
fn tables_in(
    folder: &Path,
    program: &Program,
) -> Result<Vec<(PathBuf, RelationId, TableFormat)>, Failure> {
    let paths = folder.read_dir().and_then(|entries| entries.map(|it| Ok(it?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|error| {
        Failure::reading(folder, &error).hint("-F takes the folder that holds the files of facts")
    })?;
    paths.sort();
    let named = program.relations.iter_enumerated().map(|(id, relation)| (&*relation.name, id));
    let relations: HashMap<_, _> = named.collect();
    let table = |path: PathBuf| {
        let format = TableFormat::of_extension(path.extension()?.to_str()?)?;
        let name = path.file_stem()?.to_str()?;
        let relation = *relations.get(name).or_else(|| relations.get(&*name.to_lowercase()))?;
        Some((path, relation, format))
    };
    Ok(paths.into_iter().filter_map(table).collect())
}

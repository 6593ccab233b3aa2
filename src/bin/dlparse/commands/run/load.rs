//! The program, its queries and its folders of facts.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use dlparse::internal::datalog::{
    ConstantRef, FirstRow, Program, RelationId, TableFormat, TableOptions, read_program,
    read_table, undefined_relations,
};
use dlparse::internal::source::{Diagnostic, Encoding, LimitExceeded, Remark, Source};

use crate::shell::{EncodingArgs, Failure, QueryArgs, ScannedFile, Within, read_file, report};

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

/// A program, and the files that hold more of its facts.
pub struct LoadedProgram {
    pub source: Source,
    pub program: Program,
    pub tables: Vec<TableFile>,
}

/// A file of one relation's facts, which is yet to be read.
pub struct TableFile {
    path: PathBuf,
    encoding: Option<Encoding>,
    relation: RelationId,
    name: String,
    arity: usize,
    format: TableFormat,
    first_row: FirstRow,
}

impl ProgramArgs {
    /// Reads the program and finds its tables. Any notes and warnings go to standard error.
    pub fn load(&self) -> Result<LoadedProgram, Failure> {
        let source = read_file(&self.program, self.encoding.encoding)?;
        let mut program = read_program(source.text()).within(&source)?;
        let mut tables = Vec::new();
        for folder in &self.folders {
            let found = self.tables_in(folder, &program)?;
            if found.is_empty() {
                let message = format!("`{}` has no file for any relation", folder.display());
                let hint = "the facts of `edge` go in edge.facts, edge.tsv or edge.csv";
                report(&Diagnostic::warning(message).hint(hint), &source);
            }
            tables.extend(found);
        }
        let from_files: HashSet<_> = tables.iter().map(|table| table.relation).collect();
        for warning in undefined_relations(&program, |relation| from_files.contains(&relation)) {
            report(&warning, &source);
        }
        self.queries.apply(&mut program)?;
        Ok(LoadedProgram { source, program, tables })
    }

    /// The files that are named after a relation, in order. `Edge.csv` will do for `edge`.
    fn tables_in(&self, folder: &Path, program: &Program) -> Result<Vec<TableFile>, Failure> {
        let paths = folder.read_dir().and_then(|files| files.map(|it| Ok(it?.path())).collect());
        let mut paths: Vec<PathBuf> = paths.map_err(|error| {
            let hint = "-F takes the folder that holds the files of facts";
            Failure::reading(folder, &error).hint(hint)
        })?;
        paths.sort();
        let named = program.relations.iter_enumerated().map(|(id, relation)| (&*relation.name, id));
        let relations: HashMap<_, _> = named.collect();
        let first_row = match (self.header, self.no_header) {
            (true, _) => FirstRow::Header,
            (_, true) => FirstRow::Fact,
            _ => FirstRow::Guessed,
        };
        let table = |path: PathBuf| {
            let format = TableFormat::of_extension(path.extension()?.to_str()?)?;
            let stem = path.file_stem()?.to_str()?;
            let relation = *relations.get(stem).or_else(|| relations.get(&*stem.to_lowercase()))?;
            let (known, encoding) = (&program.relations[relation], self.encoding.encoding);
            let (name, arity) = (known.name.clone(), known.arity);
            Some(TableFile { path, encoding, relation, name, arity, format, first_row })
        };
        Ok(paths.into_iter().filter_map(table).collect())
    }
}

impl LoadedProgram {
    /// The program with all its facts in it, and its text.
    pub fn with_facts(mut self) -> Result<(Program, Source), Failure> {
        for table in &self.tables {
            let mut file = table.open()?;
            let remarks = table.read(&mut file, |relation, fact| {
                self.program.add_fact(relation, fact);
                Ok(())
            })?;
            file.report(remarks);
        }
        Ok((self.program, self.source))
    }
}

impl TableFile {
    pub fn open(&self) -> Result<ScannedFile, Failure> {
        ScannedFile::open(&self.path, self.encoding)
    }

    /// Visits each fact of the opened `file`, and returns the remarks on it.
    pub fn read(
        &self,
        file: &mut ScannedFile,
        mut visit: impl FnMut(RelationId, &[ConstantRef]) -> Result<(), LimitExceeded>,
    ) -> Result<Vec<Remark>, Failure> {
        let Self { relation, arity, format, first_row, .. } = *self;
        let options = TableOptions { relation: &self.name, arity, format, first_row };
        file.scan(|text| read_table(text, options, |fact| visit(relation, fact)))
    }
}

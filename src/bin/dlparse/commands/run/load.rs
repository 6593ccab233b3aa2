//! The program, its queries and its folders of facts.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use dlparse::query::{Program, Table, TableFormat};
use dlparse::{Encoding, Message, Severity};

use crate::shell::{EncodingArgs, Failure, QueryArgs, open_table, read_file, show};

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

/// A file of one relation's facts, which is yet to be opened.
pub struct TableFile {
    path: PathBuf,
    encoding: Option<Encoding>,
    relation: String,
    format: TableFormat,
    has_header: Option<bool>,
}

impl ProgramArgs {
    /// Reads the program and finds its tables. Any notes and warnings go to standard error.
    pub fn load(&self) -> Result<(Program, Vec<TableFile>), Failure> {
        let mut program = Program::read(read_file(&self.program, self.encoding.encoding)?)?;
        let mut tables = Vec::new();
        for folder in &self.folders {
            let found = self.tables_in(folder, &program)?;
            if found.is_empty() {
                let message = format!("`{}` has no file for any relation", folder.display());
                let hint = "the facts of `edge` go in edge.facts, edge.tsv or edge.csv";
                show(&Message::new(Severity::Warning, message).hint(hint));
            }
            tables.extend(found);
        }
        let from_files: Vec<&str> = tables.iter().map(|table| &*table.relation).collect();
        program.warnings(&from_files).iter().for_each(show);
        self.queries.given().map(|queries| program.set_queries(&queries)).transpose()?;
        Ok((program, tables))
    }

    /// The files that are named after a relation, in order. `Edge.csv` will do for `edge`.
    fn tables_in(&self, folder: &Path, program: &Program) -> Result<Vec<TableFile>, Failure> {
        let paths = folder.read_dir().and_then(|files| files.map(|it| Ok(it?.path())).collect());
        let mut paths: Vec<PathBuf> = paths.map_err(|error| {
            let hint = "-F takes the folder that holds the files of facts";
            Failure::reading(folder, &error).hint(hint)
        })?;
        paths.sort();
        let names: HashSet<&str> = program.relations().map(|(name, _)| name).collect();
        let has_header = (self.header || self.no_header).then_some(self.header);
        let table = |path: PathBuf| {
            let format = TableFormat::of_extension(path.extension()?.to_str()?)?;
            let stem = path.file_stem()?.to_str()?;
            let relation =
                names.get(stem).or_else(|| names.get(&*stem.to_lowercase()))?.to_string();
            Some(TableFile { path, encoding: self.encoding.encoding, relation, format, has_header })
        };
        Ok(paths.into_iter().filter_map(table).collect())
    }
}

impl TableFile {
    pub fn open(&self) -> Result<Table, Failure> {
        let table = Table::new(&self.relation, open_table(&self.path, self.encoding)?, self.format);
        Ok(self.has_header.into_iter().fold(table, Table::header))
    }

    /// Any notes on the table go to standard error.
    pub fn add_to(&self, program: &mut Program) -> Result<(), Failure> {
        let mut table = self.open()?;
        program.add_table(&mut table)?;
        table.warnings().iter().for_each(show);
        Ok(())
    }
}

//! `--engine`, and the options of a cluster.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use dlparse::Engine;
use dlparse::internal::datalog::{Program, RelationId};
#[cfg(feature = "dataflow")]
use dlparse::internal::engine::dataflow::{self, Cluster, Gather, Stopped};
use dlparse::internal::source::{Budget, Diagnostic, Source, Span, line_spans};

use super::{Failure, read_file};

const HEADING: &str = "Evaluation";

// For the commands that cannot run on dataflow.
#[derive(clap::Args)]
pub struct LocalEngineArgs {
    /// Who evaluates; the facts are the same
    #[arg(long, value_parser = local_engines(), default_value = "auto", hide_default_value = true)]
    #[arg(help_heading = HEADING)]
    pub engine: Engine,
}

#[derive(clap::Args)]
pub struct EngineArgs {
    /// Who evaluates; the facts are the same
    #[arg(long, value_enum, default_value_t, hide_default_value = true, help_heading = HEADING)]
    engine: EngineName,
    /// For dataflow: the threads in each process [default: 1]
    #[arg(long, value_name = "N", help_heading = HEADING)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    workers: Option<u16>,
    /// For dataflow on a trusted network: a file with each process's HOST:PORT on a line
    #[arg(long, value_name = "FILE", requires = "process", help_heading = HEADING)]
    hosts: Option<PathBuf>,
    /// Which line of --hosts this process is, from 0. Process 0 prints the answer
    #[arg(long, value_name = "I", requires = "hosts", help_heading = HEADING)]
    process: Option<usize>,
}

#[derive(clap::ValueEnum, Clone, Copy, Default, PartialEq, Eq)]
enum EngineName {
    /// The quickest on one thread that can take the job
    #[default]
    Auto,
    /// Plain semi-naive evaluation, for any program
    General,
    /// Column by column, for chain programs on input that only runs forward
    Sweep,
    /// Rows of bits, for chain programs on any input
    Matrix,
    /// Any program, over threads and machines; needs the cargo feature `dataflow`
    Dataflow,
}

impl EngineName {
    fn local(self) -> Engine {
        match self {
            EngineName::Auto | EngineName::Dataflow => Engine::Auto,
            EngineName::General => Engine::General,
            EngineName::Sweep => Engine::Sweep,
            EngineName::Matrix => Engine::Matrix,
        }
    }
}

fn local_engines() -> impl TypedValueParser<Value = Engine> {
    let local = EngineName::value_variants().iter().filter(|&&name| name != EngineName::Dataflow);
    PossibleValuesParser::new(local.filter_map(ValueEnum::to_possible_value))
        .try_map(|name| EngineName::from_str(&name, false).map(EngineName::local))
}

impl EngineArgs {
    /// The engine to ask for, unless [`EngineArgs::dataflow`] gives one.
    pub fn local(&self) -> Engine {
        self.engine.local()
    }

    /// The dataflow engine, if it was asked for. It refuses each of these options that is given.
    pub fn dataflow(&self, unsupported: &[(&str, bool)]) -> Result<Option<Dataflow>, Failure> {
        if self.engine != EngineName::Dataflow {
            if self.workers.is_none() && self.hosts.is_none() {
                return Ok(None);
            }
            let failure = Failure::new("--workers and --hosts are options of the dataflow engine");
            return Err(failure.hint("add --engine dataflow"));
        }
        if let Some((option, _)) = unsupported.iter().find(|(_, is_given)| *is_given) {
            let failure = Failure::new(format!("the dataflow engine cannot do {option}"));
            return Err(failure.hint("leave out --engine"));
        }
        let process = self.process.unwrap_or(0);
        let hosts = self.hosts.as_deref().map(|path| read_hosts(path, process)).transpose()?;
        Dataflow::new(self.workers.unwrap_or(1).into(), hosts.unwrap_or_default(), process)
            .map(Some)
    }
}

/// What process 0 gathers: how many facts, and the program with them as its only given facts.
pub type Gathered = Option<(u64, Program)>;

/// Which relations' facts to gather, and whether only to count them.
pub type Request<'a> = (&'a [RelationId], bool);

#[cfg(feature = "dataflow")]
pub struct Dataflow(Cluster);

#[cfg(feature = "dataflow")]
impl Dataflow {
    fn new(workers: usize, hosts: Vec<String>, process: usize) -> Result<Self, Failure> {
        Ok(Self(Cluster { workers, hosts, process }))
    }

    /// Evaluates a program that was read from `source`.
    pub fn evaluate(
        &self,
        program: Program,
        (wanted, only_count): Request,
        source: &Source,
        budget: &Budget,
    ) -> Result<Gathered, Failure> {
        let gather = if only_count { Gather::Count } else { Gather::Facts };
        match dataflow::evaluate(program, (wanted, gather), &self.0, budget) {
            Ok(answer) => Ok(answer.map(|answer| (answer.count, answer.program))),
            Err(Stopped::Problem(problem)) => Err(Failure::of(problem, source)),
            Err(Stopped::Cluster(message)) => Err(Failure::new(message)),
        }
    }
}

/// Without the feature there is none.
#[cfg(not(feature = "dataflow"))]
pub enum Dataflow {}

#[cfg(not(feature = "dataflow"))]
impl Dataflow {
    fn new(_: usize, _: Vec<String>, _: usize) -> Result<Self, Failure> {
        let failure = Failure::new("this dlparse was built without the dataflow engine");
        Err(failure.hint("build it with `--features dataflow`"))
    }

    pub fn evaluate(
        &self,
        _: Program,
        _: Request,
        _: &Source,
        _: &Budget,
    ) -> Result<Gathered, Failure> {
        match *self {}
    }
}

fn read_hosts(path: &Path, process: usize) -> Result<Vec<String>, Failure> {
    let source = read_file(path, None)?;
    let mut hosts: Vec<String> = Vec::new();
    for line in line_spans(source.text()) {
        let host = source.text()[line.range()].split('#').next().unwrap_or_default().trim();
        if !host.is_empty() {
            check_host(host, &hosts, line).map_err(|error| Failure::of(error, &source))?;
            hosts.push(host.into());
        }
    }
    if process >= hosts.len() {
        let (name, count) = (source.name(), hosts.len());
        let failure =
            Failure::new(format!("there is no process {process}: `{name}` lists {count}"));
        return Err(failure.hint("processes are counted from 0"));
    }
    Ok(hosts)
}

fn check_host(host: &str, earlier: &[String], line: Span) -> Result<(), Diagnostic> {
    let is_address = host.rsplit_once(':').is_some_and(|(name, port)| {
        let is_port = port.parse::<std::num::NonZeroU16>().is_ok();
        is_port && !name.is_empty() && !name.contains(char::is_whitespace)
    });
    if !is_address {
        return Err(Diagnostic::error("expected HOST:PORT, such as node1:2101").at(line));
    }
    if earlier.iter().any(|known| known == host) {
        let error = Diagnostic::error("an earlier process has this address").at(line);
        return Err(error.hint("processes on one machine need different ports"));
    }
    Ok(())
}

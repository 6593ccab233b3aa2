//! `--engine`, and the options of a cluster.

use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use dlparse::Engine;
#[cfg(feature = "dataflow")]
use dlparse::query::Cluster;

use super::Failure;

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
    /// The engine to ask for, unless [`EngineArgs::cluster`] gives a cluster.
    pub fn local(&self) -> Engine {
        self.engine.local()
    }

    /// The cluster, if the dataflow engine was asked for. That refuses an `unsupported` option.
    pub fn cluster(&self, unsupported: Option<&str>) -> Result<Option<Cluster>, Failure> {
        if self.engine != EngineName::Dataflow {
            if self.workers.is_none() && self.hosts.is_none() {
                return Ok(None);
            }
            let failure = Failure::new("--workers and --hosts are options of the dataflow engine");
            return Err(failure.hint("add --engine dataflow"));
        }
        if let Some(option) = unsupported {
            let failure = Failure::new(format!("the dataflow engine cannot do {option}"));
            return Err(failure.hint("leave out --engine"));
        }
        self.described_cluster().map(Some)
    }

    #[cfg(feature = "dataflow")]
    fn described_cluster(&self) -> Result<Cluster, Failure> {
        let cluster = Cluster::new(self.workers.unwrap_or(1).into());
        let Some(path) = &self.hosts else { return Ok(cluster) };
        Ok(cluster.hosts(&super::read_file(path, None)?, self.process.unwrap_or(0))?)
    }

    #[cfg(not(feature = "dataflow"))]
    fn described_cluster(&self) -> Result<Cluster, Failure> {
        let failure = Failure::new("this dlparse was built without the dataflow engine");
        Err(failure.hint("build it with `--features dataflow`"))
    }
}

/// Without the feature there is none.
#[cfg(not(feature = "dataflow"))]
pub enum Cluster {}

//! Naive against magic as the input grows: like for like on the general engine, and each on its
//! tuned engine. With gnuplot installed, criterion plots each group under `target/criterion`.

use std::time::Duration;

use criterion::{
    AxisScale, BenchmarkId, Criterion, PlotConfiguration, SamplingMode, criterion_group,
    criterion_main,
};
use dlparse::{Engine, Options, Parser, Strategy};

/// Magic sets saves most here: few of the sub-expressions start where one can.
fn expressions(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(3);
    let mut expression = |tokens| {
        "n".to_owned()
            + &(0..tokens / 2).map(|_| ["+n", "*n"][random.usize(..2)]).collect::<String>()
    };
    let inputs = [16, 64, 256, 1024].map(|tokens| (tokens, expression(tokens)));
    compare(criterion, "expression", include_str!("grammars/layers.txt"), &inputs);
}

/// Magic sets saves nothing here: every span is in some parse.
fn dense(criterion: &mut Criterion) {
    let inputs = [16, 32, 64, 128].map(|tokens| (tokens, "a".repeat(tokens)));
    compare(criterion, "dense", include_str!("grammars/dense.txt"), &inputs);
}

fn compare(criterion: &mut Criterion, name: &str, grammar: &str, inputs: &[(usize, String)]) {
    let mut group = criterion.benchmark_group(name);
    group.plot_config(PlotConfiguration::default().summary_scale(AxisScale::Logarithmic));
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    group.warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(1));
    for (line, strategy, engine) in [
        ("naive, general", Strategy::Naive, Engine::General),
        ("magic, general", Strategy::Magic, Engine::General),
        ("naive, tuned", Strategy::Naive, Engine::Auto),
        ("magic, tuned", Strategy::Magic, Engine::Auto),
    ] {
        let parser =
            Parser::with_options(grammar, &Options::new().strategy(strategy).engine(engine))
                .unwrap();
        for (tokens, text) in inputs {
            group.bench_function(BenchmarkId::new(line, tokens), |bench| {
                bench.iter(|| parser.recognise(text).unwrap())
            });
        }
    }
}

criterion_group!(strategies, expressions, dense);
criterion_main!(strategies);

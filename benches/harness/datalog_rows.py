"""The rows that run Datalog and query graphs. Each function takes the `Bench` and gives a `Row`."""

from functools import partial

from . import BENCHES, inputs, peers
from .bench import lines, number
from .model import Contender, Row, Target

PROGRAMS = BENCHES / "programs"
BY_HAND = "ascent rewritten by hand"


def whole_relation(bench, program, relation, edges, title):
    """Without `--magic` all of the relation is derived, whatever the query. The timed query has
    few answers, since the peers print none."""

    def ours(name, *options):
        run = bench.dlparse("run", PROGRAMS / f"{program}.dl", "-F", edges.parent, *options, "--query")
        return Contender(name, [*run, f"{relation}(2,Y)"], lines("facts"), check=[*run, f"{relation}(X,Y)"])

    contenders = [
        Contender("ascent", [peers.rust("ascent_datalog", "ascent"), program, edges]),
        Contender("datafrog", [peers.rust("datafrog_datalog", "datafrog"), program, edges]),
        ours("dlparse"),
        ours("dlparse --engine general", "--engine", "general"),
    ]
    return Row(title, contenders, within_three_of_ascent(title))


def within_three_of_ascent(title):
    return [
        Target(f"{title}, against ascent", "dlparse", "ascent", at_most=3, metric=metric)
        for metric in ("cpu", "memory")
    ]


def closure(bench):
    vertices = 500 if bench.quick else 2000
    title = f"Transitive closure of a random graph of {vertices:,} vertices"
    return whole_relation(bench, "closure", "path", inputs.random_edges(vertices), title)


def same_generation(bench):
    levels = 9 if bench.quick else 11
    title = f"Same generation in a tree of {2**levels - 1:,} nodes, {(4**levels - 4) // 3:,} facts"
    return whole_relation(bench, "same-generation", "sg", inputs.tree_edges(levels), title)


def walks(bench):
    """Three arguments, arithmetic and a comparison: only the general engine takes it."""
    vertices = 500 if bench.quick else 2000
    edges = inputs.random_edges(vertices)
    run = bench.dlparse("run", PROGRAMS / "walks.dl", "-F", edges.parent, "--query")
    contenders = [
        Contender("ascent", [peers.rust("ascent_datalog", "ascent"), "walks", edges]),
        Contender("dlparse", [*run, "walk(2,Y,N)"], lines("facts"), check=[*run, "walk(X,Y,N)"]),
    ]
    title = f"Walks of up to 10 edges, by length, in a random graph of {vertices:,} vertices"
    return Row(title, contenders, within_three_of_ascent(title))


def bound_query(bench):
    levels = 16
    leaves = 2 ** (levels - 1)
    run = bench.dlparse("run", PROGRAMS / "same-generation.dl", "-F", inputs.tree_edges(levels).parent)
    run += ["--query", f"sg({leaves},Y)", "--max-memory", "128M"]
    details = {"answers": lines("answers"), "expected": {"answers": leaves}}
    contenders = [
        Contender("dlparse --magic", [*run, "--magic"], **details),
        Contender("dlparse, the whole relation", run, may_refuse=True, **details),
    ]
    return Row(f"One leaf's generation in a tree of {2**levels - 1:,} nodes, within 128 MiB", contenders)


def pairs(bench, name, grammar, graph, *options, features=(), **details):
    command = bench.dlparse("paths", "--count", *options, grammar, graph, features=features)
    return Contender(name, command, number("pairs"), **details)


def corpus_graph(program, grammar, graph, title, bench):
    answers = inputs.table(inputs.corpus("graphs/expected.tsv"))
    expected = {"pairs": int(row[2]) for row in answers if row[:2] == [graph, grammar]}
    grammar, graph = (inputs.corpus(f"graphs/{name}") for name in (grammar, graph))
    contenders = [
        Contender("ascent", [peers.ascent_productions(grammar), graph], expected=expected),
        Contender(BY_HAND, [peers.rust("ascent_graphs", "ascent"), program, graph], expected=expected),
        pairs(bench, "dlparse", grammar, graph, expected=expected),
    ]
    targets = [
        Target(f"{title}, against {peer}", "dlparse", peer, **bound)
        for peer in ("ascent", BY_HAND)
        for bound in ({"speedup": 10}, {"at_most": 1, "metric": "memory"})
    ]
    return Row(title, contenders, targets)


def graph_growth(bench):
    contenders = []
    for edges in (bench.size(40_000), bench.size(400_000)):
        graph, key = inputs.value_flow_graph(edges), f"pairs among {edges} edges"
        ascent = [peers.rust("ascent_graphs", "ascent"), "value_flow", graph]
        ours = pairs(bench, f"dlparse, {edges:,} edges", inputs.value_flow_grammar(), graph)
        ours.answers = number(key)
        theirs = Contender(f"{BY_HAND}, {edges:,} edges", ascent, lambda output, key=key: {key: int(output.split("=")[1])})
        contenders += [ours, theirs]
    return Row("Value flow in a generated graph, and in one ten times the size", contenders)


def dataflow(bench):
    edges = bench.size(400_000)
    query = inputs.value_flow_grammar(), inputs.value_flow_graph(edges)
    contenders = [pairs(bench, "dlparse", *query)]
    for workers in (1, 2):
        options = ["--engine", "dataflow", "--workers", str(workers)]
        contenders.append(pairs(bench, " ".join(["dlparse", *options]), *query, *options, features=["dataflow"]))
    return Row(f"Value flow among {edges:,} edges, on dataflow", contenders, shows_wall_time=True)


def program_graph(program, name, title):
    return partial(corpus_graph, program, f"{program}-{name}.bnf", f"{program}-{name}.edges", title)


ROWS = {
    "closure": closure,
    "same-generation": same_generation,
    "walks": walks,
    "bound-query": bound_query,
    "graph-brackets": partial(
        corpus_graph, "brackets", "brackets.bnf", "synthetic-worstcase_512.edges", "Brackets on two cycles, 512 vertices"
    ),
    "graph-alias": program_graph("c_alias", "cpu17_leela", "C aliases in leela, 20,000 edges"),
    "graph-value-flow": program_graph("value_flow", "cpu17_xz", "Value flow in xz, 37,000 edges"),
    "graph-points-to": program_graph("java_pointsto", "java_lusearch", "Java points-to in lusearch, 30,000 edges"),
    "graph-growth": graph_growth,
    "dataflow": dataflow,
}

"""What the rows are built from: the run's settings, and the commands that recur."""

import re
from dataclasses import dataclass

from . import BENCHES, inputs, peers
from .model import Contender, Row, Target

# Ten times the input may take this many times as long and still count as linear.
LINEAR = 13


@dataclass
class Bench:
    quick: bool
    # A binary to use in place of a release build.
    binary: str | None
    bison_grammars: list

    def size(self, full):
        return full // 10 if self.quick else full

    def dlparse(self, *arguments, features=()):
        return [self.binary or peers.dlparse(*features), *arguments]

    def recognise(self, name, *arguments, **details):
        return Contender(name, self.dlparse("-q", *arguments), **details)

    def tree(self, name, *arguments, **details):
        details.setdefault("answers", summary)
        return Contender(name, self.dlparse("--format", "summary", *arguments), **details)

    def parse(self, mode, *arguments, **details):
        return (self.tree if mode == "tree" else self.recognise)(*arguments, **details)


def grammar(name):
    return BENCHES / "grammars" / name


def summary(output):
    """The answers in `--format summary`."""
    nodes, tokens = map(int, re.match(r"(\d+) nodes?, (\d+) token", output).groups())
    return {"nodes": nodes, "tokens": tokens, "nodes_and_tokens": nodes + tokens}


def tokens_only(output):
    """For a tree that is not the others' tree."""
    return {"tokens": summary(output)["tokens"]}


def number(name):
    """Reads an output that is one number."""
    return lambda output: {name: int(output)}


def lines(name):
    """Reads an output of one line for each answer."""
    return lambda output: {name: output.count("\n")}


def gearley(mode, grammar_path, lexer, path, name="gearley"):
    program = peers.rust("gearley_bnf", "gearley")
    return Contender(name, [program, mode, inputs.grammar_as_words(grammar_path), lexer, path])


def marpa(mode, grammar_path, lexer, path, name="Marpa"):
    script = peers.PEERS / "perl" / "marpa.pl"
    return Contender(name, [peers.marpa(), script, mode, inputs.grammar_as_words(grammar_path), lexer, path])


def tenfold(title, size, unit, contender, memory_too=False):
    """A row that holds `contender(name, size)` to linear growth from a tenth of `size`."""
    small, large = (contender(unit(n), n) for n in (size // 10, size))
    metrics = ["cpu", "memory"] if memory_too else ["cpu"]
    label = f"{title}: {large.name} against {small.name}"
    targets = [Target(label, large.name, small.name, at_most=LINEAR, metric=metric) for metric in metrics]
    return Row(title, [small, large], targets, same_work=False)


def in_bytes(size):
    return f"{size / 1e6:g} MB" if size >= 1e6 else f"{size / 1e3:g} kB"


def in_tokens(count):
    return f"{count:,} tokens"

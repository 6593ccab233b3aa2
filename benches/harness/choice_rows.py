"""The rows that choose one tree among many."""

from functools import partial
from pathlib import Path
from random import Random

from . import inputs
from .bench import Bench, grammar, tenfold
from .model import Contender, Row, Target

STATEMENTS = grammar("statements.txt")
PLAIN = ["x = y + 1", "f(a, b + 2)", "y = g(x) + h(1, 2)", "if a then f(b) else x = 3", "do x = 1 f() end"]
# Each has two trees, beside a twin of about its length with one.
TWINS = [
    ("x = f(a)(b + c)", "x = f(a + b) + c"),
    ("if a then if b then x = 1 else x = 2", "if a then x = 1 + b else x = f(c)"),
]
PREFERENCES = ("longest", "first")


@inputs.generated("statements-{}-{}.txt")
def statements(count: int, ambiguous: int) -> str:
    """So many statements. Every hundredth is one of `TWINS`, and of those the first `ambiguous` have two trees."""
    random = Random(inputs.SEED)
    lines = [random.choice(PLAIN) for _ in range(count)]
    for number, at in enumerate(range(50, count, 100)):
        is_ambiguous = number < ambiguous
        lines[at] = TWINS[number % 2][0 if is_ambiguous else 1]
    return "\n".join(lines) + "\n"


def tree(bench: Bench, name: str, prefer: str, path: Path) -> Contender:
    return bench.tree(name, "--prefer", prefer, STATEMENTS, path)


def local_ambiguity(bench: Bench) -> Row:
    count = bench.size(500_000)
    title = f"{count:,} statements, with tree"
    contenders = [tree(bench, "unambiguous", "longest", statements(count, 0))]
    for prefer in PREFERENCES:
        for amount, ambiguous in (("one", 1), ("one in 100", count // 100)):
            contenders.append(tree(bench, f"{amount} ambiguous, `{prefer}`", prefer, statements(count, ambiguous)))
    targets = [
        Target(f"{title}, {it.name}, against none", it.name, "unambiguous", at_most=1.5) for it in contenders[1:]
    ]
    return Row(title, contenders, targets, same_work=False)


def growth(prefer: str, bench: Bench) -> Row:
    def contender(name: str, count: int) -> Contender:
        return tree(bench, name, prefer, statements(count, count // 100))

    title = f"One statement in 100 ambiguous, `{prefer}`"
    return tenfold(title, bench.size(500_000), "{:,} statements".format, contender)


ROWS = {"choice": local_ambiguity} | {f"linear-{prefer}": partial(growth, prefer) for prefer in PREFERENCES}

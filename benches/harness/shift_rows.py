"""The rows for `%prefer shift`. Each function takes the `Bench` and gives a `Row`."""

from random import Random

from . import inputs
from .bench import Bench, grammar, in_tokens, tenfold, tokens_only
from .model import Contender, Row, Target


@inputs.generated("statements-{}.txt")
def statements(tokens: int) -> str:
    """About so many tokens of nested `if`, with and without `else`, around chains of operators."""
    random = Random(inputs.SEED)

    def expression(depth: int) -> str:
        def operand() -> str:
            return f"( {expression(depth - 1)} )" if depth and random.random() < 0.15 else "n"

        return operand() + "".join(f" {random.choice('+*')} {operand()}" for _ in range(random.randrange(5)))

    def statement(depth: int) -> str:
        if not depth or random.random() < 0.4:
            return f"{expression(2)} ;"
        otherwise = f" else {statement(depth - 1)}" if random.random() < 0.5 else ""
        return f"if {expression(2)} then {statement(depth - 1)}{otherwise}"

    lines = []
    while tokens > 0:
        lines.append(statement(4) + "\n")
        tokens -= len(lines[-1].split())
    return "".join(lines)


def shift(bench: Bench) -> Row:
    """The two grammars build trees of different shapes, so only their tokens are compared."""
    count = bench.size(1_000_000)
    title = f"Dangling `else` and operators, {in_tokens(count)}, with tree"
    plain, settled = (
        bench.tree(name, grammar(file), statements(count), answers=tokens_only)
        for name, file in (("without conflicts", "conflicts-removed.txt"), ("with %prefer shift", "conflicts.txt"))
    )
    target = Target(f"{title}, `%prefer shift` against no conflicts", settled.name, plain.name, at_most=1.5)
    return Row(title, [plain, settled], [target])


def shift_growth(bench: Bench) -> Row:
    def contender(name: str, count: int) -> Contender:
        return bench.tree(name, grammar("conflicts.txt"), statements(count))

    title = "Dangling `else` and operators under `%prefer shift`"
    return tenfold(title, bench.size(1_000_000), in_tokens, contender, memory_too=True)


ROWS = {"shift": shift, "shift-growth": shift_growth}

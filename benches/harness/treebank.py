"""A probabilistic grammar read off a treebank, and sentences of that treebank.

If DLPARSE_TREEBANK names a folder of Penn Treebank `.mrg` files, such as NLTK's sample, the trees are those.
Otherwise they are generated in the same shape: long flat productions, unary cycles, and words with several tags.
"""

import functools
import os
import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, cycle
from pathlib import Path
from random import Random

from . import WORK
from .inputs import SEED

# A label, and its children: trees, or one word.
Tree = tuple[str, list["Tree"] | str]

PRODUCTIONS = 17_000
PHRASES, TAGS, BODIES, WORDS = 27, 45, 2_000, 8_000
# How common productions of 1, 2, 3… symbols are.
LENGTHS = [8, 16, 24, 22, 14, 8, 4, 2, 2]


def folder() -> str | None:
    return os.environ.get("DLPARSE_TREEBANK")


def grammar() -> Path:
    """The grammar in NLTK's format, each production with its relative frequency."""
    counts = Counter(production for tree in trees() for production in productions(tree))
    totals: Counter[str] = Counter()
    for (head, _), count in counts.items():
        totals[head] += count
    lines = (f"{head} -> {body} [{count / totals[head]:.12f}]\n" for (head, body), count in counts.items())
    return save("treebank.pcfg", "".join(lines))


def sentence(length: int) -> Path:
    """The treebank's first sentence of so many words."""
    found = next(words for tree in trees() if len(words := leaves(tree)) == length)
    return save(f"treebank-{length}.txt", " ".join(found) + "\n")


def size() -> int:
    return len({production for tree in trees() for production in productions(tree)})


def save(name: str, text: str) -> Path:
    path = WORK / name
    path.write_text(text, encoding="utf-8")
    return path


@functools.cache
def trees() -> list[Tree]:
    real = folder()
    if not real:
        return list(generate())
    return [tree for path in sorted(Path(real).glob("*.mrg")) for tree in read(path.read_text())]


def productions(tree: Tree) -> Iterator[tuple[str, str]]:
    label, children = tree
    if isinstance(children, str):
        yield label, f'"{children}"' if "'" in children else f"'{children}'"
        return
    yield label, " ".join(child[0] for child in children)
    for child in children:
        yield from productions(child)


def leaves(tree: Tree) -> list[str]:
    return [tree[1]] if isinstance(tree[1], str) else [word for child in tree[1] for word in leaves(child)]


def read(text: str) -> list[Tree]:
    """The trees of a file, without empty elements and function tags, as is usual."""
    stack: list[tuple[str, list[Tree]]] = [("", [])]
    for tag, word, label, closing in re.findall(r"\(([^\s()]+) ([^\s()]+)\)|\(([^\s()]*)|(\))", text):
        if closing:
            label, children = stack.pop()
            stack[-1][1].extend([(label, children)] if children else [])
        elif not tag:
            stack.append((as_name(label or "TOP"), []))
        elif tag != "-NONE-":
            stack[-1][1].append((as_name(tag), word))
    return stack[0][1]


def as_name(label: str) -> str:
    """`NP-SBJ` is `NP`, and `PRP$` is `PRP_24`."""
    stem = re.split("[-=|]", label)[0] or label
    return re.sub(r"\W", lambda sign: f"_{ord(sign[0]):x}", stem)


def zipf(count: int, exponent: float) -> list[float]:
    return list(accumulate(rank**-exponent for rank in range(1, count + 1)))


def generate() -> Iterator[Tree]:
    """Random trees, until they have PRODUCTIONS different productions."""
    random = Random(SEED)
    phrases, tags, bodies, words = zipf(PHRASES, 1.3), zipf(TAGS, 1.1), zipf(BODIES, 1.35), zipf(WORDS, 1)

    def draw(weights: list[float], source: Random = random) -> int:
        return source.choices(range(len(weights)), cum_weights=weights)[0]

    def leaf(tag: int) -> Tree:
        # Each tag has words of its own, and now and then takes another's.
        owner = tag if random.random() < 0.97 else draw(tags)
        return f"T{tag}", f"w{owner}_{draw(words) // (1 + owner)}"

    @functools.cache
    def body(label: int, rank: int) -> list[tuple[bool, int]]:
        """For each symbol of a right side, whether it is a phrase, and which. The common ones are short."""
        own = Random(f"{label} {rank}")
        length = min(1 + rank, own.choices(range(1, len(LENGTHS) + 1), LENGTHS)[0])
        # As in English, phrases nest mostly on the right.
        nests = [own.random() < (0.5 if place == length - 1 else 0.2) for place in range(length)]
        return [(it, draw(phrases if it else tags, own)) for it in nests] if rank else [(False, draw(tags, own))]

    def phrase(label: int, length: int) -> Tree:
        while True:
            symbols = body(label, draw(bodies))
            nested = [place for place, symbol in enumerate(symbols) if symbol[0]]
            if len(symbols) == length or nested and len(symbols) < length:
                break
        extra = Counter(random.choices(nested, k=length - len(symbols)) if nested else [])
        parts = enumerate(symbols)
        return f"P{label}", [phrase(it, 1 + extra[place]) if nests else leaf(it) for place, (nests, it) in parts]

    seen: set[tuple[str, str]] = set()
    for length in cycle(range(5, 45)):
        tree: Tree = "TOP", [phrase(draw(phrases), length)]
        seen.update(productions(tree))
        yield tree
        if len(seen) >= PRODUCTIONS:
            return

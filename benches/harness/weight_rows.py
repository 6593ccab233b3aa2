"""The rows that find the most probable parse."""

from . import peers, treebank
from .bench import Bench
from .model import Contender, Row, Target


def log_probability(output: str) -> dict[str, str]:
    return {"log probability": f"{float(output.split()[-1]):.6f}"}


def title(words: int) -> str:
    origin = "the Penn Treebank" if treebank.folder() else "a generated treebank"
    return f"The best parse of {words} words, by {treebank.size():,} productions from {origin}"


def best(bench: Bench, words: int) -> Contender:
    command = bench.dlparse("--best", "--format", "summary", treebank.grammar(), treebank.sentence(words))
    return Contender("dlparse --best", command, log_probability)


def against_nltk(bench: Bench) -> Row:
    """Twenty words are a little under a treebank's average."""
    words = 6 if bench.quick else 20
    script = peers.PEERS / "python" / "nltk_viterbi.py"
    command = [peers.python("nltk"), script, treebank.grammar(), treebank.sentence(words)]
    theirs, ours = Contender("NLTK, ViterbiParser", command, log_probability), best(bench, words)
    target = Target(f"{title(words)}, against NLTK", ours.name, theirs.name, speedup=200)
    return Row(title(words), [theirs, ours], [target], patience=8)


def long_sentence(bench: Bench) -> Row:
    words = 20 if bench.quick else 40
    ours, files = best(bench, words), (treebank.grammar(), treebank.sentence(words))
    contenders = [
        ours,
        Contender("dlparse --best=100", bench.dlparse("--best=100", "--format", "summary", *files)),
        Contender("dlparse --inside", bench.dlparse("--inside", *files)),
        bench.recognise("dlparse, the chart alone", *files),
    ]
    return Row(title(words), contenders, [Target(title(words), ours.name, at_most=1)], same_work=False)


ROWS = {"best-nltk": against_nltk, "best-long": long_sentence}

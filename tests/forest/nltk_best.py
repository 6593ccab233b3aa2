"""Prints what NLTK finds for each GRAMMAR, a sentence to a line of GRAMMAR.txt.

Each line has the probability of the best tree, that tree, and, if the grammar's name starts with
`acyclic`, the probabilities of all trees.
"""

import sys

from nltk import PCFG, InsideChartParser, ViterbiParser


def sexp(tree):
    return f'"{tree}"' if isinstance(tree, str) else f"({tree.label()} {' '.join(map(sexp, tree))})"


for name in sys.argv[1:]:
    with open(name) as file:
        grammar = PCFG.fromstring(file.read())
    with open(name + ".txt") as file:
        for words in map(str.split, file):
            best = next(ViterbiParser(grammar).parse(words))
            trees = InsideChartParser(grammar).parse(words) if name.startswith("acyclic") else []
            print(best.prob(), sexp(best), *(tree.prob() for tree in trees), sep="\t")

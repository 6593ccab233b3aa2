"""Prints the logarithm of each sentence's best parse, by NLTK's ViterbiParser: nltk_viterbi.py GRAMMAR SENTENCES"""

import gc
import math
import sys

from nltk import PCFG, ViterbiParser

gc.disable()
with open(sys.argv[1], encoding="utf-8") as file:
    grammar = PCFG.fromstring(file.read())
parser = ViterbiParser(grammar, max_time=None)  # The harness sets the limit.
with open(sys.argv[2], encoding="utf-8") as file:
    for words in map(str.split, file):
        print(math.log(next(parser.parse(words)).prob()))

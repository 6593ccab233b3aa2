"""Builds the chart of each sentence with NLTK's left-corner parser: nltk_charts.py GRAMMAR SENTENCES"""

import gc
import sys

from nltk import CFG
from nltk.parse.chart import LeftCornerChartParser

gc.disable()
with open(sys.argv[1], encoding="latin-1") as file:
    grammar = CFG.fromstring(file.read())
parser = LeftCornerChartParser(grammar, max_time=None)  # The harness sets the limit.
accepted = 0
with open(sys.argv[2], encoding="utf-8") as file:
    for words in map(str.split, file):
        try:
            chart = parser.chart_parse(words)
        except ValueError:  # A word that the grammar lacks.
            continue
        whole = chart.select(start=0, end=len(words), lhs=grammar.start(), is_complete=True)
        accepted += any(True for _ in whole)
print(f"accepted={accepted}")

"""Runs dlparse beside other parsers and Datalog engines; see docs/performance.md."""

from pathlib import Path

BENCHES = Path(__file__).resolve().parent.parent
PROJECT = BENCHES.parent
# Peers, inputs and results are kept here between runs.
WORK = PROJECT / "target" / "benchmarks"

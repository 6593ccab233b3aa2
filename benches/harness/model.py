"""What a benchmark is made of: rows of contenders, and targets that their figures should meet."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Missing:
    """Stands in a command for a program or file that could not be had."""

    reason: str


def named_numbers(output):
    """The answers of a peer, which prints them as `name=number`."""
    return {name: int(number) for name, number in re.findall(r"(\w+)=(\d+)", output)}


@dataclass
class Contender:
    """One command to be timed."""

    name: str
    command: list
    # From standard output to named answers.
    answers: Callable[[str], dict] = named_numbers
    # The answers that are known beforehand.
    expected: dict = field(default_factory=dict)
    exit_code: int = 0
    # A command that gives the answers, run once and not timed, where printing them is costly.
    check: list | None = None
    # Running out of memory is the point being shown.
    may_refuse: bool = False
    # For a plot of growth: the line that it is on, and the size of its input.
    point: tuple[str, int] | None = None


@dataclass
class Target:
    """A bound on `subject`'s figure, or on its ratio to `other`'s."""

    label: str
    subject: str
    other: str | None = None
    at_most: float | None = None
    # At least this many times less than `other`.
    speedup: float | None = None
    metric: str = "cpu"


@dataclass
class Row:
    """Contenders that are run interleaved. Ratios are to the first."""

    title: str
    contenders: list[Contender]
    targets: list[Target] = field(default_factory=list)
    # Whether they do the same work, so that answers of the same name must be equal.
    same_work: bool = True
    # An input, and a broken one that every contender must reject in its place.
    spoiled: dict[Path, Path] = field(default_factory=dict)
    shows_wall_time: bool = False
    # How many times the usual limit on time one run may take, where a peer is known to be that slow.
    patience: int = 1

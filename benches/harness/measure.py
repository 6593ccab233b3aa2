"""Runs a row: checks its answers, and times its contenders in turn."""

import signal
import statistics
import subprocess
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

from . import peers
from .model import Missing

MOST_RUNS = 101
LIMIT_EXIT = 3
# Holds what the last command printed.
STREAMS = tempfile.TemporaryDirectory()


@dataclass
class Effort:
    """CPU seconds: to spend on repeating one contender, and the most for one run."""

    allowance: float
    limit: int


@dataclass
class Sample:
    code: int
    cpu: float
    wall: float
    memory: int


class Entry:
    """A contender's results so far. It has samples or a setback."""

    def __init__(self, contender):
        self.contender = contender
        self.samples = []
        self.answers = {}
        self.setback = None
        self.timed_out = False
        self.runs_wanted = 0

    def summary(self, limit):
        summary = {"name": self.contender.name, "point": self.contender.point}
        if self.setback:
            return summary | {"setback": self.setback, "cpu_over": limit if self.timed_out else None}
        figures = {
            metric: statistics.median(getattr(sample, metric) for sample in self.samples)
            for metric in ("cpu", "wall", "memory")
        }
        return summary | figures | {"runs": len(self.samples)}


def measure(row, effort):
    """The row's results, as plain data."""
    effort = Effort(effort.allowance, effort.limit * row.patience)
    entries = [Entry(contender) for contender in row.contenders]
    faults = [fault for entry in entries for fault in first_run(entry, row, effort)]
    faults += disagreements([entry for entry in entries if not entry.setback], row.same_work)
    rounds = max(entry.runs_wanted for entry in entries)
    for done in range(rounds):
        for entry in entries:
            # A slow contender's few runs are spread evenly among the others' many.
            if (done + 1) * entry.runs_wanted // rounds > done * entry.runs_wanted // rounds:
                sample = run(entry.contender.command, effort.limit)
                if sample.code == entry.contender.exit_code:
                    entry.samples.append(sample)
                else:
                    faults.append(f"{entry.contender.name}: exit {sample.code} on a later run")
    return {
        "title": row.title,
        "entries": [entry.summary(effort.limit) for entry in entries],
        "targets": [asdict(target) for target in row.targets],
        "shows_wall_time": row.shows_wall_time,
        "faults": faults,
    }


def first_run(entry, row, effort):
    """Takes the answers, and settles how often to run again. Yields what is wrong."""
    contender = entry.contender
    if missing := next((word for word in contender.command if isinstance(word, Missing)), None):
        entry.setback = f"missing: {missing.reason}"
        return
    sample = run(contender.command, effort.limit)
    if sample.code != contender.exit_code:
        entry.timed_out = sample.code == -signal.SIGXCPU or sample.cpu >= effort.limit
        if entry.timed_out:
            entry.setback = f"over {effort.limit} s"
        elif sample.code == LIMIT_EXIT and contender.may_refuse:
            entry.setback = "stops at its memory limit"
        else:
            entry.setback = f"failed with exit {sample.code}"
            yield f"{contender.name}: {entry.setback}: {printed('stderr')[:400]}"
        return
    if contender.check and run(contender.check, 2 * effort.limit).code != contender.exit_code:
        yield f"{contender.name}: the check failed: {printed('stderr')[:400]}"
    entry.answers = contender.answers(printed("stdout"))
    if any(word in row.spoiled for word in contender.command):
        broken = [row.spoiled.get(word, word) for word in contender.command]
        if run(broken, effort.limit).code != 1:
            yield f"{contender.name}: does not reject a broken input"
    # A quick run serves as the warm-up; a slow one is too dear to throw away.
    if sample.cpu > effort.allowance / 4:
        entry.samples.append(sample)
    if sample.cpu < 2 * effort.allowance:
        entry.runs_wanted = min(MOST_RUNS, max(2, int(effort.allowance / sample.cpu)))


def disagreements(entries, same_work):
    first_to_answer = {}
    for entry in entries:
        name = entry.contender.name
        for key, expected in entry.contender.expected.items():
            if entry.answers.get(key) != expected:
                yield f"{name}: {key} is {entry.answers.get(key)}, not {expected}"
        for key, answer in entry.answers.items() if same_work else ():
            other, theirs = first_to_answer.setdefault(key, (name, answer))
            if answer != theirs:
                yield f"{name}: {key} is {answer}, but {theirs} for {other}"


def run(command, limit):
    words = [peers.meter(), limit, Path(STREAMS.name, "stdout"), Path(STREAMS.name, "stderr"), *command]
    figures = subprocess.check_output(list(map(str, words)), stdin=subprocess.DEVNULL, text=True)
    code, cpu, wall, kibibytes = figures.split()
    return Sample(int(code), float(cpu), float(wall), int(kibibytes) * 1024)


def printed(stream):
    return Path(STREAMS.name, stream).read_text(errors="replace")

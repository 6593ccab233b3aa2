"""Results as SVG, in the reader's light or dark colours."""

import math
from html import escape

from .tables import seconds, times

WIDTH = 760
STYLE = """
  svg { --paper: #ffffff; --ink: #1f2328; --faint: #59636e; --grid: #d9dee3;
        --ours: #0b62c4; --theirs: #8c959f; --naive: #c4510b; font: 13px system-ui, sans-serif; }
  @media (prefers-color-scheme: dark) {
    svg { --paper: #0d1117; --ink: #e6edf3; --faint: #9aa4ae; --grid: #2c333b;
          --ours: #58a6ff; --theirs: #768390; --naive: #f5a05a; }
  }
  .paper { fill: var(--paper); }
  text { fill: var(--ink); dominant-baseline: central; }
  .title { font-weight: 600; font-size: 14px; }
  .faint { fill: var(--faint); }
  .grid { stroke: var(--grid); }
  .yardstick { stroke: var(--faint); }
  .theirs { fill: var(--theirs); }
  .ours, .magic { fill: var(--ours); color: var(--ours); }
  .naive { fill: var(--naive); color: var(--naive); }
  text.ours { font-weight: 600; }
  polyline.line { fill: none; stroke: currentColor; stroke-width: 2; }
  polyline.general { stroke-dasharray: 5 4; }
"""


def ratio_plot(results):
    """For each row, a dot for each contender at its CPU time relative to the first."""
    panels = [(result["title"], result["entries"]) for result in results if "cpu" in result["entries"][0]]
    ratios = [entry["cpu"] / entries[0]["cpu"] for _, entries in panels for entry in entries if "cpu" in entry]
    left, right = 262, WIDTH - 80
    low, high = min([0.5, *ratios]), max([10, *ratios])
    x = log_scale(low, high, left, right)
    ticks = [tick for power in range(-2, 5) for tick in (10**power, 3 * 10**power) if low <= tick <= high]

    marks, y = [text(16, 20, "CPU time relative to Bison's LALR parser; further left is faster", "faint")], 30
    for title, entries in panels:
        y += 28
        marks.append(text(16, y, title, "title"))
        bottom = y + 22 * len(entries) + 12
        marks += [line(x(tick), y + 12, x(tick), bottom, "yardstick" if tick == 1 else "grid") for tick in ticks]
        for entry in sorted(entries, key=lambda entry: entry.get("cpu", math.inf)):
            y += 22
            is_ours = entry["name"].startswith("dlparse")
            marks.append(text(left - 14, y, entry["name"], "ours" * is_ours, "end"))
            if "setback" in entry:
                marks.append(text(left, y, entry["setback"], "faint"))
                continue
            ratio = entry["cpu"] / entries[0]["cpu"]
            marks.append(dot(x(ratio), y, 5, "ours" if is_ours else "theirs"))
            marks.append(text(x(ratio) + 11, y, times(ratio), "ours" if is_ours else "faint"))
        y += 8
    marks += [text(x(tick), y + 18, times(tick), "faint", "middle") for tick in ticks]
    return svg("CPU time of each parser relative to Bison's", y + 38, marks)


def growth_plot(result):
    """CPU time against tokens, a line for each strategy and engine."""
    lines = {}
    for entry in result["entries"]:
        if "cpu" in entry:
            lines.setdefault(entry["point"][0], []).append((entry["point"][1], entry["cpu"]))
    sizes, cpus = zip(*(point for points in lines.values() for point in points))
    left, right, top, bottom = 76, WIDTH - 36, 84, 380
    powers = range(math.floor(math.log10(min(cpus))), math.floor(math.log10(max(cpus))) + 2)
    x, y = log_scale(10, max(sizes), left, right), log_scale(10 ** powers[0], 10 ** powers[-1], bottom, top)

    marks = [text(16, 22, f"{result['title']}: CPU time of the whole process", "title")]
    for tick in (10**power for power in powers):
        marks += [line(left, y(tick), right, y(tick), "grid"), text(left - 10, y(tick), seconds(tick), "faint", "end")]
    for tick in (10**power for power in range(1, 8) if 10**power <= max(sizes)):
        marks += [line(x(tick), top, x(tick), bottom, "grid"), text(x(tick), bottom + 16, f"{tick:,}", "faint", "middle")]
    marks.append(text((left + right) / 2, bottom + 38, "tokens", "faint", "middle"))
    for number, (name, points) in enumerate(lines.items()):
        strategy, engine = name.removesuffix(" engine").split(", ")
        key = 16 + 186 * number
        places = [(x(size), y(cpu)) for size, cpu in points]
        marks += [polyline(run, f"{strategy} {engine}") for run in (places, [(key, 54), (key + 24, 54)])]
        marks += [text(key + 30, 54, name, "")] + [dot(*place, 3, strategy) for place in places]
    return svg(result["title"], bottom + 56, marks)


def log_scale(low, high, start, end):
    return lambda value: start + (end - start) * math.log(value / low) / math.log(high / low)


def svg(title, height, marks):
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" role="img">',
        f"<title>{escape(title)}</title>",
        f"<style>{STYLE}</style>",
        '<rect class="paper" width="100%" height="100%"/>',
        *marks,
        "</svg>\n",
    ])


def text(x, y, words, classes, anchor="start"):
    return f'<text class="{classes}" x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'


def line(x1, y1, x2, y2, classes):
    return f'<line class="{classes}" x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}"/>'


def dot(x, y, radius, classes):
    return f'<circle class="{classes}" cx="{x:.1f}" cy="{y:.1f}" r="{radius}"/>'


def polyline(places, classes):
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
    return f'<polyline class="line {classes}" points="{points}"/>'

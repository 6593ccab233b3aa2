"""Results as Markdown."""

METRICS = {"cpu": "CPU time", "memory": "memory"}


def target_table(results):
    """Each target, with what was measured and whether that meets it."""
    rows = [judge(target, result) for result in results for target in result["targets"]]
    return markdown(["work", "of", "measured", "target", "met"], "llrrl", rows) if rows else ""


def row_table(result):
    """Each contender's figures, and its ratio to the first."""
    metrics = ["cpu", "wall"] if result["shows_wall_time"] else ["cpu"]
    first, rows = result["entries"][0], []
    for entry in result["entries"]:
        if "setback" in entry:
            rows.append([entry["name"], entry["setback"]] + [""] * (len(metrics) + 2))
            continue
        ratio = times(entry["cpu"] / first["cpu"]) if "cpu" in first else ""
        figures = [seconds(entry[metric]) for metric in metrics]
        rows.append([entry["name"], *figures, ratio, megabytes(entry["memory"]), str(entry["runs"])])
    heads = ["", *["CPU time", "wall time"][: len(metrics)], "ratio", "peak memory", "runs"]
    faults = "".join(f"\n**Fault:** {fault.splitlines()[0]}\n" for fault in result["faults"])
    return f"### {result['title']}\n\n" + markdown(heads, "l" + "r" * (len(heads) - 1), rows) + faults


def judge(target, result):
    entries = {entry["name"]: entry for entry in result["entries"]}
    metric, speedup = target["metric"], target["speedup"]
    subject, other = entries[target["subject"]], entries.get(target["other"])
    show = times if other else {"cpu": seconds, "memory": megabytes}[metric]
    bound = f"≥ {times(speedup)} faster" if speedup else f"≤ {show(target['at_most'])}"

    def line(measured, verdict):
        return [target["label"], METRICS[metric], measured, bound, verdict]

    if "setback" in subject:
        return line(subject["setback"], "not measured" if subject["setback"].startswith("missing") else "**no**")
    # A peer that ran out of time still bounds the ratio.
    yardstick = other.get(metric) or other.get(f"{metric}_over") if other else 1
    if not yardstick:
        return line(f"{other['name']}: {other['setback']}", "not measured")
    is_bound = bool(other) and "setback" in other
    value = subject[metric] / yardstick
    if speedup:
        measured, is_met = "> " * is_bound + f"{times(1 / value)} faster", 1 / value >= speedup
    else:
        measured, is_met = "< " * is_bound + show(value), value <= target["at_most"]
    return line(measured, "yes" if is_met else "not measured" if is_bound else "**no**")


def markdown(heads, alignment, rows):
    rule = ["---:" if side == "r" else "---" for side in alignment]
    lines = ([cell.replace("|", "\\|") for cell in row] for row in [heads, rule, *rows])
    return "".join("| " + " | ".join(cells) + " |\n" for cells in lines)


def significant(value):
    """Three digits, without an exponent."""
    return f"{float(f'{value:.3g}'):,.10f}".rstrip("0").rstrip(".")


def times(ratio):
    return f"{significant(ratio)}×"


def seconds(value):
    return f"{significant(value * 1000)} ms" if value < 1 else f"{significant(value)} s"


def megabytes(count):
    return f"{significant(count / 1e6)} MB"

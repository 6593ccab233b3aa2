// Counts and timings, as bars on a linear scale. A bar is a list of [class, size] pairs.

function drawBars(rows) {
  const total = (row) => row.parts.reduce((sum, [, size]) => sum + size, 0);
  const longest = Math.max(...rows.map(total));
  const part = ([tone, size]) => size > 0 && html("span", { class: tone, style: `width: ${(100 * size) / longest}%` });
  return rows.map((row) => [
    html("span", {}, row.label),
    html("div", { class: "bar" }, row.parts.map(part)),
    html("span", { class: "figure" }, row.figure),
  ]);
}

const stopped = (label) => ({ label, parts: [], figure: html("span", { class: "help" }, "stopped at a limit") });

function drawCounts() {
  const row = ({ label, facts, useless }) => {
    if (facts == null) return stopped(label);
    if (useless == null) return { label, parts: [["plain", facts]], figure: number(facts) };
    const figure = [html("b", {}, number(facts)), `, ${number(useless)} in no parse`];
    return { label, parts: [["useful", facts - useless], ["useless", useless]], figure };
  };
  return data.counts.map(({ title, rows }) => [html("p", { class: "help" }, title), drawBars(rows.map(row))]);
}

function drawTimings() {
  const row = ({ label, seconds, time }) =>
    seconds == null ? stopped(label) : { label, parts: [["useful", seconds]], figure: html("b", {}, time) };
  return data.timings.map(({ title, rows }) => [html("p", { class: "help" }, title), drawBars(rows.map(row))]);
}

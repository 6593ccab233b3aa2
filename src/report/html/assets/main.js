// The page's state, and the clicks and keys that change it.

const VIEWS = { arcs: drawArcs, triangle: drawTriangle, sets: drawSets };
const MAX_FRESH = 40;
// Arcs wider than this would be cramped side by side, so their panels go one above the other.
const WIDEST_BESIDE = 1000;
const SMALLEST_TRIANGLE = 0.5;
const PLAY_MILLISECONDS = { least: 120, most: 900, whole: 15000 };

const state = {
  view: "arcs",
  sides: "both",
  lookahead: data.lookahead,
  fits: false,
  // How far the derivation has come, from 0 to 1. Each side takes that share of its own rounds.
  progress: 1,
  // Until the first step, the page shows the result, in which nothing is new.
  isStepping: false,
  timer: null,
  picked: null,
  production: null,
  reading: 0,
};

const runOf = (side) => data.runs[side === "magic" && !state.lookahead ? "textbook" : side];
const shownSides = () => (state.sides === "both" ? ["naive", "magic"] : [state.sides]);
const lastStep = () => Math.max(1, ...shownSides().map((side) => runOf(side).rounds));
const currentStep = () => Math.round(state.progress * lastStep());

function showHeader() {
  const { rejection, count, text } = data;
  document.title = `${clip(text || "ε", 40)} · dlparse`;
  show(find("#files"), `${data.grammarName} · ${data.inputName}`);
  show(find("#input"), text || "ε");
  find("#input").classList.toggle("long", text.length > 44);
  show(find("#verdict"), rejection ? "Rejected" : ["Accepted", count && ` · ${count}`]);
  show(find("#notes"), data.notes.map((note) => html("li", {}, note)));
  if (rejection) {
    find("#verdict").classList.add("rejected");
    find("#rejection").hidden = false;
    show(find("#rejection"),
      html("b", {}, rejection.summary),
      html("div", { class: "progress" }, html("div", { style: `width: ${100 * rejection.share}%` })),
      html("pre", {}, rejection.message));
  }
  for (const tone of ["useful", "useless", "plain"]) {
    find(`.key.${tone}`).hidden = data.knowsWorth === (tone === "plain");
  }
}

function showDerivation() {
  const focused = document.activeElement?.closest(".panel [data-fact]");
  const focusedSide = focused?.closest(".panel");
  for (const [group, value] of [["#views", state.view], ["#sides", state.sides]]) {
    for (const button of find(group).children) button.setAttribute("aria-pressed", button.value === value);
  }
  Object.assign(find("#slider"), { max: lastStep(), value: currentStep() });
  find("#lookahead").checked = state.lookahead;
  find("#fit").checked = state.fits;
  document.body.classList.toggle("fitted", state.fits);
  find("#panels").classList.toggle("stacked", state.view === "arcs" && arcLayout.x.at(-1) > WIDEST_BESIDE);
  find("#play").textContent = state.timer ? "Pause" : "Play";
  find(".key.demand").hidden = state.view !== "arcs" || state.sides === "naive";
  for (const side of ["naive", "magic"]) {
    const panel = find(`#${side}`);
    panel.hidden = !shownSides().includes(side);
    if (!panel.hidden) showPanel(panel, runOf(side));
  }
  if (focused) {
    find(`:is(button, .tag)[data-fact="${focused.dataset.fact}"]`, focusedSide)?.focus({ preventScroll: true });
  }
}

function showPanel(panel, run) {
  const round = Math.ceil((currentStep() * run.rounds) / lastStep());
  const picked = state.picked?.run === run ? state.picked : null;
  const scene = { run, round, picked, proof: picked && new Set(proofOf(picked)), isStepping: state.isStepping };
  const derived = run.facts.filter((fact) => fact.name && isDerived(fact, scene));
  const fresh = derived.filter((fact) => fact.round === round);
  show(find(".round", panel), `round ${round} of ${run.rounds} · ${counted(derived.length, "fact")} in all`);
  show(find(".tally", panel), tally(derived));
  showDrawing(find(".drawing", panel), VIEWS[state.view](scene));
  show(find(".fresh-facts", panel),
    round > 0 ? `Round ${round}:` : fresh.length > 0 ? "The seed:" : "Nothing is derived yet.",
    fresh.slice(0, MAX_FRESH).map((fact) => factButton(fact, [worth(fact)], fact.text)),
    fresh.length > MAX_FRESH && ` and ${number(fresh.length - MAX_FRESH)} more`);
}

function showDrawing(frame, drawing) {
  const { scrollLeft, scrollTop } = frame;
  const isSameView = frame.dataset.view === state.view;
  frame.dataset.view = state.view;
  show(frame, drawing);
  if (state.view === "triangle") {
    const fitting = Math.min(1, (frame.clientWidth - 24) / drawing.offsetWidth);
    drawing.style.zoom = state.fits ? fitting : Math.max(fitting, SMALLEST_TRIANGLE);
  }
  // A triangle is read from its tokens up.
  if (isSameView) frame.scrollTo(scrollLeft, scrollTop);
  else frame.scrollTo(0, state.view === "triangle" ? frame.scrollHeight : 0);
}

// Scrolls a drawing, and not the page, until an element of it is in sight.
function reveal(frame, element) {
  if (!element) return;
  const [outer, inner] = [frame, element].map((each) => each.getBoundingClientRect());
  if (inner.left < outer.left || inner.right > outer.right) frame.scrollLeft += inner.left - outer.left - outer.width / 2;
  if (inner.top < outer.top || inner.bottom > outer.bottom) frame.scrollTop += inner.top - outer.top - outer.height / 2;
}

function tally(facts) {
  const spans = facts.filter((fact) => fact.kind === "span");
  const useless = spans.filter((fact) => fact.useful === false).length;
  return [
    html("b", {}, counted(spans.length, "nonterminal fact")),
    data.knowsWorth && [", ", html("b", { class: useless > 0 && "useless" }, `${number(useless)} in no parse`)],
  ];
}

function showTree() {
  const { trees, count } = data;
  find("#trees").hidden = find('nav [href="#trees"]').hidden = trees.length === 0;
  find("#readings").hidden = trees.length < 2;
  if (trees.length === 0) return;
  show(find("#tree"), drawTree(trees[state.reading]));
  reveal(find("#tree"), find("#tree .node"));
  show(find("#reading"), `Reading ${state.reading + 1} of ${trees.length}`);
  show(find("#tree-caption"),
    trees.length > 1 && "The readings differ in the filled nodes.",
    trees[state.reading].some(({ kind, label }) => kind === "mark" && label === "…") && " The tree is cut at each “…”.",
    data.hasMoreTrees && ` These are the first ${trees.length}${count ? ` of ${count}` : ""}.`);
}

function showRules() {
  show(find("#productions"), drawProductions());
  show(find("#clauses"), drawClauses(data.runs.naive));
  show(find("#rewritten"), drawClauses(runOf("magic")));
  lightProduction(state.production);
}

function update(changes) {
  Object.assign(state, changes);
  showDerivation();
}

function goTo(step) {
  update({ progress: Math.min(1, Math.max(0, step / lastStep())), isStepping: true });
  for (const frame of document.querySelectorAll(".panel .drawing")) reveal(frame, find(".fresh:not(path)", frame));
}

function pause() {
  clearInterval(state.timer);
  state.timer = null;
}

function stepTo(step) {
  pause();
  goTo(step);
}

function togglePlay() {
  if (state.timer) return stepTo(currentStep());
  const { least, most, whole } = PLAY_MILLISECONDS;
  state.timer = setInterval(() => {
    if (currentStep() + 1 >= lastStep()) pause();
    goTo(currentStep() + 1);
  }, Math.min(most, Math.max(least, whole / lastStep())));
  goTo(currentStep() < lastStep() ? currentStep() : 0);
}

function pick(fact) {
  update({ picked: fact });
  const proof = find("#proof");
  proof.hidden = !fact;
  if (!fact) return;
  show(proof, drawProof(fact));
  pickProduction(fact.run.clauses[fact.clause]?.production ?? null);
  proof.scrollIntoView({ block: "nearest" });
  // The conclusion is the last step.
  find(".steps").scrollTop = find(".steps").scrollHeight;
}

function pickProduction(id) {
  state.production = id;
  lightProduction(id);
}

function toggleLookahead() {
  state.lookahead = !state.lookahead;
  pick(state.picked?.run === data.runs.naive ? state.picked : null);
  showRules();
}

function turnReading(by) {
  const count = Math.max(1, data.trees.length);
  state.reading = (state.reading + by + count) % count;
  showTree();
}

function toggleTheme() {
  const { dataset } = document.documentElement;
  const isDark = dataset.theme ? dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  dataset.theme = isDark ? "light" : "dark";
}

const BUTTONS = {
  back: () => stepTo(currentStep() - 1),
  forward: () => stepTo(currentStep() + 1),
  play: togglePlay,
  earlier: () => turnReading(-1),
  later: () => turnReading(1),
  theme: toggleTheme,
  close: () => pick(null),
};

const KEYS = {
  arrowleft: BUTTONS.back,
  arrowright: BUTTONS.forward,
  home: () => stepTo(0),
  end: () => stepTo(lastStep()),
  " ": togglePlay,
  1: () => update({ view: "arcs" }),
  2: () => update({ view: "triangle" }),
  3: () => update({ view: "sets" }),
  b: () => update({ sides: "both" }),
  n: () => update({ sides: "naive" }),
  m: () => update({ sides: "magic" }),
  l: toggleLookahead,
  f: () => update({ fits: !state.fits }),
  "[": BUTTONS.earlier,
  "]": BUTTONS.later,
  t: toggleTheme,
  escape: BUTTONS.close,
};

function activate(target) {
  const element = target.closest("[data-fact], button");
  if (!element) return;
  const { fact, production } = element.dataset;
  if (fact) {
    const panel = element.closest(".panel");
    const chosen = (panel ? runOf(panel.id) : state.picked.run).facts[fact];
    pick(chosen === state.picked ? null : chosen);
  } else if (production) {
    pickProduction(Number(production) === state.production ? null : Number(production));
  } else if (element.value) {
    update({ [element.closest("#views") ? "view" : "sides"]: element.value });
  } else {
    BUTTONS[element.id]();
  }
}

function onKey(event) {
  // Many keyboards need Alt for the brackets. Other combinations are the browser's.
  if (event.metaKey || ((event.ctrlKey || event.altKey) && !"[]".includes(event.key))) return;
  const key = event.key.toLowerCase();
  const presses = key === " " || key === "enter";
  if (presses && event.target.matches?.("button, a, [type=checkbox]")) return;
  const action = presses && event.target.matches?.("[data-fact]") ? () => activate(event.target) : KEYS[key];
  if (!action) return;
  event.preventDefault();
  action();
}

document.addEventListener("click", (event) => {
  activate(event.target);
  // After a click with the mouse, Space should play, and not press that button again.
  if (event.detail > 0) document.activeElement?.blur();
});
document.addEventListener("keydown", onKey);
window.addEventListener("resize", showDerivation);
find("#slider").addEventListener("input", (event) => stepTo(event.target.valueAsNumber));
find("#lookahead").addEventListener("change", toggleLookahead);
find("#fit").addEventListener("change", KEYS.f);

showHeader();
showDerivation();
showTree();
showRules();
show(find("#costs .help"), `For the whole input, ${data.lookahead ? "with" : "without"} lookahead.`);
show(find("#counts"), drawCounts());
show(find("#timings"), drawTimings());

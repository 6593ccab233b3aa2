// The grammar beside its clauses.

const remark = (text) => html("div", {}, html("span", {}, text));

function drawProductions() {
  return [
    data.productions.map(({ id, text }) => html("button", { "data-production": id }, html("span", {}, text))),
    data.declarations.map(remark),
  ];
}

function drawClauses(run) {
  const line = ({ text, comment, production }) => html(production == null ? "div" : "button", { "data-production": production },
    comment && html("span", { class: "comment" }, `% ${comment}`), html("span", {}, text));
  return [
    run.clauses.filter((clause) => clause.listed).map(line),
    run.unlisted > 0 && remark(`% and ${counted(run.unlisted, "more clause")}`),
    run.given.map(remark),
  ];
}

// Lights a production in each listing, and scrolls to it where it is out of sight.
function lightProduction(id) {
  for (const listing of document.querySelectorAll(".listing")) {
    for (const line of listing.querySelectorAll("button")) {
      line.classList.toggle("lit", Number(line.dataset.production) === id);
    }
    const lit = [...listing.querySelectorAll(".lit")];
    if (lit.length === 0) continue;
    const [top, bottom] = [lit[0].offsetTop, lit.at(-1).offsetTop + lit.at(-1).offsetHeight];
    if (top < listing.scrollTop || bottom > listing.scrollTop + listing.clientHeight) listing.scrollTop = top;
  }
}

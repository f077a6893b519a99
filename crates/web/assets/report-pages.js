// The report's list of pages, and what it says of each.

const ROWS_AT_A_TIME = 50;
const [filterField, outcomeMenu] = ["filter", "outcome"].map((id) => document.getElementById(id));

function filterPages(text, outcome) {
  filterField.value = text;
  outcomeMenu.value = outcome;
  filterField.dispatchEvent(new Event("input"));
}

function badge(outcome) {
  return element("span", { className: `badge ${outcome}` }, outcome);
}

function stepList(heading, steps) {
  const items = steps.map((step) => element("li", {}, step));
  return element("div", {}, element("h4", {}, heading), element("ol", { className: "steps" }, ...items));
}

function pathsOf({ path, shortcut, lastMove }) {
  if (!path) return lastMove.length ? [stepList("The last move to it", lastMove)] : [];
  const isSame = JSON.stringify(path) === JSON.stringify(shortcut);
  return [
    stepList("Found by", ["launch the app", ...path]),
    stepList(isSame ? "Link: the same path" : "Link: a shortcut", ["launch the app", ...shortcut]),
  ];
}

function aboutPage(row, details, states) {
  const facts = element(
    "div",
    {},
    element("h3", {}, element("bdi", {}, row.title)),
    element("p", { className: "note" }, element("code", {}, details.url ?? row.activity)),
    element("p", {}, badge(row.outcome), " ", element("bdi", {}, row.reason)),
    details.summary && element("p", { dir: "auto" }, details.summary),
    element("div", { className: "paths" }, ...pathsOf(details)),
    element("h4", {}, "State graph"),
    states ?? element("p", { className: "note" }, "No state was found but the one that it opens in."),
  );
  return [facts, details.screenshot ? element("img", { className: "phone", src: details.screenshot, alt: "The page" }) : ""];
}

function showPages({ rows, detailsPerFile }) {
  const [list, more, matching, panel] = ["rows", "more", "matching", "about-page"].map((id) => document.getElementById(id));
  const order = (row) => row.page ?? Number.MAX_SAFE_INTEGER;
  const all = rows.map((row, place) => ({ ...row, place })).sort((a, b) => order(a) - order(b));
  let matches, current, stateGraph;

  async function choose(row, button) {
    current?.removeAttribute("aria-current");
    current = button;
    button.setAttribute("aria-current", "true");
    const file = await loadData(`report-files/details/${Math.floor(row.place / detailsPerFile)}.js`);
    if (current !== button) return;
    const details = file[row.place % detailsPerFile];
    const count = details.states?.nodes.length ?? 0;
    const states = count > 1 ? element("div", { className: "states", role: "img", ariaLabel: counted(count, "state") }) : null;
    stateGraph?.destroy();
    panel.replaceChildren(...aboutPage(row, details, states));
    stateGraph = states && drawStates(states, details.states);
  }

  function showMore() {
    for (const row of matches.slice(list.children.length, list.children.length + ROWS_AT_A_TIME)) {
      const title = element("b", {}, element("bdi", {}, row.title));
      const activity = element("span", { className: "note" }, simpleName(row.activity));
      const button = element("button", { onclick: () => choose(row, button) }, title, activity, badge(row.outcome));
      list.append(element("li", {}, button));
    }
    more.hidden = list.children.length === matches.length;
  }

  function filter() {
    const wanted = filterField.value.trim().toLowerCase();
    const hasText = ({ title, activity, reason }) =>
      `${title} ${activity} ${reason}`.replace(/[\r\n]/g, "").toLowerCase().includes(wanted);
    matches = all.filter((row) => [row.outcome, ""].includes(outcomeMenu.value) && hasText(row));
    matching.textContent = counted(matches.length, "page");
    current = null;
    list.replaceChildren();
    panel.replaceChildren();
    showMore();
    list.querySelector("button")?.click();
  }

  outcomeMenu.append(...Array.from(new Set(all.map((row) => row.outcome)), (outcome) => new Option(outcome)));
  filterField.oninput = outcomeMenu.onchange = filter;
  more.onclick = showMore;
  for (const anchor of document.querySelectorAll("[data-filter]")) {
    anchor.onclick = () => filterPages(anchor.dataset.filter, anchor.dataset.outcome);
  }
  filter();
}

loadData("report-files/data.js").then((data) => {
  showNavigation(data.graph);
  showPages(data);
});

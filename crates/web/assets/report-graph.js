// Draws the navigation graph and the state graphs, with Cytoscape.js.

// A longer row of siblings is folded into a block.
const MAX_ROW = 14;
// Rows of unequal blocks leave gaps.
const SLACK = 1.3;
const MAX_SPREAD = 2;
const LABELLED_EDGES = 30;
const PADDING = 30;

function simpleName(name) {
  return name.slice(name.lastIndexOf(".") + 1);
}

function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

// The children of each node in a breadth-first forest, and its roots.
function spanningForest(count, edges) {
  const targets = Array.from({ length: count }, () => []);
  const children = targets.map(() => []);
  for (const [from, to] of edges) targets[from].push(to);
  const roots = [];
  const seen = new Set();
  for (let root = 0; root < count; root++) {
    if (seen.has(root)) continue;
    roots.push(root);
    seen.add(root);
    const queue = [root];
    for (const node of queue) {
      for (const target of targets[node]) {
        if (seen.has(target)) continue;
        seen.add(target);
        children[node].push(target);
        queue.push(target);
      }
    }
  }
  return { roots, children };
}

// Puts blocks side by side, in rows that make the whole about `shape` times as wide as high.
function packed(blocks, shape) {
  const area = blocks.reduce((sum, block) => sum + block.width * block.height, 0);
  const limit = Math.max(MAX_ROW, Math.sqrt(area * shape * SLACK), ...blocks.map((block) => block.width));
  const whole = { width: 0, height: 0, cells: [] };
  let [left, top] = [0, 0];
  const fitsInOneRow = blocks.reduce((sum, block) => sum + block.width, 0) <= limit;
  for (const block of fitsInOneRow ? blocks : blocks.toSorted((a, b) => b.height - a.height)) {
    if (left + block.width > limit) [left, top] = [0, whole.height];
    for (const [node, x, y] of block.cells) whole.cells.push([node, left + x, top + y]);
    left += block.width;
    whole.width = Math.max(whole.width, left);
    whole.height = Math.max(whole.height, top + block.height);
  }
  return whole;
}

// A tree in whichever direction fills the container better. The library's own layouts put a
// menu's hundreds of children on one line, where none can be seen.
function treePositions(count, edges, cell, container) {
  const { roots, children } = spanningForest(count, edges);
  const shape = ((container.clientWidth / container.clientHeight) * cell.height) / cell.width;
  const blockOf = (node) => {
    const below = packed(children[node].map(blockOf), shape);
    const width = Math.max(1, below.width);
    const cells = below.cells.map(([child, x, y]) => [child, x, y + 1]);
    return { width, height: below.height + 1, cells: [[node, (width - 1) / 2, 0], ...cells] };
  };
  const { width, height, cells } = packed(roots.map(blockOf), shape);
  const crowding = (across, down) => Math.max(across / shape, down);
  const sideways = crowding(height * cell.stretch, width) < crowding(width, height);
  // Spare width keeps the labels of edges apart.
  const spread = sideways ? 1 : Math.min(MAX_SPREAD, Math.max(1, (shape * height) / width));
  const positions = [];
  for (const [node, x, y] of cells) {
    const [across, down] = sideways ? [y * cell.stretch, x] : [x * spread, y];
    positions[node] = { x: across * cell.width, y: down * cell.height };
  }
  return positions;
}

function commonStyle() {
  const [ink, muted, accent, page, surface] = ["ink", "muted", "accent", "page", "surface"].map(themeColour);
  const label = {
    color: ink,
    "font-family": "system-ui, sans-serif",
    "min-zoomed-font-size": 5,
    "text-wrap": "ellipsis",
    "text-max-width": 140,
  };
  const backed = { "text-background-color": page, "text-background-opacity": 0.92, "text-background-padding": 2 };
  const node = { shape: "round-rectangle", "background-color": surface, "border-color": muted, "border-width": 1.5 };
  const edge = { "curve-style": "bezier", "target-arrow-shape": "triangle", "line-color": muted, "target-arrow-color": muted };
  return [
    { selector: "node", style: { ...label, ...node, label: "data(label)", "font-size": 13 } },
    { selector: "edge", style: { ...label, ...backed, ...edge, width: 1.5, color: muted, "font-size": 11 } },
    { selector: ".screen", style: { ...backed, width: 90, height: 180, "text-valign": "bottom", "text-margin-y": 6 } },
    { selector: ".unreached", style: { height: 60, "border-style": "dashed" } },
    { selector: ".state", style: { width: 140, height: 36, "text-valign": "center", "text-max-width": 128, "font-size": 12 } },
    {
      selector: "node[thumbnail]",
      style: { "background-image": "data(thumbnail)", "background-fit": "cover", "background-image-crossorigin": "null" },
    },
    { selector: "edge:loop", style: { "loop-direction": "45deg", "loop-sweep": "25deg" } },
    { selector: "edge.screen-loop", style: { "control-point-step-size": 95 } },
    { selector: ".inferred", style: { "line-style": "dashed" } },
    { selector: ".labelled", style: { label: "data(label)" } },
    { selector: ".crowded", style: { "line-opacity": 0.3 } },
    { selector: "node.chosen", style: { "border-color": accent, "border-width": 4 } },
    { selector: "edge.chosen", style: { "line-color": accent, "target-arrow-color": accent } },
  ];
}

// `edges` are [from, to, label, classes], with nodes by their places in `nodes`.
function draw(container, nodes, edges, cell) {
  const positions = treePositions(nodes.length, edges, cell, container);
  const density = edges.length <= LABELLED_EDGES ? "labelled" : "crowded";
  const graph = cytoscape({
    container,
    elements: [
      ...nodes.map((node, id) => ({ ...node, data: { ...node.data, id: `${id}` }, position: positions[id] })),
      ...edges.map(([source, target, label, classes = ""]) => ({
        data: { source: `${source}`, target: `${target}`, label },
        classes: `${classes} ${density}`,
      })),
    ],
    style: commonStyle(),
    layout: { name: "preset", padding: PADDING },
    autounselectify: true,
    boxSelectionEnabled: false,
    // The wheel scrolls the page until the graph is clicked.
    userZoomingEnabled: false,
    minZoom: 0.02,
    maxZoom: 1.5,
  });
  graph.maxZoom(4);
  graph.on("tapstart", () => graph.userZoomingEnabled(true));
  graph.on("mouseout", (event) => event.target === graph && graph.userZoomingEnabled(false));
  const scheme = matchMedia("(prefers-color-scheme: dark)");
  scheme.onchange = () => graph.style(commonStyle());
  graph.on("destroy", () => (scheme.onchange = null));
  return graph;
}

function drawStates(container, { nodes, edges }) {
  const states = nodes.map(({ layer, summary }, number) => {
    const kind = layer === "activity" ? "" : `${layer}: `;
    const label = number === 0 ? "As it opens" : `${kind}${summary || `state ${number}`}`;
    return { data: { label }, classes: number === 0 ? "state chosen" : "state" };
  });
  const known = edges.filter(([from, to]) => from < nodes.length && to < nodes.length);
  return draw(container, states, known, { width: 160, height: 85, stretch: 1.8 });
}

function labelsOf(transition) {
  return transition.labels.map((label) => simpleName(label.replace(/^extra:/, ""))).join(", ");
}

function routeOf(transitions) {
  return [transitions[0]?.from ?? "", ...transitions.map(({ to }) => to)].map(simpleName).join(" → ");
}

// What the side panel says of an activity.
function aboutActivity(node, { transitions, shortcuts }, choose) {
  const anchor = (href, text, onclick) => element("a", { href, onclick }, text);
  const list = (heading, items) => (items.length ? [element("h4", {}, heading), element("ul", {}, ...items)] : []);
  const neighbours = (here, there) =>
    transitions
      .filter((transition) => transition[here] === node.activity)
      .map((transition) => {
        const evidence = transition.evidence === "inferred" ? "only read from the code" : "";
        const note = [transition.labels.join(", "), evidence].filter(Boolean).join(" · ");
        const name = anchor("#navigation", simpleName(transition[there]), () => choose(transition[there], true));
        return element("li", {}, name, element("span", { className: "note" }, note));
      });
  const shorter = shortcuts
    .filter(({ activity }) => activity === node.activity)
    .map(({ path, shortcut }) =>
      element("li", {}, routeOf(shortcut), element("span", { className: "note" }, `for ${routeOf(path)}`)),
    );
  const size = `${counted(node.pages, "page")}, ${counted(node.links, "verified link")}`;
  return [
    element("h3", {}, simpleName(node.activity)),
    element("p", { className: "note" }, node.activity),
    node.pages ? anchor("#pages", size, () => filterPages(node.activity, "")) : "The crawl did not reach it.",
    node.screenshot ? element("img", { className: "phone", src: node.screenshot, alt: "Its first page" }) : "",
    ...list("Shortcuts", shorter),
    ...list("Opened from", neighbours("to", "from")),
    ...list("Leads to", neighbours("from", "to")),
  ];
}

function showNavigation(drawing) {
  const [container, menu, panel] = ["graph", "activity", "about-activity"].map((id) => document.getElementById(id));
  const places = new Map(drawing.nodes.map(({ activity }, place) => [activity, place]));
  const nodes = drawing.nodes.map(({ activity, thumbnail, pages }) => ({
    data: { activity, label: simpleName(activity), ...(thumbnail && { thumbnail }) },
    classes: pages ? "screen" : "screen unreached",
  }));
  const edges = drawing.transitions.map((transition) => {
    const classes = `${transition.evidence} ${transition.from === transition.to ? "screen-loop" : ""}`;
    return [places.get(transition.from), places.get(transition.to), labelsOf(transition), classes];
  });
  const isLarge = edges.length > LABELLED_EDGES;
  const graph = draw(container, nodes, edges, { width: 160, height: isLarge ? 235 : 290, stretch: 1.5 });

  function choose(activity, moveThere) {
    const node = graph.getElementById(`${places.get(activity)}`);
    graph.elements(".chosen").removeClass("chosen");
    node.union(node.connectedEdges()).addClass("chosen");
    if (moveThere) graph.zoom(Math.max(graph.zoom(), 0.9)).center(node);
    menu.value = activity;
    panel.replaceChildren(...aboutActivity(drawing.nodes[places.get(activity)], drawing, choose));
    panel.scrollTop = 0;
  }

  const byName = [...places.keys()].sort((a, b) => simpleName(a).localeCompare(simpleName(b)));
  menu.append(...byName.map((activity) => new Option(simpleName(activity), activity)));
  menu.onchange = () => menu.value && choose(menu.value, true);
  graph.on("tap", "node", (event) => choose(event.target.data("activity"), false));
  const zoomBy = (factor) => () =>
    graph.zoom({ level: graph.zoom() * factor, renderedPosition: { x: graph.width() / 2, y: graph.height() / 2 } });
  document.getElementById("zoom-in").onclick = zoomBy(1.5);
  document.getElementById("zoom-out").onclick = zoomBy(1 / 1.5);
  document.getElementById("fit").onclick = () => graph.fit(PADDING);
  if (nodes.length) choose(drawing.nodes[0].activity, false);
  else panel.append("The app has not been explored yet.");
}


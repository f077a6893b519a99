// A reading of the sample's report, from disk.
"use strict";

const assert = require("node:assert/strict");
const { DARK_PHONE, DESKTOP, audit, run } = require("./harness.cjs");

// What a drawn graph holds, and whether any two of its nodes touch.
function measure(container) {
  const graph = container._cyreg.cy;
  const boxes = graph.nodes().map((node) => node.boundingBox({ includeLabels: false }));
  const touch = (a, b) => a !== b && a.x1 < b.x2 && b.x1 < a.x2 && a.y1 < b.y2 && b.y1 < a.y2;
  return {
    nodes: graph.nodes().length,
    edges: graph.edges().length,
    overlap: boxes.some((a) => boxes.some((b) => touch(a, b))),
    nodeWidth: graph.nodes()[0].renderedWidth(),
  };
}

run(async (facts, open) => {
  const page = await open(DESKTOP);
  await page.goto(`${facts.root}index.html`);
  await page.locator("#about-page h3").waitFor();
  assert.equal(await page.textContent("h1"), facts.appName);

  const { nodeWidth, ...graph } = await page.locator("#graph").evaluate(measure);
  assert.deepEqual(graph, { nodes: 331, edges: 330, overlap: false });
  assert.ok(nodeWidth >= 12, `with the whole graph in view, a node is ${nodeWidth} pixels wide`);
  await page.selectOption("#activity", "org.example.RecipeActivity");
  assert.ok((await page.textContent("#about-activity")).includes(facts.hostile));
  await page.locator("#about-activity a", { hasText: "verified links" }).click();

  await page.click("#more");
  await page.locator("#rows button", { hasText: "injected" }).first().click();
  await page.locator("#about-page h3", { hasText: "injected" }).waitFor();
  const [path, shortcut] = await page.locator("#about-page .steps").all();
  assert.deepEqual(await path.locator("li").allTextContents(), ["launch the app", "scroll a view", `tap "${facts.hostile}"`]);
  assert.deepEqual(await shortcut.locator("li").allTextContents(), ["launch the app", "start RecipeActivity"]);
  const states = await page.locator(".states").evaluate(measure);
  assert.deepEqual([states.nodes, states.edges], [2, 1]);

  await page.locator("[data-outcome=Failed]").click();
  assert.deepEqual(await page.locator("#rows b").allTextContents(), ["Secret failed"]);
  await page.click(".incident summary");
  assert.equal(await page.textContent(".incident pre"), `at ${facts.hostile}`);
  assert.deepEqual(await page.locator(".bars").first().locator("td:last-child").allTextContents(), ["1", "1"]);
  await audit(page);

  const phone = await open(DARK_PHONE);
  await phone.goto(`${facts.root}index.html`);
  await phone.locator("#about-page h3").waitFor();
  await audit(phone);
});

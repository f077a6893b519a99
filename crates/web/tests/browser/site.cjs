// A visit to the sample site, wherever it is: on nginx, on our server or on disk.
"use strict";

const assert = require("node:assert/strict");
const { DARK_PHONE, DESKTOP, audit, run } = require("./harness.cjs");

async function follow(page, target) {
  await Promise.all([page.waitForEvent("load"), target.click()]);
}

async function search(page, query) {
  await page.fill("input[name=q]", query);
  await follow(page, page.locator("form button"));
  await page.locator("#outcome", { hasText: "found" }).waitFor();
  return page.locator("#results b").allTextContents();
}

async function browse(page, facts) {
  await page.goto(`${facts.root}index.html`);
  assert.equal(await page.textContent("h1"), facts.appName);
  await audit(page);

  await follow(page, page.locator(".sections a", { hasText: "Home" }));
  await follow(page, page.locator("a[rel=next]"));
  assert.equal(await page.textContent(".pager span"), "Page 2 of 2");
  await follow(page, page.locator(".cards a").first());
  await follow(page, page.locator("a[rel=up]"));
  await follow(page, page.locator(".group header a"));
  assert.equal(await page.textContent("h1"), "Home");
  await follow(page, page.locator(".rows a", { hasText: "injected" }));
  assert.equal(await page.textContent("h1"), facts.hostile);
  assert.equal(await page.getAttribute("meta[property='og:title']", "content"), facts.hostile);
  assert.equal(await page.getAttribute("link[rel=canonical]", "href"), facts.hostileUrl);
  const description = JSON.parse(await page.textContent("script[type='application/ld+json']"));
  assert.deepEqual([description.name, description.potentialAction["@type"]], [facts.hostile, "ViewAction"]);
  assert.equal(await page.locator(".phone").evaluate((image) => image.decode().then(() => image.naturalWidth)), 540);
  assert.equal(await page.getAttribute("#open", "href"), await page.getAttribute("#store", "href"));
  await audit(page);
}

async function scanQrCode(page) {
  await page.evaluate(require("node:fs").readFileSync(require.resolve("jsqr"), "utf8"));
  return page.locator(".qr img").evaluate(async (image) => {
    image.scrollIntoView();
    await image.decode();
    const canvas = new OffscreenCanvas(400, 400).getContext("2d");
    canvas.drawImage(image, 0, 0, 400, 400);
    return jsQR(canvas.getImageData(0, 0, 400, 400).data, 400, 400)?.data;
  });
}

async function searchInEveryScript(page, facts) {
  await page.goto(`${facts.root}search.html`);
  for (const [query, titles] of facts.searches) {
    assert.deepEqual(await search(page, query), titles, query);
    assert.equal(await page.inputValue("input[name=q]"), query);
  }
  await audit(page);
  const recipes = await search(page, "recipe 7");
  assert.equal(recipes[0], "Recipe 7");
  assert.equal((await search(page, "simm")).length, 20);
  assert.equal(await page.textContent("#outcome"), "60 pages found");
  if (facts.host === "server") {
    await follow(page, page.locator("a[rel=next]"));
    assert.equal(await page.textContent(".pager span"), "Page 2 of 3");
    return;
  }
  await page.click("#more");
  await page.locator("#results li").nth(39).waitFor();
  for (const [text, expected] of facts.terms) {
    assert.deepEqual(await page.evaluate((text) => terms(text), text), expected);
  }
}

async function arriveOnAPhone(page, facts) {
  await page.goto(`${facts.root}${facts.arabicByQuery}&utm_source=chat`, { waitUntil: "commit" });
  await page.locator("#open").waitFor();
  await audit(page);
  assert.equal(await page.getAttribute("#open", "href"), facts.arabicIntent);
  assert.equal(await page.locator("h1").evaluate((heading) => getComputedStyle(heading).direction), "rtl");
  assert.equal(await page.isVisible(".qr"), false);
  await page.goto(`${facts.root}org.example.RecipeActivity/index.html`);
  await audit(page);
  await page.goto(facts.hostileUrl.replace(/.*\/links\//, facts.root));
  await audit(page);
  const item = `${facts.template}?name=$%26;end&lang=en`;
  await page.goto(facts.root + item);
  await audit(page);
  assert.equal(await page.getAttribute("#open", "href"), facts.arabicIntent.replace(/(?<=links\/).*(?=#)/, () => item));
}

async function readWithoutScripts(page, facts) {
  await page.goto(`${facts.root}index.html`);
  await follow(page, page.locator(".minor a", { hasText: "北京烤鸭" }));
  assert.equal(await page.textContent(".text p"), "我们在北京吃烤鸭");
  assert.match(await page.getAttribute("#open", "href"), /^intent:/);
}

run(async (facts, open) => {
  const desktop = await open(DESKTOP);
  await browse(desktop, facts);
  if (facts.host !== "disk") {
    assert.equal(await scanQrCode(desktop), facts.hostileUrl);
    await readWithoutScripts(await open({ ...DESKTOP, javaScriptEnabled: false }), facts);
    await arriveOnAPhone(await open(DARK_PHONE), facts);
  }
  await searchInEveryScript(desktop, facts);
  if (facts.host === "nginx") {
    await desktop.goto(`${facts.root}${facts.goneByQuery}`, { waitUntil: "commit" });
    await desktop.locator("h1", { hasText: "This page is gone" }).waitFor();
    await audit(desktop);
  }
});

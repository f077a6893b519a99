// Starts Chromium for a scenario, and fails it on anything that a careful visitor would notice.
"use strict";

const assert = require("node:assert/strict");
const axe = require("axe-core");
const { chromium } = require("playwright-core");

const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];
const ANDROID = "Mozilla/5.0 (Linux; Android 15) AppleWebKit/537.36 Chrome/140.0.0.0 Mobile Safari/537.36";

exports.DESKTOP = { viewport: { width: 1280, height: 900 }, colorScheme: "light" };
exports.DARK_PHONE = {
  viewport: { width: 360, height: 740 },
  colorScheme: "dark",
  isMobile: true,
  hasTouch: true,
  userAgent: ANDROID,
};

// Checks the page as it stands: accessible, no wider than the window, and with the app's text inert.
exports.audit = async (page) => {
  await page.waitForLoadState();
  await page.evaluate(axe.source);
  const findings = await page.evaluate(async () => {
    const { violations } = await axe.run({ resultTypes: ["violations"], preload: false });
    const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    return {
      serious: serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
      tooWide: document.documentElement.scrollWidth > document.documentElement.clientWidth,
      injected: document.querySelectorAll("[data-injected]").length + (window.injected ?? 0),
    };
  });
  assert.deepEqual(findings, { serious: [], tooWide: false, injected: 0 }, `${page.url()} ${JSON.stringify(findings)}`);
};

// Calls `scenario` with the test's facts and a function that opens a page on a device.
exports.run = async (scenario) => {
  const facts = JSON.parse(process.argv[2]);
  const browser = await chromium.launch({ executablePath: facts.chromium, args: FLAGS, timeout: 300_000 });
  const problems = [];
  const open = async (device) => {
    const page = await browser.newPage(device);
    page.setDefaultTimeout(60_000);
    page.on("console", (message) => message.type() === "error" && problems.push(`${page.url()}: ${message.text()}`));
    page.on("pageerror", (error) => problems.push(`${page.url()}: ${error.stack}`));
    page.on("request", (request) => {
      const url = request.url();
      if (!url.startsWith(facts.root) && !url.startsWith("data:")) problems.push(`a request left the site: ${url}`);
    });
    return page;
  };
  try {
    await scenario(facts, open);
  } finally {
    await browser.close();
    assert.deepEqual(problems, []);
  }
};

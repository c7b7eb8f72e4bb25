// Opens each report in `reports` in a real browser, as wide as a desktop and as narrow as a phone.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
after(() => browser.close());

/** The tables that need scrolling sideways, and the cells and labels that do not fit their place. */
function cutOff() {
  const boxes = [...document.querySelectorAll(".scroll, td, dd")];
  const labels = [...document.querySelectorAll("figure text")].filter((text) => {
    const [own, figure] = [text, text.closest("figure")].map((it) => it?.getBoundingClientRect());
    return own && figure && own.width > 0 && (own.left < figure.left - 4 || own.right > figure.right + 4);
  });
  const faults = [...boxes.filter((box) => box.scrollWidth > box.clientWidth + 1), ...labels];
  return faults.map((fault) => fault.textContent?.slice(0, 60));
}

test("a pair of right-to-left names runs from left to right", async () => {
  const page = await browser.newPage({ offline: true });
  await page.goto(pathToFileURL("reports/right-to-left/report.html").href);
  const lefts = await page.locator(".recommendation .names span").first().evaluate((pair) => {
    const text = /** @type {Text} */ (pair.firstChild);
    return [1, text.data.indexOf("→"), text.length - 2].map((place) => {
      const letter = new Range();
      letter.setStart(text, place);
      letter.setEnd(text, place + 1);
      return letter.getBoundingClientRect().left;
    });
  });
  assert.ok(lefts[0] < lefts[1] && lefts[1] < lefts[2], `${lefts}`);
});

const reports = readdirSync("reports");
assert.notEqual(reports.length, 0);

for (const report of reports) {
  for (const width of [1200, 375]) {
    test(`${report} at ${width} pixels`, async () => {
      const url = pathToFileURL(`reports/${report}/report.html`).href;
      const page = await browser.newPage({ viewport: { width, height: 800 }, offline: true });
      /** @type {string[]} */
      const faults = [];
      page.on("console", (message) => faults.push(message.text()));
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("request", (request) => request.url() === url || faults.push(request.url()));
      await page.goto(url);
      assert.match(await page.locator("h2").first().innerText(), /^Recommendation/);
      for (const summary of await page.locator("summary").all()) await summary.click();
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
      assert.deepEqual(await page.evaluate(cutOff), []);

      assert.equal(await page.locator("figure > svg:visible").count(), await page.locator("figure").count());
      const figures = page.locator("section", { hasText: /AC-WC curve|Price of robustness/ }).locator("svg[role]:visible");
      const spot = figures.locator('[data-plan="B"] .spot');
      await spot.scrollIntoViewIfNeeded();
      await page.evaluate(() => new Promise(requestAnimationFrame));
      await spot.hover();
      assert.match(await page.locator("#tip:visible").innerText(), /^B.*: (best in the worst case|safe whatever happens)\n.*\d/);

      /** @param {string} plan */
      const opacities = (plan) =>
        figures
          .locator(`[data-plan="${plan}"]`)
          .evaluateAll((parts) => [...new Set(parts.map((part) => getComputedStyle(part).opacity))]);
      await spot.click();
      assert.deepEqual([await opacities("A"), await opacities("B")], [["0.15"], ["1"]]);
      assert.match(await page.locator(".choice tr.picked").innerText(), /strict/);
      await page.locator('button[data-plan="A"]').first().press("Enter");
      assert.deepEqual([await opacities("A"), await opacities("B")], [["1"], ["0.15"]]);
      await page.keyboard.press("Escape");
      assert.deepEqual(await opacities("B"), ["1"]);
      assert.deepEqual(faults, []);
    });
  }
}

// Drags the map of the workbench at the given address, with sites folded and open, and prints each frame's milliseconds.

import { chromium } from "playwright-core";

const STEPS = 120;

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
await page.goto(process.argv[2]);
await page.locator("body[aria-busy='false']").waitFor({ timeout: 600_000 });

const frames = [];
for (let round = 0; round < 2; round++) {
  await page.getByRole("button", { name: "Fold sites" }).click();
  await page.waitForTimeout(1000);
  const before = await page.locator("#dots").boundingBox();
  await page.mouse.move(620, 300);
  await page.mouse.down();
  const times = await page.evaluateHandle(() => {
    /** @type {number[]} */
    const seen = [];
    /** @param {number} time */
    const record = (time) => {
      seen.push(time);
      requestAnimationFrame(record);
    };
    requestAnimationFrame(record);
    return seen;
  });
  for (let step = 1; step <= STEPS; step++) {
    const angle = (4 * Math.PI * step) / STEPS;
    await page.mouse.move(450 + 150 * Math.cos(angle), 300 + 150 * Math.sin(angle));
  }
  const seen = await times.jsonValue();
  await page.mouse.up();
  if ((await page.locator("#dots").boundingBox())?.x === before?.x) throw new Error("the map did not move");
  frames.push(...seen.slice(1).map((time, at) => time - seen[at]));
}
await browser.close();
console.log(JSON.stringify(frames));

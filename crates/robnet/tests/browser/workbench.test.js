// The workbench, used as a planner uses it.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { amount, countLines, Desk, find, FIXTURES, HOSTILE, press, rowsOf, settled } from "./desk.js";

/** @typedef {import("./desk.js").Page} Page */

const GERMANY = "@examples/germany.xlsx --gamma 10 --max-utilization 0.8";

/** @type {(desk: Desk, flags?: string) => Promise<Page>} */
const start = async (desk, flags = GERMANY) => desk.open((await desk.serve(flags)).address);

/** @type {(page: Page) => import("playwright-core").Locator} */
const table = (page) => page.locator("#tables .data:visible");

/** @type {(page: Page) => Promise<string[]>} */
const changes = (page) => page.locator("#changes li span").allTextContents();

/** @type {(page: Page) => Promise<string | null>} */
const worst = (page) => page.locator("#worst strong").textContent();

/** @type {(page: Page, action: string, fields: Record<string, string>) => Promise<void>} */
async function submit(page, action, fields) {
  const form = page.getByRole("form", { name: action });
  for (const [name, text] of Object.entries(fields)) await form.locator(`[name=${name}]`).fill(text);
  await form.getByRole("button").click();
  await settled(page);
}

/** The rows of each table that `command` reports, as its report shows them. @param {Desk} desk @param {string} command */
async function reported(desk, command) {
  desk.runInShell(`${command} --report out.html`);
  // The page holds these rows before its script runs, so their digits are the command's own.
  const page = await desk.open("out.html");
  await page.setContent(desk.read("out.html").replaceAll(/<script.*?<\/script>/gs, ""));
  return Promise.all((await page.locator("section.table").all()).map(rowsOf));
}

test("every figure equals the command's, after each kind of edit", async (t) => {
  const desk = new Desk(t);
  const page = await start(desk);
  await page.getByText("Add a link").click();
  await submit(page, "Add link", { from: "Essen", to: "Frankfurt", capacity: "2x100G", weight: "35" });
  await page.getByText("Add a demand").click();
  await submit(page, "Add demand", { from: "Ulm", to: "Berlin", value: "12" });
  await page.getByText("Scale traffic").click();
  await submit(page, "Scale", { factor: "1.1" });
  await find(page, "Hannover-Leipzig");
  await submit(page, "Set weight", { weight: "25" });
  await submit(page, "Set capacity", { capacity: "40G" });
  await find(page, "Rhine crossing");
  await press(page, "Drain");
  await find(page, "Norden");
  await press(page, "Fail");
  await press(page, "Settings");
  await submit(page, "Apply", { gamma: "4" });
  assert.equal((await changes(page)).length, 7);

  await page.locator("#name").click();
  await page.keyboard.press("Escape");
  await desk.download(page, () => press(page, "Save"));
  const command = (await page.locator("footer code").textContent()) ?? "";
  const printed = desk.runInShell(command);
  assert.ok(printed.includes(`fullest   ${await worst(page)}`), printed);
  const warnings = printed.split("\n").filter((line) => line.startsWith("warning"));
  assert.deepEqual(
    await page.locator("#summary .warning").allTextContents(),
    warnings.map((line) => line.replace(/warning +/, "")),
  );

  const [failures, links, demands] = await reported(desk, command);
  const [normal] = await reported(desk, command.replace(" --failures links,risks", ""));
  /** @type {(rows: Record<string, string | null>[], ...headings: string[]) => string[]} */
  const columns = (rows, ...headings) =>
    rows.map((row) => headings.map((heading) => row[heading] ?? assert.fail(heading)).join()).sort();
  const ours = await rowsOf(table(page));
  assert.deepEqual(
    columns(ours, "link", "from", "worst load (Gbit/s)", "capacity (Gbit/s)", "worst", "worst after"),
    columns(links, "link", "from", "needs (Gbit/s)", "installed (Gbit/s)", "full", "worst after"),
  );
  assert.deepEqual(columns(ours, "link", "from", "normal"), columns(normal, "link", "from", "full"));
  await press(page, "Failures");
  const harms = ["failure", "fullest link", "full", "demands cut off", "cut off (Gbit/s)"];
  assert.deepEqual(columns(await rowsOf(table(page)), ...harms), columns(failures, ...harms));

  await press(page, "Demands");
  const { demand } = demands[0];
  await table(page)
    .getByLabel("Filter by demand")
    .fill(demand ?? "");
  const figures = ["demand", "value (Gbit/s)", "deviation (Gbit/s)", "delay (ms)"];
  assert.deepEqual(columns(await rowsOf(table(page)), ...figures), columns([demands[0]], ...figures));
});

test("a link leads to its failure, its demands and their paths", async (t) => {
  const page = await start(new Desk(t));
  await press(page, "155.3%");
  const filling = await rowsOf(page.locator("#explained table"));
  assert.equal(
    filling.reduce((sum, row) => sum + amount(row["on this link"]), 0),
    155.25,
  );
  await page.locator("#explained tbody tr").first().click();
  await settled(page);
  assert.equal(await page.locator("#caption").textContent(), "Load after the failure of risk Rhine crossing");
  assert.match(
    (await page.locator("#chosen").textContent()) ?? "",
    /Essen → Dortmund.*Its delay is [\d.]+ ms, against/,
  );
  assert.equal(await countLines(page, "cut"), 4);
  assert.equal((await rowsOf(table(page)))[0]["this failure"], "155.3%");
});

test("the keyboard alone cuts a link, shows the difference and takes it back", async (t) => {
  const page = await start(new Desk(t));
  await page.keyboard.press("/");
  await page.keyboard.type("frankfurt-k");
  await page.keyboard.press("Enter");
  await settled(page);
  /** @type {(label: string, key: string) => Promise<void>} */
  async function reach(label, key) {
    for (let step = 0; step < 40; step++) {
      await page.keyboard.press(key);
      if ((await page.evaluate(() => document.activeElement?.textContent)) !== label) continue;
      await page.keyboard.press("Enter");
      return settled(page);
    }
    assert.fail(`${key} does not reach ${label}`);
  }
  await reach("Fail", "Tab");
  assert.deepEqual(await changes(page), ["fail link Frankfurt-Koeln"]);
  assert.equal(await page.locator("#worst small").textContent(), "was 155.3%");
  await reach("Difference", "Shift+Tab");
  assert.ok((await countLines(page, "rose-far")) + (await countLines(page, "rose")) > 0);
  await page.keyboard.press("Control+z");
  await settled(page);
  assert.deepEqual([await changes(page), await worst(page), await countLines(page, "cut")], [[], "155.3%", 0]);
});

test("a bad edit gets a message beside its field, and changes nothing", async (t) => {
  const page = await start(new Desk(t));
  await find(page, "Essen-Dortmund");
  await submit(page, "Set weight", { weight: "heavy" });
  const field = page.locator(".field", { has: page.locator("[name=weight][aria-invalid=true]") });
  assert.equal(await field.locator(".error").textContent(), `the weight must be a number, but is "heavy"`);
  assert.deepEqual([await changes(page), await field.locator("input").inputValue()], [[], "heavy"]);
});

test("what to buy is shown on the map, and taken in part or whole", async (t) => {
  const desk = new Desk(t);
  const page = await start(desk);
  await press(page, "Decide");
  await press(page, "Find what to buy");
  await page.getByRole("button", { name: "Proposal", pressed: true }).waitFor();
  const count = await page.locator("#parts tr").count();
  assert.equal(await page.locator(".lead").textContent(), `Upgrade ${count} links, for 146,688.`);
  assert.equal(await countLines(page, "new"), 2 * count);
  await page.getByText("Download proposal").click();
  assert.equal(await desk.download(page, () => press(page, "Bill")), "bill.xlsx");
  await press(page, "Take Hannover-Frankfurt");
  assert.equal((await changes(page)).length, 1);
  await press(page, "Take all");
  assert.equal((await changes(page)).length, count);
  assert.ok(amount(await worst(page)) <= 80);
});

test("a search for weights is stopped, and its best becomes a configuration", async (t) => {
  const desk = new Desk(t);
  const page = await start(desk, "@backbones/germany50.json --metric unit --default-capacity 200");
  await press(page, "Decide");
  await submit(page, "Find better weights", { max_links: "", seconds: "3600" });
  await page.getByText("best so far").waitFor();
  await press(page, "Stop");
  await page.getByText("Download proposal").click();
  const save = () => page.locator(".proposal").getByText("Configuration for Junos").click();
  assert.ok(desk.read(await desk.download(page, save)).includes("rollback/"));
});

test("a reload, a second tab and a restart have the same edits", async (t) => {
  const desk = new Desk(t);
  const server = await desk.serve(GERMANY);
  const [first, second] = [await desk.open(server.address), await desk.open(server.address)];
  await find(first, "Ulm");
  await press(first, "Drain");
  await second.getByText("drain node Ulm").first().waitFor();
  await first.reload();
  await settled(first);
  assert.deepEqual(await changes(first), ["drain node Ulm"]);
  await server.stop();
  await first.getByText("robnet does not answer").waitFor();
  assert.deepEqual(await changes(await start(desk)), ["drain node Ulm"]);
});

test("without a file it offers the example, and shows how a dropped file was read", async (t) => {
  const desk = new Desk(t);
  const page = await start(desk, "");
  await press(page, "Open the example");
  await page.locator("#worst").getByText("155.3%").waitFor();

  const quoted = `"${HOSTILE.replaceAll('"', '""')}"`;
  /** @type {(name: string, text: string) => Promise<void>} */
  async function drop(name, text) {
    const dataTransfer = await page.evaluateHandle(
      ([own, content]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([content], own));
        return transfer;
      },
      [name, text],
    );
    await page.dispatchEvent("body", "drop", { dataTransfer });
  }
  await drop(
    "circuits.csv",
    `id,A-end,Z-end,bandwidth,metric,colour\n${quoted},${quoted},b,10,1,red\ntwin,${quoted},b,10,1,red\n`,
  );
  await page.locator("dialog .error").getByText("circuits.csv").waitFor();
  await drop("traffic.csv", `from,to,value\n${quoted},b,5\n`);
  await page.locator("#name").getByText("circuits").waitFor();
  await settled(page);
  const read = await rowsOf(page.locator("#tables .columns table").first());
  assert.deepEqual(
    read.map((row) => row["read as"]),
    ["id", "from", "to", "capacity", "metric", "not used"],
  );
  await find(page, "onerror");
  assert.equal(await page.locator("#chosen h3").textContent(), `Router ${HOSTILE}`);
  assert.deepEqual([await page.locator("img").count(), await worst(page)], [0, "50.0%"]);
  await press(page, "Fail");
  assert.deepEqual([await changes(page), await worst(page)], [[`fail node ${HOSTILE}`], "0%"]);

  await press(page, "Open…");
  await page.locator("#open-files").setInputFiles(join(FIXTURES, "examples/germany.xlsx"));
  await page.locator("#name").getByText("germany").waitFor();
});

test("sites fold into one dot that shows what is wrong within, and parallel links stay apart", async (t) => {
  const desk = new Desk(t);
  const sites = Array.from({ length: 30 }, (_, site) => site);
  const nodes = sites.flatMap((site) =>
    ["a", "b"].map((role) => ({ id: `s${site}-${role}`, lon: site % 6, lat: 45 + Math.floor(site / 6) })),
  );
  /** @type {(id: string, from: string, to: string) => object} */
  const link = (id, from, to) => ({ id, from, to, capacity: 10, weight: 1 });
  const links = sites.flatMap((site) => [
    link(`in${site}`, `s${site}-a`, `s${site}-b`),
    ...["a", "b"].map((role) => link(`${role}${site}`, `s${site}-${role}`, `s${(site + 1) % 30}-${role}`)),
  ]);
  desk.write("net.json", {
    format: "robnet-instance/1",
    name: "ring",
    nodes,
    links,
    demands: [{ id: "d", from: "s0-a", to: "s0-b", value: 12 }],
  });
  const page = await start(desk, "net.json");
  await press(page, "Normal");
  const lines = (await page.locator("#links .idle").getAttribute("d"))?.split("M").slice(1) ?? [];
  assert.deepEqual([lines.length, new Set(lines).size], [120, 120]);
  assert.deepEqual([await page.locator("#dots .holds-over").count(), await countLines(page, "over")], [1, 0]);
  assert.ok(await page.locator(".land").getAttribute("d"));
  await press(page, "Fold sites");
  assert.deepEqual([await page.locator("#dots .site").count(), await countLines(page, "over")], [0, 1]);
});

test("a table of limits is checked after each edit, and purchases keep it", async (t) => {
  const page = await start(new Desk(t), "@examples/services.xlsx --limits @examples/policy.csv --gamma 10");
  const verdict = (await page.locator("#summary").getByText("Table of limits").textContent()) ?? "";
  await press(page, "Breaches");
  assert.equal(verdict, `Table of limits: BROKEN: ${(await rowsOf(table(page).last())).length} breaches.`);
  await press(page, "Decide");
  await press(page, "Find what to buy");
  await press(page, "Take all");
  const breaches = await rowsOf(table(page).last());
  assert.deepEqual(new Set(breaches.map((row) => row.limit)), new Set(["a route for each demand"]));
});

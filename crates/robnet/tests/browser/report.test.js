// The offline report.

import assert from "node:assert/strict";
import { test } from "node:test";
import { cellTest } from "../../../robnet-report/web/view/filter.js";
import { amount, countLines, Desk, find, HOSTILE, press, rowsOf } from "./desk.js";

const GERMANY = "@examples/germany.xlsx --gamma 10 --failures links,risks";

/** @type {(page: import("./desk.js").Page, title: string) => import("playwright-core").Locator} */
const section = (page, title) =>
  page.locator("section.table", { has: page.getByRole("heading", { name: title, exact: true }) });

/** @type {(rows: Record<string, string | null>[], heading: string) => number} */
const sum = (rows, heading) => rows.reduce((sofar, row) => sofar + amount(row[heading]), 0);

for (const routing of ["static", "affine"]) {
  test(`under ${routing} routing a click on a link shows what fills it, and a demand its paths`, async (t) => {
    const desk = new Desk(t);
    const plan = JSON.parse(
      desk.run(`design @small/abilene-10.json --routing ${routing} --gamma 2 --report out.html --json`),
    );
    const page = await desk.open("out.html");
    const [x, y] = await page
      .locator("#links .link")
      .last()
      .evaluate((/** @type {SVGPathElement} */ line) => {
        const at = line.getPointAtLength(20).matrixTransform(line.getScreenCTM() ?? undefined);
        return [at.x, at.y];
      });
    await page.mouse.click(x, y);
    const [chosen] = await section(page, "Links").locator("tr[aria-current] td").allTextContents();
    assert.equal(await page.locator("#details h3").textContent(), `Link ${chosen}`);
    const load = sum(await rowsOf(page.locator("#details table")), "on this link");
    /** @type {{link: string, capacity: number}[]} */
    const capacities = plan.capacities;
    assert.ok(capacities.some(({ link, capacity }) => link === chosen && Math.abs(capacity - load) < 1e-3 * load));
    await page.locator("#details tbody tr").first().click();
    assert.ok(Math.abs(sum(await rowsOf(page.locator("#details table")), "share") - 100) < 0.5);
    assert.ok((await page.locator("#marks .mark").count()) > 0);
  });
}

test("tables sort, filter by column and export", async (t) => {
  const desk = new Desk(t);
  desk.write("links.csv", "from,to\na,b\nb,c\n");
  desk.write("demands.csv", "id,from,to,value\nx,a,b,9\n=y,a,c,100\nz,b,c,20\n");
  desk.run("design links.csv --demands demands.csv --uncertainty nominal --report out.html");
  const page = await desk.open("out.html");
  const demands = section(page, "Demands");
  const names = async () => (await rowsOf(demands)).map((row) => row.demand).join();
  await press(page, "value");
  assert.equal(await names(), "=y,z,x");
  await press(page, "value");
  assert.equal(await names(), "x,z,=y");
  await demands.getByLabel("Filter by value").fill(">10");
  assert.equal(await names(), "z,=y");
  await demands.getByLabel("Filter by from").fill("A");
  const saved = await desk.download(page, () => demands.getByText("Save as CSV").click());
  assert.deepEqual(desk.read(saved).split("\n").slice(1), [`"'=y","a","c",100,1`, ""]);
});

test("a filter compares shares as they are shown", () => {
  const passing = (/** @type {string} */ typed) =>
    [0.5, 0.80004, 1.5525, null].filter(cellTest(typed, true, true) ?? (() => false));
  assert.deepEqual([">80", ">= 80%", "155.3", "10..60"].map(passing), [[1.5525], [0.80004, 1.5525], [1.5525], [0.5]]);
  assert.equal(cellTest("high", true, true), null);
});

test("views change the map", async (t) => {
  const desk = new Desk(t);
  desk.run("migrate @small/idle-cycle.json --report periods.html");
  let page = await desk.open("periods.html");
  for (const expected of ["kept", "new,removed", "kept"]) {
    await press(page, "Next");
    const kinds = ["new", "kept", "removed"];
    const counts = await Promise.all(kinds.map((kind) => countLines(page, kind)));
    assert.equal(kinds.filter((_, at) => counts[at] > 0).join(), expected);
  }
  desk.write("links.csv", "from,to,capacity,metric\na,b,1,1\na,c,10,1\nc,b,10,1\n");
  desk.write("demands.csv", "from,to,value\na,b,2\n");
  desk.run("weights links.csv --demands demands.csv --report weights.html");
  page = await desk.open("weights.html");
  assert.deepEqual([await countLines(page, "over"), await countLines(page, "idle")], [0, 4]);
  await press(page, "Before");
  assert.deepEqual([await countLines(page, "over"), await countLines(page, "idle")], [1, 5]);
});

test("names stay text", async (t) => {
  const desk = new Desk(t);
  const ends = { id: HOSTILE, from: HOSTILE, to: "b" };
  const nodes = [{ id: HOSTILE }, { id: "b" }];
  desk.write("net.json", {
    format: "robnet-instance/1",
    name: HOSTILE,
    nodes,
    links: [ends],
    demands: [{ ...ends, value: 2 }],
  });
  desk.run("design net.json --report out.html");
  const page = await desk.open("out.html");
  for (const row of await page.locator("section.table tbody tr").all()) await row.click();
  assert.equal(await page.locator("#details h3").textContent(), `Demand ${HOSTILE}`);
  assert.equal(await page.locator("img").count(), 0);
});

test("each of 900 failures opens its own map, and lists what it cuts off", async (t) => {
  const desk = new Desk(t);
  const leaves = Array.from({ length: 900 }, (_, leaf) => leaf);
  desk.write(
    "links.csv",
    `id,from,to,capacity,metric\n${leaves.map((leaf) => `e${leaf},hub,n${leaf},1000,1`).join("\n")}`,
  );
  desk.write(
    "demands.csv",
    `id,from,to,value\n${leaves.map((leaf) => `d${leaf},hub,n${leaf},${leaf + 1}`).join("\n")}`,
  );
  desk.run("simulate links.csv --demands demands.csv --failures links --report out.html");
  const page = await desk.open("out.html");
  assert.ok(desk.read("out.html").length < 300_000);
  for (const leaf of [0, 450, 898, 899]) {
    await section(page, "Failures").getByLabel("Filter by failure").fill(`link e${leaf}`);
    await section(page, "Failures").locator("tbody tr").first().click();
    assert.equal(await page.locator("#details h3").textContent(), `link e${leaf}`);
    assert.deepEqual(await rowsOf(page.locator("#details table").first()), [
      { demand: `d${leaf}`, value: `${leaf + 1}` },
    ]);
    assert.equal(await countLines(page, "cut"), 2);
  }
});

test("a failure's map has the figures of its row, and each demand that fills a link crosses it", async (t) => {
  const desk = new Desk(t);
  desk.run(`simulate ${GERMANY} --report out.html`);
  const page = await desk.open("out.html");
  const failures = await rowsOf(section(page, "Failures"));
  for (const row of [0, 1, failures.length - 1]) {
    await section(page, "Failures").locator("tbody tr").nth(row).click();
    const [fullest] = await rowsOf(page.locator("#details table").last());
    assert.equal(fullest.full, failures[row].full);
  }
  const links = await rowsOf(section(page, "Links"));
  for (const [row, { link, from, to }] of links.slice(0, 3).entries()) {
    await section(page, "Links").locator("tbody tr").nth(row).click();
    for (const demand of [0, 1, 2]) {
      await page.locator("#details tbody tr").nth(demand).click();
      assert.ok((await page.locator("#details table").textContent())?.includes(`${from} → ${to}`));
      assert.ok((await countLines(page, "cut")) > 0);
      await press(page, `Back to ${link}`);
    }
  }
});

test("the keyboard enters a table, opens a row and leaves", async (t) => {
  const desk = new Desk(t);
  desk.run(`simulate ${GERMANY} --report out.html`);
  const page = await desk.open("out.html");
  await section(page, "Failures").locator("input").last().focus();
  for (const key of ["Tab", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  assert.equal(await page.locator("#details h3").textContent(), (await rowsOf(section(page, "Failures")))[1].failure);
  await page.keyboard.press("Tab");
  assert.equal(await section(page, "Links").locator(":focus").count(), 1);
});

test("the legend has the map's colours, a narrow window has the whole map, and tables follow it", async (t) => {
  const desk = new Desk(t);
  desk.run(`simulate ${GERMANY} --report out.html`);
  const page = await desk.open("out.html", { width: 380, height: 700 });
  const strokes = await page
    .locator(".link.over")
    .evaluateAll((lines) => lines.map((line) => getComputedStyle(line).stroke));
  assert.deepEqual(strokes, [strokes[0], strokes[0]]);
  await section(page, "Failures").locator("tbody tr").first().click();
  const dots = await page.locator("#dots").boundingBox();
  assert.ok(dots && dots.x >= 0 && dots.y >= 0 && dots.x + dots.width <= 380 && dots.y + dots.height <= 700);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 380);

  await find(page, "Hamburg");
  await page.getByLabel("Only what the map shows").check();
  await press(page, "Zoom in");
  await press(page, "Zoom in");
  await section(page, "Links").getByText("out of").waitFor();
});

test("a bill has its total, and the map shows what is bought", async (t) => {
  const desk = new Desk(t);
  desk.run(`design ${GERMANY} --routing igp --modules --max-utilization 0.8 --report out.html`);
  const page = await desk.open("out.html");
  const bill = await rowsOf(section(page, "Bill"));
  assert.equal(await section(page, "Bill").locator("tfoot").textContent(), "Total146,688");
  assert.equal(await countLines(page, "new"), 2 * bill.length);
});

test("a steered demand shows its waypoint", async (t) => {
  const desk = new Desk(t);
  desk.write("links.csv", "from,to,capacity,metric\na,b,10,1\na,c,10,1\nc,b,10,1\n");
  desk.write("demands.csv", "from,to,value\na,b,12\n");
  desk.run("design links.csv --demands demands.csv --routing segment --objective congestion --report out.html");
  const page = await desk.open("out.html");
  await section(page, "Demands").locator("tbody tr").click();
  assert.equal(await page.locator("circle.waypoint").count(), 1);
  assert.deepEqual(
    (await rowsOf(page.locator("#details table"))).map((row) => row.share),
    ["50.0%", "50.0%"],
  );
});

test("under limits each case has the loads of its own classes, and breaks at its own limit", async (t) => {
  const desk = new Desk(t);
  desk.write("links.csv", "id,from,to,capacity,metric\nab,a,b,10,1\nac,a,c,10,1\ncb,c,b,10,1\n");
  desk.write("demands.csv", "id,from,to,value,class\nv,a,b,4,voice\nw,a,b,3,web\n");
  desk.write("limits.csv", "name,classes,failures,max utilization\nnormal,all,none,80%\nvoice,voice,links,50%\n");
  desk.run("check links.csv --demands demands.csv --limits limits.csv --report out.html");
  const page = await desk.open("out.html");
  const [fullest, next] = await rowsOf(section(page, "Links"));
  assert.deepEqual([fullest["of limit"], fullest.load, next["of limit"], next.limit], ["87.5%", "7", "80.0%", "voice"]);
  await section(page, "Failures").getByLabel("Filter by failure").fill("link ab");
  await section(page, "Failures").locator("tbody tr").click();
  await find(page, "ac");
  assert.match((await page.locator("#details").textContent()) ?? "", /It carries up to 4 of 10: 40.0%/);
  assert.deepEqual(
    (await rowsOf(page.locator("#details table"))).map((row) => row.demand),
    ["v"],
  );
  assert.match((await page.locator("#legend").textContent()) ?? "", /above the limit of 50%/);
});

test("a bundle that loses a member has its real load, and a LAN and a group are no routers", async (t) => {
  const desk = new Desk(t);
  const nodes = "Nodes\nname,lan,groups,overloaded\ns,,,\na,,exit,yes\nb,,exit,\nL,yes,,\n";
  const links = "Links\nid,from,to,capacity,metric\nsL,s,L,4x100G,1\naL,a,L,900G,1\nbL,b,L,900G,2\n";
  desk.write("net.csv", `${nodes}\n${links}\nDemands\nfrom,to,value\ns,exit,450G\n`);
  desk.run("simulate net.csv --failures members --report out.html");
  const page = await desk.open("out.html");
  const dots = await Promise.all(
    ["router", "lan", "overloaded"].map((kind) => page.locator(`#dots .${kind}`).getAttribute("d")),
  );
  assert.deepEqual(
    dots.map((data) => data?.match(/M/g)?.length),
    [2, 1, 1],
  );
  await section(page, "Failures").locator("tbody tr").first().click();
  await find(page, "sL");
  assert.match(
    (await page.locator("#details").textContent()) ?? "",
    /It carries up to 450 Gbit.s of 300 Gbit.s: 150.0%/,
  );
});

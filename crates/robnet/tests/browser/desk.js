// A scratch folder in which robnet runs, and its pages in Chromium. ROBNET names the program, and CHROMIUM the browser.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

const ROOT = fileURLToPath(new URL("../../../..", import.meta.url));
const ROBNET = resolve(ROOT, process.env.ROBNET ?? join(process.env.CARGO_TARGET_DIR ?? "target", "debug/robnet"));

export const FIXTURES = join(ROOT, "fixtures");

/** It would run if it were ever taken for markup. */
export const HOSTILE = `=1+1</script><img src=x onerror=document.title='run'><!--"'`;

const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
after(() => browser.close());

export class Desk {
  folder = mkdtempSync(join(tmpdir(), "robnet-"));
  /** @type {(() => unknown)[]} */
  #chores = [];
  /** @type {string[]} */
  #faults = [];

  /** An error in a page's script fails the `test`. @param {import("node:test").TestContext} test */
  constructor(test) {
    test.after(async () => {
      for (const chore of this.#chores.reverse()) await chore();
      rmSync(this.folder, { recursive: true });
      assert.deepEqual(this.#faults, []);
    });
  }

  /** @param {string} name @param {string | object} content */
  write(name, content) {
    writeFileSync(join(this.folder, name), typeof content === "string" ? content : JSON.stringify(content));
  }

  /** @param {string} name */
  read(name) {
    return readFileSync(join(this.folder, name), "utf8");
  }

  /** `@` stands for the folder of the fixtures. @param {string} line */
  #words(line) {
    return line.split(" ").map((word) => word.replace("@", `${FIXTURES}/`));
  }

  /** The output of a command that must succeed. @param {string} line */
  run(line) {
    const ran = spawnSync(ROBNET, this.#words(line), { cwd: this.folder, encoding: "utf8", maxBuffer: 1 << 28 });
    assert.equal(ran.status, 0, `${line}: ${ran.error ?? ran.stderr}`);
    return ran.stdout;
  }

  /** The same for a line that a page shows, as a shell reads it. @param {string} line */
  runInShell(line) {
    const script = `robnet() { "$0" "$@"; }; ${line}`;
    const ran = spawnSync("sh", ["-c", script, ROBNET], { cwd: this.folder, encoding: "utf8", maxBuffer: 1 << 28 });
    assert.equal(ran.status, 0, `${line}: ${ran.stderr}`);
    return ran.stdout;
  }

  /** Starts `robnet serve`. @param {string} flags */
  async serve(flags) {
    const words = this.#words(`serve --no-open ${flags}`.trim());
    const env = { ...process.env, XDG_STATE_HOME: join(this.folder, "state"), TMPDIR: this.folder };
    const server = spawn(ROBNET, words, { cwd: this.folder, env, stdio: ["ignore", "pipe", "inherit"] });
    const ended = once(server, "exit");
    const stop = async () => {
      server.kill("SIGKILL");
      await ended;
    };
    this.#chores.push(stop);
    const [address] = await Promise.race([once(createInterface(server.stdout), "line"), ended]);
    assert.match(String(address), /^http:/);
    return { address: String(address), stop };
  }

  /** Opens an address, or a file of this desk. @param {string} target */
  async open(target, viewport = { width: 1440, height: 900 }) {
    const page = await browser.newPage({ viewport });
    this.#chores.push(() => page.close());
    page.setDefaultTimeout(Number(process.env.PATIENCE ?? 60_000));
    page.on("pageerror", (error) => this.#faults.push(error.stack ?? error.message));
    await page.goto(target.startsWith("http:") ? target : pathToFileURL(join(this.folder, target)).href);
    await settled(page);
    return page;
  }

  /** Saves what `page` downloads after `action`, and returns its name. @param {Page} page @param {() => Promise<unknown>} action */
  async download(page, action) {
    const [download] = await Promise.all([page.waitForEvent("download"), action()]);
    await download.saveAs(join(this.folder, download.suggestedFilename()));
    return download.suggestedFilename();
  }
}

/** Waits until the page has every answer that it asked for. @param {Page} page */
export async function settled(page) {
  await page.locator("body:not([aria-busy='true'])").waitFor({ state: "attached" });
}

/** @param {Page} page @param {string} name */
export async function press(page, name) {
  await page.getByRole("button", { name, exact: true }).click();
  await settled(page);
}

/** Chooses a router, link or risk by its name. @param {Page} page @param {string} name */
export async function find(page, name) {
  await page.locator("#search").fill(name);
  await page.keyboard.press("Enter");
  await settled(page);
}

/** The rows in sight of a table, each by its headings. @param {import("playwright-core").Locator} table */
export function rowsOf(table) {
  return table.evaluate((own) => {
    const headings = [...own.querySelectorAll("th")].map((heading) => heading.textContent);
    const rows = [...own.querySelectorAll("tbody tr")];
    return rows.map((row) => Object.fromEntries([...row.children].map((cell, at) => [headings[at], cell.textContent])));
  });
}

/** How many lines of the map have this class. @param {Page} page @param {string} kind */
export async function countLines(page, kind) {
  const data = await page
    .locator(`#links .link.${kind}`)
    .evaluateAll((paths) => paths.map((path) => path.getAttribute("d")));
  return data.join("").split("M").length - 1;
}

/** @param {string | null} text */
export const amount = (text) => parseFloat((text ?? "").replaceAll(",", ""));

// Opens the explorer in headless Chromium. If SCREENSHOTS names a directory, `page.picture` saves pictures there.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { chromium } from "playwright-core";

import { atEnd, exec, succeeds } from "./harness.js";

const quiet = ["gpu", "quic", "background-networking", "component-update", "sync"].map(
  (feature) => `--disable-${feature}`,
);
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: quiet });
atEnd(() => browser.close());

/** The options for `open` that give a phone's screen. */
export const PHONE = { viewport: { width: 360, height: 740 } };

/**
 * Opens a page in a new browser context, and returns Playwright's page with the helpers below. `page.faults` collects
 * what must never happen: script errors, dialogs, policy violations and requests to other servers.
 */
export async function open(base, path = "", options = {}) {
  const page = await (await browser.newContext({ viewport: { width: 1100, height: 900 }, ...options })).newPage();
  page.faults = [];
  page.on("pageerror", (error) => page.faults.push(error.message));
  page.on("dialog", (dialog) => page.faults.push("dialog") && dialog.dismiss());
  page.on("console", (message) => /Content Security Policy/.test(message.text()) && page.faults.push(message.text()));
  // Chromium also reports the target of a redirect that the page does not follow.
  page.on(
    "request",
    (request) => request.url().startsWith(base) || request.redirectedFrom() || page.faults.push(request.url()),
  );
  /** Waits until the page with this title has loaded completely, and asserts that there were no faults. */
  page.shows = async (title) => {
    await page.locator("main:not([aria-busy])").getByRole("heading", { level: 1, name: title, exact: true }).waitFor();
    await page.locator(".loading").first().waitFor({ state: "detached" });
    assert.deepEqual(page.faults, []);
  };
  /** Pastes the text into the search box, and submits it. */
  page.ask = async (text) => {
    await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await page.getByRole("textbox").focus();
    await page.evaluate((pasted) => navigator.clipboard.writeText(pasted), text);
    await page.keyboard.press("ControlOrMeta+A");
    await page.keyboard.press("ControlOrMeta+V");
    await page.keyboard.press("Enter");
  };
  /** Locates the section with this heading. */
  page.part = (title) => page.locator("section", { has: page.getByRole("heading", { name: title, exact: true }) });
  /** Locates what the summary card says under a name. */
  page.fact = (name) => page.locator(`.summary dt:text-is("${name}") + dd`);
  /** Presses Tab until the element with this label or text has the focus. */
  page.tabTo = async (name) => {
    const focused = () => page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent");
    for (let presses = 0; (await focused()) !== name; presses++) {
      assert.ok(presses < 200, `Tab never reaches ${name}`);
      await page.keyboard.press("Tab");
    }
  };
  /** Waits until the table has answers for all of its `count` values. */
  page.answered = (count) => page.getByText(`${count} of ${count} answered.`).waitFor({ timeout: 120_000 });
  /** Returns the texts of a column of the table, counting from 1. */
  page.column = (number) => page.locator(`tbody tr > :nth-child(${number})`).allInnerTexts();
  /** Downloads the table, and returns its rows as Python's CSV reader parses them. */
  page.csv = async (press = () => page.getByRole("button", { name: "Download CSV" }).click()) => {
    const [download] = await Promise.all([page.waitForEvent("download"), press()]);
    const script =
      "import csv, io, json, sys; print(json.dumps(list(csv.DictReader(io.TextIOWrapper(sys.stdin.buffer, 'utf-8-sig', newline=''), strict=True))))";
    return JSON.parse(await succeeds(exec("python3", ["-c", script], { input: readFileSync(await download.path()) })));
  };
  page.fitsItsWidth = async () =>
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), page.viewportSize().width);
  page.picture = (name, fullPage = true) =>
    process.env.SCREENSHOTS && page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage });
  await page.goto(`${base}/${path}`);
  return page;
}

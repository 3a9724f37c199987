import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, onTestFinished } from "vitest";

export const PHONE = { width: 375, height: 740 };
export const DESKTOP = { width: 1280, height: 800 };
/** A sheet of A4 less the margins of a report, in CSS pixels. */
export const A4 = { width: 703, height: 1031 };

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

/** The program that COASTLINE_CHROMIUM names, or else a Chromium on the PATH. */
export const CHROMIUM =
  process.env.COASTLINE_CHROMIUM ||
  NAMES.flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name))).find(
    existsSync,
  );

/**
 * A suite in a real browser, which says so when it is skipped for want of one. Its body gets `open(url, options)`, for
 * use inside a test: the options are those of Playwright's `newContext`, and it returns the `page`, with the `errors`
 * of its console and scripts and the `requests` that it has made so far. The page closes with the test.
 */
export function describeInBrowser(title, body) {
  if (!CHROMIUM) {
    process.stderr.write(`Skipping "${title}": there is no Chromium on the PATH or in COASTLINE_CHROMIUM.\n`);
    return describe.skip(`${title} (needs Chromium)`, () => body(undefined));
  }
  return describe(title, () => {
    let browser: Awaited<ReturnType<typeof chromium.launch>>;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath: CHROMIUM });
    });
    afterAll(() => browser?.close());
    body(async (url, options = {}) => {
      const context = await browser.newContext({ viewport: DESKTOP, ...options });
      onTestFinished(() => context.close());
      const page = await context.newPage();
      const [errors, requests] = [[], []];
      page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
      page.on("pageerror", (error) => errors.push(error.message));
      page.on("request", (request) => requests.push(request.url()));
      await page.goto(url);
      return { page, errors, requests };
    });
  });
}

/** The pixels by which a page is wider than its window. */
export function sidewaysOverflow(page) {
  return page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);
}

/** The serious and critical findings of axe-core, each with the first element that has it. */
export async function seriousFindings(page) {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8"));
  const { violations } = await page.evaluate(() => globalThis.axe.run({ resultTypes: ["violations"] }));
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}

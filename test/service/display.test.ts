import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { DESKTOP, describeInBrowser, PHONE, sidewaysOverflow } from "../support/browser.js";
import { scratchFolder } from "../support/cli.js";
import { PATIENCE, STATE, started, tableFile } from "./support.js";

const folder = scratchFolder();
const NAME = "<img src=x> & <b>Co</b>";
const shown = (page, selector) => expect.poll(() => page.textContent(selector), PATIENCE);

describeInBrowser("the cab display", (open) => {
  beforeAll(async () => writeFileSync(join(folder, "line.tables"), await tableFile(280, NAME)));

  test.each([
    ["phone", PHONE],
    ["desktop", DESKTOP],
  ])("simulates a run on a %s, whose plan bends to what the visitor does", async (_, viewport) => {
    const { url } = await started(folder);
    const { page, errors, requests } = await open(url, { viewport });
    await page.click("#play");
    await page.click("#restart");
    await shown(page, "#regime").toBe("Power");
    expect([await page.textContent("#point-name"), await page.textContent("#line .name")]).toEqual([NAME, NAME]);
    const energy = async () => Number.parseFloat(await page.textContent("#energy"));
    const planned = await energy();
    await page.click("#later");
    expect(await energy()).toBeLessThan(planned);
    expect(await page.locator("#line .former").count()).toBe(1);
    expect(await page.locator("img, b").count()).toBe(0);

    // The fastest run takes 193 s, so a start 60 s late is about 33 s late for 220 s.
    for (const button of ["#sooner", "#sooner", "#hold-up", "#hold-up"]) await page.click(button);
    expect(await page.textContent("#delay")).toMatch(/^3[2-5] s late$/);
    await page.click("#restrict");
    expect(await page.textContent("#flags")).toBe("Provisional plan");
    expect(await sidewaysOverflow(page)).toBe(0);

    await page.click("#restart");
    await page.fill("#wind", "30");
    await page.selectOption("#pace", "50");
    await page.click("#play");
    await shown(page, "#regime").toBe("Arrived");
    expect(await page.textContent("#delay")).toBe("On time");
    expect(errors).toEqual([]);
    expect(requests.filter((request) => !request.startsWith(url))).toEqual([]);
  });

  test("follows a live run with a token, and hides advice that has gone stale", async () => {
    const token = "sixteen/letters+or=more";
    const headers = { authorization: `Bearer ${token}` };
    const { url, post, call } = await started(folder, { token });
    await post("/runs", { tables: "line", id: "4711" }, headers);
    const { page, errors } = await open(`${url}/?run=4711#token=${token}`);
    await shown(page, "#notice").toMatch(/Waiting for run 4711/);
    expect(page.url()).not.toContain("token");
    await post("/runs/4711/state", { positionM: 0, speedKmh: 0, timeS: -42 }, headers);
    await shown(page, "#now").toMatch(/Wait\s+42 s/);
    await post("/runs/4711/state", STATE, headers);
    await shown(page, "#dial .speed").toBe("65");
    expect(await page.textContent("#dial .allowed")).toBe("108");
    await shown(page, "#notice").toMatch(/stopped reporting/);
    expect(await page.isVisible("#regime")).toBe(false);
    await call("DELETE", "/runs/4711", undefined, headers);
    await shown(page, "#notice").toMatch(/has ended/);
    expect(errors).toEqual([]);
  });

  test("is dark until it is set to day, and remembers that", async () => {
    const { page } = await open((await started(folder)).url);
    const brightness = () => page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)));
    expect(await brightness()).toBeLessThan(30);
    await page.click("#theme");
    await page.reload();
    expect(await brightness()).toBeGreaterThan(200);
  });
});

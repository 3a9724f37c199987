import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT, scratchFolder } from "./support/cli.js";
import { blocksOf, FENCE, runPage } from "./support/pages.js";

const read = (file) => readFileSync(join(ROOT, file), "utf8");
const filesIn = (folders, pattern) =>
  folders.flatMap((folder) =>
    readdirSync(join(ROOT, folder), { recursive: true })
      .filter((name) => pattern.test(name))
      .map((name) => join(folder, name)),
  );

const proseOf = (page) => read(page).replace(FENCE, "");

describe("links", () => {
  const manual = filesIn(["docs"], /\.md$/);
  const pages = ["README.md", "CONTRIBUTING.md", "tables/README.md", ...manual];
  const links = pages.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
      page,
      target: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  /** As GitHub makes them from the headings. */
  const anchorsOf = (page) =>
    [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\p{L}\p{N} _-]/gu, "")
        .replaceAll(" ", "-"),
    );
  const isBroken = ({ target, anchor }) =>
    !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));

  test("every relative link and anchor resolves", () => {
    expect(links.filter(({ anchor }) => anchor).length).toBeGreaterThan(0);
    expect(links.filter(isBroken)).toEqual([]);
  });

  test("the README links to every page of the manual", () => {
    const listed = links.filter(({ page }) => page === "README.md").map(({ target }) => target);
    expect(manual.filter((page) => !listed.includes(page))).toEqual([]);
  });

  test("every page that the source names exists", () => {
    const folders = ["src", "training", "batch", "app", "test", "bench", "scripts", "examples", "schemas"];
    const sources = [...filesIn(folders, /\.(ts|mjs|json|yaml|html|css)$/), "compose.yaml", "Containerfile", ".ci/run"];
    const named = sources.flatMap((source) =>
      [...read(source).matchAll(/\b(docs\/[\w/-]+\.md)(?:#([\w-]+))?/g)].map(([, target, anchor]) => ({
        source,
        target,
        anchor,
      })),
    );
    expect(named.length).toBeGreaterThan(0);
    expect(named.filter(isBroken)).toEqual([]);
  });

  test("every source file and example that a page names exists", () => {
    const path = /(?<![\w/.-])(?:src|training|batch|app|test|bench|examples|schemas)\/[\w./-]*\w/g;
    const named = pages.flatMap((page) => [...read(page).matchAll(path)].map(([target]) => ({ page, target })));
    expect(named.length).toBeGreaterThan(0);
    expect(named.filter(isBroken)).toEqual([]);
  });
});

describe("the tutorial", () => {
  const folder = scratchFolder();
  const textsIn = (language) => blocksOf("docs/tutorial.md", language);
  const linesOf = (text) =>
    text
      .trim()
      .split("\n")
      .map((line) => line.trim().replace(/ +/g, " "));

  test("shows its spreadsheets as they are", () => {
    expect(textsIn("csv")).toEqual([read("examples/tutorial/line.csv"), read("examples/tutorial/timetable.csv")]);
  });

  test("runs as it stands, and prints what it shows", () => {
    cpSync(join(ROOT, "examples/tutorial"), join(folder, "examples/tutorial"), { recursive: true });
    const { status, stdout, stderr } = runPage("docs/tutorial.md", folder);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });

    const printed = linesOf(stdout);
    const shown = textsIn("text").flatMap(linesOf);
    expect(shown.length).toBeGreaterThan(0);
    let next = 0;
    for (const line of shown) {
      expect(printed.slice(next)).toContain(line);
      next = printed.indexOf(line, next) + 1;
    }
    expect(JSON.parse(printed.at(-1))).toMatchObject({ nextChange: {}, nextPoint: { name: "Brook", delayS: 0 } });
    expect(existsSync(join(folder, "out/tutorial/run.csv"))).toBe(true);
  });
});

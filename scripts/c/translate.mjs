// Writes the core as C into dist/c: a file for each module, with its names and comments. Only what the functions of
// c/coastline.c lead to is written, and anything in that which is outside the subset stops the build.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { allModules, commentsAbove, membersOf, moduleAt, typeNamed } from "./declarations.mjs";
import { nameOf, want, wanted } from "./expressions.mjs";
import { constructorOf, translateFunction } from "./functions.mjs";
import { boundsChecks, definitionOf, layoutOf, movers } from "./structs.mjs";

const [CORE = "core", OUT = "dist/c"] = process.argv.slice(2);
const WIDTH = 120;

const unit = moduleAt(join(CORE, "control/unit.ts")).names.get("Unit");
const tablesModule = moduleAt(join(CORE, "control/control-tables.ts"));
const tables = tablesModule.names.get("ControlTables");
moduleAt(join(CORE, "tables/packed.ts"));
const everything = allModules().flatMap(({ own }) => own);
const functionsOf = (declaration) =>
  declaration.node.type === "ClassDeclaration"
    ? [...membersOf(declaration).values()].filter(({ method }) => method)
    : [declaration];

const api = readFileSync("c/coastline.c", "utf8");
want(constructorOf(unit));
const called = new Set(api.match(/\w+(?=\()/g));
for (const each of everything.flatMap(functionsOf)) if (called.has(nameOf(each))) want(each);
while (wanted.length > 0) translateFunction(wanted.pop());
const definitions = [
  tables,
  unit,
  ...everything.filter(({ used, node }) => used && !node.params && !node.init),
].flatMap(definitionOf);

/** Breaks a long line after the last operator or comma that fits and is least deep in brackets. */
function wrapped(line, indent = `${line.match(/^ */)[0]}    `) {
  if (line.length <= WIDTH || /^\s*(\/[/*]|\*|#)/.test(line)) return [line];
  const depthAt = (at) => line.slice(0, at).split("(").length - line.slice(0, at).split(")").length;
  const breaks = [...line.slice(0, WIDTH).matchAll(/(?:,| &&| \|\|| [-+?:=]) /g)]
    .map((match) => match.index + match[0].length)
    .filter((at) => at > WIDTH / 3);
  const at = breaks.reduce((best, each) => (depthAt(each) <= depthAt(best) ? each : best), breaks[0]);
  return at ? [line.slice(0, at - 1), ...wrapped(indent + line.slice(at), indent)] : [line];
}

function write(name, source, lines) {
  const all = [`/* Translated from ${source} by Coastline's build. Change that, and not this. */`, ...lines];
  writeFileSync(
    join(OUT, name),
    `${all
      .flatMap((line) => wrapped(line))
      .join("\n")
      .trim()}\n`,
  );
}

const isPublic = ({ owner, exported, node }) => (owner ? owner.exported && node.accessibility !== "private" : exported);
const constantsOf = ({ module, statement, constants = new Map() }) =>
  [...constants]
    .sort(([, a], [, b]) => a.node.start - b.node.start)
    .flatMap(([name, { node, code }], i) => [
      ...(i === 0 && node !== statement ? commentsAbove(module, statement) : []),
      ...commentsAbove(module, node),
      `#define ${name} ${name === "MOST_POINTS" ? "COASTLINE_MOST_POINTS" : code}`,
    ]);

rmSync(OUT, { recursive: true, force: true });
mkdirSync(OUT, { recursive: true });
const [constants, prototypes, prefixes] = [[], [], []];
for (const module of allModules()) {
  const source = `core/${module.path.slice(CORE.length + 1)}`;
  const section = (lines) => (lines.length > 0 ? ["", `/* ${source} */`, ...lines] : []);
  const functions = module.own
    .flatMap(functionsOf)
    .filter(({ lines }) => lines)
    .sort((a, b) => a.node.start - b.node.start);
  constants.push(...section(module.own.flatMap(constantsOf)));
  prototypes.push(...section(functions.filter(isPublic).map(({ head }) => `${head};`)));
  prefixes.push(...functions.filter(isPublic).map((each) => `#define ${nameOf(each)} coastline_${nameOf(each)}`));
  if (functions.length === 0) continue;
  write(`${basename(module.path, ".ts")}.c`, source, [
    ...(module.comments[0]?.start === 0 ? commentsAbove(module, module.imports) : []),
    '#include "core.h"\n',
    ...functions.filter((each) => !isPublic(each)).map(({ head }) => `static ${head};`),
    ...functions.flatMap((each) => [
      "",
      ...(each.node.implied ? [] : commentsAbove(module, each.statement ?? each.node)),
      `${isPublic(each) ? "" : "static "}${each.head} {`,
      ...each.lines,
      "}",
    ]),
  ]);
}
const guarded = (name, lines) => [`#ifndef ${name}`, `#define ${name}`, "", ...lines, "", "#endif"];
write(
  "core.h",
  "core/",
  guarded("COASTLINE_CORE_H", [
    '#include "subset.h"',
    ...constants,
    "",
    ...definitions,
    "/* The linker sees every name with a prefix, so that none meets one of the program around it. */",
    ...prefixes,
    ...prototypes,
  ]),
);
write("walks.h", "the types in core/", [
  "/* The functions that end in _fits check that each list of the tables lies within their buffer. */\n",
  ...boundsChecks(tables),
  "/* Those that end in _move mend the pointers of a state, once it or its tables have moved by so many bytes. */\n",
  ...movers(unit),
]);
writeFileSync(join(OUT, "layout.json"), JSON.stringify(layoutOf(typeNamed(tables))));
cpSync("c", OUT, { recursive: true });
const objects = readdirSync(OUT).flatMap((name) =>
  name.endsWith(".c") && !existsSync(join("c", name)) ? name.replace(/c$/, "o") : [],
);
writeFileSync(join(OUT, "Makefile"), readFileSync("c/Makefile", "utf8").replace("$(TRANSLATED)", objects.join(" ")));

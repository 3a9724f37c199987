import type { RunLog, Sample } from "../calibration/log.js";
import { DAY } from "../model/clock.js";
import type { Regime } from "../model/dynamics.js";
import { nameKey, quoted } from "../model/names.js";
import { FORCE, factorOf, LENGTH, SPEED, TIME, type Units } from "../model/unit-names.js";
import type { Notes } from "./notes.js";
import { type NamedTable, readNamedTable } from "./sheet/named-table.js";
import { readPosts, readQuantities, readTexts, type Values } from "./sheet/quantities.js";
import { checkShape, describeRow } from "./sheet/table.js";
import { decodeText } from "./text.js";
import { parseClockTime } from "./times.js";

const COLUMNS = {
  run: { names: "run runid trip tripid log", units: {} },
  time: { names: "time t timestamp zeit", units: TIME },
  position: { names: "position pos chainage distance", units: LENGTH },
  speed: { names: "speed v velocity geschwindigkeit", units: SPEED },
  regime: { names: "regime mode", units: {} },
  force: { names: "force tractiveeffort tractionforce effort zugkraft", units: FORCE },
} satisfies Record<string, { names: string; units: Units }>;
type Key = keyof typeof COLUMNS;

const REGIME_WORDS: Record<Regime, string> = {
  MT: "mt traction fulltraction power fullpower accelerate accelerating",
  SH: "sh hold holding cruise cruising",
  CO: "co coast coasting",
  RB: "rb regenerative",
  MB: "mb brake braking",
};

const NO_READING = /^\s*(nan|n\/?a|null)\s*$/i;

function byWord<Value extends string>(lists: [string, string][]): Map<string, Value> {
  return new Map(lists.flatMap(([value, words]) => words.split(" ").map((word) => [word, value as Value])));
}
const KEYS = byWord<Key>(Object.entries(COLUMNS).map(([key, { names }]) => [key, names]));
const REGIMES = byWord<Regime>(Object.entries(REGIME_WORDS));

/** Reads `speed`, `Speed (km/h)`, `speed_kmh` or `speedKmh`. */
function readHeading(title: string): { key: Key; unit?: string } | undefined {
  const [, name = title, bracketed] = /^(.*?)[([](.*)[)\]]$/.exec(title) ?? [];
  const key = KEYS.get(nameKey(name));
  if (key) return { key, unit: bracketed?.trim() };
  for (let cut = title.length - 1; cut > 1; cut--) {
    const [named, unit] = [KEYS.get(nameKey(title.slice(0, cut))), title.slice(cut).replace(/^[\s_-]+/, "")];
    if (named && factorOf(COLUMNS[named].units, unit) !== undefined) return { key: named, unit };
  }
  return undefined;
}

/** The runs in a CSV log: one, or one for each value of its `run` column. A row without time, position or speed is a gap. */
export function readRunLogs(bytes: Uint8Array, notes: Notes): RunLog[] {
  const table = readNamedTable(decodeText(bytes, notes), readHeading, notes);
  const needs = "a log needs the columns time (s), position (m), speed (km/h), and regime or force (kN)";
  if (!table) throw notes.error(`no header was found: ${needs}`);
  const { named } = table;
  for (const key of ["time", "position", "speed"] as const)
    if (!named[key]) notes.fail(`there is no column "${key}": ${needs}`);
  if (!named.regime && !named.force) notes.fail(`there is no column "regime" or "force": ${needs}`);
  // Loggers record much else, so other columns pass without a warning.
  checkShape({ ...table, unknown: [] }, [], notes);
  const rows = table.rows.map((cells) => cells.map((cell) => (NO_READING.test(String(cell)) ? "" : cell)));
  // These two tell the other columns which decimal mark the file uses.
  const marked = { ...table, rows, columns: { position: named.position, limit: named.speed } };
  const times = readTimes(marked, notes);
  const positions = readPosts(marked, named.position, notes);
  const speeds = readQuantities(marked, named.speed, { units: SPEED, usual: "km/h" }, notes);
  const forces = readQuantities(marked, named.force, { units: FORCE, usual: "kN" }, notes);
  const [names, regimes] = [readTexts(table, named.run), readTexts(table, named.regime)];

  const runs = new Map<string, Sample[]>();
  let name = "";
  table.rows.forEach((_, row) => {
    const [position, speed, word] = [positions[row], speeds[row], regimes[row] ?? ""];
    let time = times[row];
    name = names[row] || name;
    if (time === undefined || position === undefined || speed === undefined) return;
    const regime = REGIMES.get(word.toLowerCase()) ?? REGIMES.get(nameKey(word));
    if (word && !regime)
      notes.fail(
        `${describeRow(table, row)}: the regime ${quoted(word)} is not one of ${Object.keys(REGIME_WORDS).join(", ")}`,
      );
    const samples = runs.get(name) ?? [];
    runs.set(name, samples);
    const before = samples.at(-1)?.time ?? -Infinity;
    // A clock starts again at midnight.
    if (time < before - DAY / 2 && time < DAY) time += DAY;
    if (time < before)
      throw notes.error(
        `${describeRow(table, row)}: the time goes back; give each run its own file, or add a column "run"`,
      );
    if (time > before) samples.push({ time, position, speed, regime, force: forces[row] });
  });
  notes.settle();
  return [...runs].map(([run, samples]) => ({ name: run ? `${notes.file}, run ${quoted(run)}` : notes.file, samples }));
}

function readTimes(table: NamedTable<Key>, notes: Notes): Values {
  const special = (text: string): number | undefined =>
    text.includes(":") ? parseClockTime(text)?.seconds : undefined;
  const column = table.named.time && {
    ...table.named.time,
    unit: table.named.time.unit?.replace(/^h+:mm.*/i, "s") ?? "s",
  };
  return readQuantities(table, column, { units: TIME, usual: "s", special }, notes);
}

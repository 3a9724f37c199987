// The page's address says what it shows: ?run=ID follows a live run, and ?tables=NAME simulates one.
import { decodeTables } from "../../src/tables/decode.js";
import { clearCab } from "./cab.js";
import { byId, notify, setText } from "./dom.js";
import { follow } from "./live.js";
import { simulate } from "./simulation.js";

/** The menu is read again this often, and an answer is awaited this long, in ms. */
const REFRESH = 3000;
const PATIENCE = 10_000;

const source = byId<HTMLSelectElement>("source");
let stop: (() => void) | undefined;
/** Counts the sources opened, so that a slow one cannot replace a later one. */
let opened = 0;

async function get(path: string): Promise<Response> {
  const token = sessionStorage.getItem("token");
  const headers: HeadersInit = token ? { authorization: `Bearer ${token}` } : {};
  const response = await fetch(path, { headers, signal: AbortSignal.timeout(PATIENCE) }).catch(() => undefined);
  if (!response || response.status >= 502) throw new Error("The server cannot be reached; trying again.");
  byId("sign-in").hidden = response.status !== 401;
  if (response.status === 401) throw new Error(token ? "That token was refused." : "This server needs its token.");
  if (!response.ok) throw new Error((await response.json()).message);
  return response;
}

function queryOf(key: string, value: string): string {
  return `?${new URLSearchParams({ [key]: value })}`;
}

async function liveIds(): Promise<string[]> {
  return (await (await get("runs")).json()).map(({ id }: { id: string }) => id);
}

/** Fills the menu. Its order never depends on what is chosen, so that the arrow keys reach every entry. */
async function listSources(): Promise<void> {
  const [tables, runs] = await Promise.all([get("tables").then((response) => response.json()), liveIds()]);
  const asked = new URLSearchParams(location.search);
  const entries = (key: string, label: string, known: string[]): [string, string][] =>
    [...new Set([...known, ...asked.getAll(key)])]
      .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
      .map((name) => [`${label} ${name}`, queryOf(key, name)]);
  const names = tables.map(({ name }: { name: string }) => name);
  const all = [...entries("tables", "Simulate", names), ...entries("run", "Live:", runs)];
  if (String(all) !== String(Array.from(source.options, ({ text, value }) => [text, value])))
    source.replaceChildren(...all.map(([text, value]) => new Option(text, value)));
  const key = ["run", "tables"].find((each) => asked.has(each));
  if (key) source.value = queryOf(key, asked.get(key) as string);
}

async function open(): Promise<void> {
  const mine = ++opened;
  stop?.();
  stop = undefined;
  clearCab();
  try {
    await listSources();
    if (mine !== opened) return;
    if (!source.value) throw new Error("The server's folder holds no table file yet.");
    history.replaceState(null, "", source.value);
    const chosen = new URLSearchParams(source.value);
    const [id, name] = [chosen.get("run"), chosen.get("tables")];
    const file = name === null ? undefined : await (await get(`tables/${encodeURIComponent(name)}`)).arrayBuffer();
    if (mine !== opened) return;
    stop = file
      ? simulate(decodeTables(new Uint8Array(file)))
      : follow(id as string, sessionStorage.getItem("token"), liveIds);
  } catch (error) {
    if (mine !== opened) return;
    notify((error as Error).message);
    const timer = byId("sign-in").hidden ? setTimeout(open, REFRESH) : undefined;
    stop = () => clearTimeout(timer);
  }
}

function setTheme(theme: string): void {
  document.documentElement.dataset.theme = theme;
  localStorage.setItem("theme", theme);
  setText("theme", theme === "day" ? "Night" : "Day");
}

// A token may come after # in the address, which a browser sends nowhere.
const token = /^#token=(.+)/.exec(location.hash)?.[1];
if (token) {
  sessionStorage.setItem("token", token);
  history.replaceState(null, "", location.pathname + location.search);
}
setTheme(localStorage.getItem("theme") ?? "night");
byId("theme").onclick = () => setTheme(document.documentElement.dataset.theme === "day" ? "night" : "day");
byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", byId<HTMLInputElement>("token").value.trim());
  void open();
};
source.onchange = () => {
  history.replaceState(null, "", source.value);
  void open();
};
// An outage is for the source that is shown to report.
setInterval(() => byId("sign-in").hidden && listSources().catch(() => {}), REFRESH);
void open();

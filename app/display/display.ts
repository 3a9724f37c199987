// The page's address says what it shows: ?run=ID follows a live run, and ?tables=NAME simulates one.
import { decodeTables } from "../../src/tables/decode.js";
import { byId, notify, setText } from "./dom.js";
import { follow } from "./live.js";
import { simulate } from "./simulation.js";

const source = byId<HTMLSelectElement>("source");
let stop: (() => void) | undefined;

async function get(path: string): Promise<Response> {
  const token = sessionStorage.getItem("token");
  const response = await fetch(path, { headers: token ? { authorization: `Bearer ${token}` } : {} });
  byId("sign-in").hidden = response.status !== 401;
  if (response.status === 401) throw new Error(token ? "That token was refused." : "This server needs its token.");
  if (!response.ok) throw new Error((await response.json()).message);
  return response;
}

function queryOf(key: string, value: string): string {
  return `?${new URLSearchParams({ [key]: value })}`;
}

/** Fills the menu, and returns the address of what is chosen in it. */
async function listSources(): Promise<string> {
  const [tables, runs] = await Promise.all(["tables", "runs"].map(async (path) => (await get(path)).json()));
  const asked = new URLSearchParams(location.search);
  const ids = new Set<string>([...asked.getAll("run"), ...runs.map(({ id }: { id: string }) => id)]);
  const names = new Set<string>([...asked.getAll("tables"), ...tables.map(({ name }: { name: string }) => name)]);
  const simulated = [...names].map((name) => new Option(`Simulate ${name}`, queryOf("tables", name)));
  const live = [...ids].map((id) => new Option(`Live: ${id}`, queryOf("run", id)));
  source.replaceChildren(...(asked.has("run") ? [...live, ...simulated] : [...simulated, ...live]));
  return source.value;
}

async function open(): Promise<void> {
  stop?.();
  stop = undefined;
  const { search } = location;
  try {
    const chosen = new URLSearchParams(await listSources());
    const [id, name] = [chosen.get("run"), chosen.get("tables")];
    if (id === null && name === null) throw new Error("The server's folder holds no table file yet.");
    const file = name === null ? undefined : await (await get(`tables/${encodeURIComponent(name)}`)).arrayBuffer();
    if (search !== location.search || stop) return;
    stop = file ? simulate(decodeTables(new Uint8Array(file))) : follow(id as string, sessionStorage.getItem("token"));
  } catch (error) {
    notify((error as Error).message);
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
void open();

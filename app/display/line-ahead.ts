import type { Frame } from "../../src/onboard/advisory/wire.js";
import { byId, shape } from "./dom.js";
import { pointName, REGIME_ACTIONS } from "./words.js";

const MARKS = [100, 250, 500, 1000, 2000, 5000, 10_000, 20_000, 40_000, 80_000, 160_000];
const SHORTEST_VIEW = 500;
/** Distance is drawn nearly to scale within this many metres, and ever smaller beyond. */
const NEAR = 2500;
const [ABOVE, BELOW] = [34, 20];
const LONGEST_NAME = 24;

type Plan = Frame["plan"];
type Scale = (value: number) => number;

/** Draws the plan up to the next stop. `former` is the plan before the last change. */
export function drawLineAhead(frame: Frame, former: Plan = []): void {
  const { advice } = frame;
  const svg = byId<SVGElement>("line");
  const { width, height } = svg.getBoundingClientRect();
  const ahead = (plan: Plan): Plan => plan.filter(({ positionM }) => positionM > advice.positionM);
  const plan = [advice, ...ahead(frame.plan)];
  const end = plan[plan.length - 1].positionM;
  const view = Math.max(end - advice.positionM, SHORTEST_VIEW);
  const top = Math.max(advice.speedKmh, ...plan.map(({ limitKmh }) => limitKmh));
  const floor = height - BELOW;
  const x: Scale = (position) =>
    3 + ((width - 6) * Math.log1p(Math.max(0, position - advice.positionM) / NEAR)) / Math.log1p(view / NEAR);
  const y: Scale = (speed) => floor - ((floor - ABOVE) * speed) / top;
  const through = (states: Plan): string =>
    `M${states.map(({ positionM, speedKmh }) => `${x(positionM).toFixed(1)},${y(speedKmh).toFixed(1)}`).join("L")}`;

  const parts = [shape("path", { class: "ground", d: ground(frame, end, x, floor) })];
  let taken = -20;
  for (const mark of MARKS) {
    const at = x(advice.positionM + mark);
    if (at < taken + 56 || at > width - 22) continue;
    taken = at;
    const label = mark < 1000 ? `${mark} m` : `${mark / 1000} km`;
    parts.push(
      shape("path", { class: "grid", d: `M${at},${ABOVE}V${floor}` }),
      shape("text", { x: at, y: height - 4, "text-anchor": "middle" }, label),
    );
  }
  if (ahead(former).length > 1) parts.push(shape("path", { class: "former", d: through(ahead(former)) }));
  for (const states of stretches(plan, "regime"))
    parts.push(shape("path", { class: "plan", "data-action": REGIME_ACTIONS[states[0].regime], d: through(states) }));
  let limits = "";
  for (const states of stretches(plan, "limitKmh")) {
    const [from, to, level] = [x(states[0].positionM), x(states[states.length - 1].positionM), y(states[0].limitKmh)];
    limits += `${limits ? "L" : "M"}${from},${level}H${to}`;
    if (to - from > 27)
      parts.push(shape("text", { class: "limit", x: from + 3, y: level - 6 }, states[0].limitKmh.toFixed(0)));
  }
  if (limits) parts.push(shape("path", { class: "limit", d: limits }));
  svg.replaceChildren(...parts, ...timingPoints(frame, x, floor));
}

/** Cuts a plan where a value changes. Each stretch ends with the first state of the next. */
function stretches(plan: Plan, key: "regime" | "limitKmh"): Plan[] {
  const found: Plan[] = [];
  for (let start = 0, i = 1; i < plan.length; i++) {
    if (i < plan.length - 1 && plan[i][key] === plan[start][key]) continue;
    found.push(plan.slice(start, i + 1));
    start = i;
  }
  return found;
}

/** The lie of the land, as a silhouette. */
function ground({ advice, gradients }: Frame, end: number, x: Scale, floor: number): string {
  const places = [{ position: advice.positionM, height: 0 }];
  let permil = 0;
  for (const next of [...gradients, { positionM: end, permil: 0 }]) {
    const { position, height } = places[places.length - 1];
    if (next.positionM > position)
      places.push({ position: next.positionM, height: height + ((next.positionM - position) * permil) / 1000 });
    permil = next.permil;
  }
  const heights = places.map(({ height }) => height);
  const lowest = Math.min(...heights);
  const scale = (0.35 * (floor - ABOVE)) / Math.max(Math.max(...heights) - lowest, 15);
  const outline = places.map(({ position, height }) => `L${x(position)},${floor - 4 - (height - lowest) * scale}`);
  return `M${x(advice.positionM)},${floor}${outline.join("")}V${floor}z`;
}

/** Names are set from the far end back, and one that would run into the last is left out. */
function timingPoints({ points }: Frame, x: Scale, floor: number): SVGElement[] {
  let free = Infinity;
  return points.toReversed().flatMap((point) => {
    const at = x(point.positionM);
    const line = shape("path", { class: point.atDanger ? "limit" : "point", d: `M${at},16V${floor}` });
    const letters = [...pointName(point)];
    const name = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : letters.join("");
    const length = 8 * Math.min(letters.length, LONGEST_NAME);
    const right = Math.max(at, length);
    if (right > free) return [line];
    free = right - length - 8;
    return [line, shape("text", { class: "name", x: right, y: 12, "text-anchor": "end" }, name)];
  });
}

import * as z from "zod";
import { DAY } from "../../model/clock.js";
import { positionAt } from "../../model/direction.js";
import { listed, quoted } from "../../model/names.js";
import { KMH } from "../../model/units.js";
import { platformOf } from "../../planning/capacity/resources.js";
import type { Incident } from "../../planning/day/conditions.js";
import { dueAtEnd, type LineTimetable } from "../../planning/timetable/timetable.js";
import { endOf, positionOn } from "../../signalling/layout.js";
import { place, seconds } from "../line/schema.js";
import { platformName, readTime } from "../line/services.js";
import type { Notes } from "../notes.js";
import { cleanName } from "../text.js";
import { readWith } from "../tidy.js";
import type { Places } from "./layout.js";

const MOST_INCIDENTS = 1000;

const KEYS = {
  blocked: ["start", "end", "from", "to"],
  platform: ["start", "end", "at", "platform"],
  restriction: ["start", "end", "from", "to", "speedKmh"],
  failure: ["train", "at", "forS"],
} as const;

const schema = z.object({
  name: z.string().optional(),
  description: z.string().optional(),
  incidents: z
    .array(
      z.object({
        kind: z.enum(["blocked", "restriction", "failure"]),
        probability: z.number().min(0).max(1).optional(),
        start: z.string().optional(),
        end: z.string().optional(),
        from: place.optional(),
        to: place.optional(),
        oneWay: z.boolean().optional(),
        at: place.optional(),
        platform: z.string().optional(),
        speedKmh: z.number().min(1).max(1000).optional(),
        train: z.string().optional(),
        forS: seconds.optional(),
      }),
    )
    .max(MOST_INCIDENTS),
});

/** Throws an `InputError` that names the file and the incident. */
export function readIncidents(
  document: unknown,
  { services }: LineTimetable,
  places: Places,
  notes: Notes,
): Incident[] {
  const { clock } = services[0].scenario.journey;
  const lastTime = services.reduce((last, service) => Math.max(last, dueAtEnd(service) ?? 0), 0);
  return readWith(schema, document, notes).incidents.map(({ kind, probability = 1, ...row }, i): Incident => {
    const [own, key] = [`incidents[${i}]`, `${notes.file}: incidents[${i}]`];
    const needed: readonly string[] =
      KEYS[kind === "blocked" && (row.at ?? row.platform) !== undefined ? "platform" : kind];
    const given = Object.entries(row).flatMap(([name, value]) => (value === undefined ? [] : name));
    const extra = given.filter((name) => !needed.includes(name) && !(name === "oneWay" && needed.includes("from")));
    if (extra.length > 0 || needed.some((name) => !given.includes(name)))
      throw notes.error(`${own}: it takes ${listed(needed)}, and has ${listed(given) || "none of them"}`);
    const { start = "", end = "", from = "", to = "", at = "", speedKmh = 0, forS = 0 } = row;
    if (kind === "failure") {
      const service = services.find(({ name }) => name === cleanName(row.train));
      if (!service)
        throw notes.error(
          `${own}: there is no train ${quoted(row.train)} among ${listed(services.map(({ name }) => name))}`,
        );
      const { track, journey } = service.scenario;
      const positions = places.at(at, `${key}.at`).flatMap(({ line, from: post }) => {
        if (!service.route) return positionAt(track, post);
        const parts = service.route.filter((part) => part.line === line);
        return parts.flatMap((part) =>
          [positionOn(part, post)].filter((each) => each >= part.start && each <= endOf(part)),
        );
      });
      const [first, last] = [journey.points[0], journey.points[journey.points.length - 1]];
      const position = positions.find((each) => each >= first.position && each < last.position);
      if (position === undefined)
        throw notes.error(`${own}: ${quoted(service.name)} does not leave or pass ${quoted(at)}`);
      return { kind, probability, train: service.name, position, seconds: forS };
    }
    const [begins, ends] = [start, end].map((text) => {
      const { seconds: time, daily } = readTime(text, own, notes);
      if (daily !== (clock !== undefined))
        throw notes.error(
          `${own}: the trains have ${daily ? "no clock times, so give seconds" : "clock times, so give one such as 08:15"}`,
        );
      return time;
    });
    // A time long before the first train is one after the next midnight.
    const after = clock !== undefined && Math.max(begins, ends) < clock && begins < ends;
    // One that spans midnight is that of the night before, if only its end meets the trains.
    const before = clock !== undefined && ends < begins && ends > clock && begins > clock + lastTime;
    const day = after ? DAY : before ? -DAY : 0;
    const times = { start: begins + day, end: ends + day + (clock !== undefined && ends < begins ? DAY : 0) };
    if (times.end <= times.start) throw notes.error(`${own}: it must end after it starts`);
    if (row.platform !== undefined) {
      const platform = platformOf(places.station(at, `${key}.at`), platformName(row.platform));
      return { kind: "blocked", probability, spans: [], platform, ...times };
    }
    const spans = places.between(from, to, key, row.oneWay).filter((span) => span.to > span.from);
    if (spans.length === 0) throw notes.error(`${own}: it starts and ends at the same place`);
    return kind === "blocked"
      ? { kind, probability, spans, ...times }
      : { kind, probability, spans, speed: speedKmh * KMH, ...times };
  });
}

// OSRD's infrastructure: track sections, joined by switches.
import * as z from "zod";
import { nameKey, quoted } from "../../model/names.js";
import { KMH } from "../../model/units.js";
import type { Notes } from "../notes.js";
import type { ScenarioOptions } from "../options.js";
import { type Edge, newEdge, type OperationalPoint, opposite, type Range, type Sense } from "../railml/network.js";
import { cleanName } from "../text.js";
import { readWith, unusedFields } from "../tidy.js";
import type { Topology } from "./network.js";
import { railsOf } from "./rails.js";

const id = z.string().min(1);
const metres = z.number().min(0);
const direction = z.enum(["START_TO_STOP", "STOP_TO_START", "BOTH"]);
const extent = { begin: metres, end: metres };
const ranges = z.array(
  z.object({ track: id, ...extent, applicable_directions: direction.optional(), direction: direction.optional() }),
);
const extensions = unusedFields("extensions");
const speed = z.number().positive();

const schema = z.object({
  ...unusedFields("version, routes, buffer_stops, detectors, level_crossings"),
  track_sections: z.array(
    z.object({
      ...unusedFields("geo, sch, loading_gauge_limits, extensions"),
      id,
      length: z.number().positive(),
      slopes: z.array(z.object({ gradient: z.number(), ...extent })).optional(),
      curves: z.array(z.object({ radius: z.number(), ...extent })).optional(),
    }),
  ),
  switches: z.array(
    z.object({
      ...unusedFields("group_change_delay, extensions"),
      id,
      switch_type: id,
      ports: z.record(z.string(), z.object({ track: id, endpoint: z.enum(["BEGIN", "END"]) })),
    }),
  ),
  extended_switch_types: z
    .array(
      z.object({ ...unusedFields("ports"), id, groups: z.record(z.string(), z.array(z.object({ src: id, dst: id }))) }),
    )
    .optional(),
  operational_points: z.array(
    z.object({
      ...unusedFields("weight, plc, country_code, is_passenger_station, secondary_name"),
      id,
      name: z.string().optional(),
      uic: z.number().optional(),
      main_code: z.string().optional(),
      secondary_code: z.string().optional(),
      parts: z.array(z.object({ ...unusedFields("local_track_name, extensions"), track: id, position: metres })),
      extensions: z.unknown().optional(),
    }),
  ),
  speed_sections: z.array(
    z.object({
      // A limit that is for some routes only is taken to hold for all.
      ...unusedFields("on_routes, extensions"),
      id,
      speed_limit: speed.optional(),
      speed_limit_by_tag: z.record(z.string(), speed).optional(),
      track_ranges: ranges,
    }),
  ),
  signals: z
    .array(
      z.object({
        ...unusedFields("sight_distance, logical_signals, linked_detector, extensions"),
        id,
        track: id,
        position: metres,
        direction,
      }),
    )
    .optional(),
  electrifications: z.array(z.object({ id, voltage: z.string(), track_ranges: ranges })).optional(),
  neutral_sections: z
    .array(
      z.object({
        ...extensions,
        ...unusedFields("lower_pantograph"),
        id,
        track_ranges: ranges,
        announcement_track_ranges: ranges.optional(),
      }),
    )
    .optional(),
});

/** The pairs of ports between which a train can pass. */
const SWITCH_TYPES: Readonly<Record<string, readonly string[]>> = {
  link: ["A B"],
  point_switch: ["A B1", "A B2"],
  crossing: ["A1 B1", "A2 B2"],
  single_slip_switch: ["A1 B1", "A2 B2", "A1 B2"],
  double_slip_switch: ["A1 B1", "A2 B2", "A1 B2", "A2 B1"],
};
/** Outside every speed section, OSRD runs a train at its own top speed. */
const NO_LIMIT = 400 * KMH;
const SENSES = { START_TO_STOP: 1, STOP_TO_START: -1, BOTH: undefined } as const;

export function readInfrastructure(
  document: unknown,
  options: ScenarioOptions & { readonly blockLength?: number },
  notes: Notes,
): Topology {
  const file = readWith(schema, document, notes);
  const edges = new Map(file.track_sections.map(({ id, length }) => [id, newEdge(id, length)]));
  const edgeOf = (track: string, owner: string, at = 0): Edge => {
    const edge = edges.get(track);
    if (!edge)
      throw notes.error(`${quoted(owner)} is on the track section ${quoted(track)}, which the file does not have`);
    if (at > edge.length + 0.001)
      throw notes.error(`${quoted(owner)} is at ${at} m, beyond the end of ${quoted(track)}`);
    return edge;
  };
  const cover = (owner: string, rows: z.output<typeof ranges>, kind: Range["kind"], value: number): void => {
    for (const { track, begin, end, applicable_directions, direction = applicable_directions } of rows) {
      const [from, to] = [Math.min(begin, end), Math.max(begin, end)];
      edgeOf(track, owner, from).ranges.push({ kind, from, to, value, sense: SENSES[direction ?? "BOTH"] });
    }
  };
  for (const { id, length, slopes = [], curves = [] } of file.track_sections) {
    cover(id, [{ track: id, begin: 0, end: length }], "speed", NO_LIMIT);
    // What lies between two slopes is level, and is no gap in the data.
    const level = gapsBetween(slopes, length).map((gap) => ({ ...gap, gradient: 0 }));
    for (const { gradient, begin, end } of [...slopes, ...level])
      if (end > begin) cover(id, [{ track: id, begin, end }], "gradient", gradient / 1000);
    for (const { radius, ...extent } of curves)
      if (radius) cover(id, [{ track: id, ...extent }], "curvature", 1 / radius);
  }
  const tags = new Set(options.trainCategories?.map(nameKey));
  for (const { id, speed_limit, speed_limit_by_tag = {}, track_ranges } of file.speed_sections) {
    const own = Object.entries(speed_limit_by_tag).flatMap(([tag, value]) => (tags.has(nameKey(tag)) ? value : []));
    const limit = own.length > 0 ? Math.min(...own) : speed_limit;
    if (limit !== undefined) cover(id, track_ranges, "speed", limit);
  }
  for (const { id, track_ranges, announcement_track_ranges = [] } of file.neutral_sections ?? [])
    cover(id, [...announcement_track_ranges, ...track_ranges], "unpowered", 1);
  for (const { id, voltage, track_ranges } of file.electrifications ?? [])
    for (const { track, begin, end } of track_ranges) {
      const [from, to] = [Math.min(begin, end), Math.max(begin, end)];
      edgeOf(track, id, from).ranges.push({ kind: "wire", from, to, value: 1, voltage });
    }
  for (const { id, length, ranges } of file.electrifications ? edges.values() : []) {
    const wired = ranges.flatMap(({ kind, from, to }) => (kind === "wire" ? { begin: from, end: to } : []));
    for (const gap of gapsBetween(wired, length)) cover(id, [{ track: id, ...gap }], "unelectrified", 1);
  }
  for (const { id, track, position, direction } of file.signals ?? [])
    edgeOf(track, id, position).marks.push({ kind: "signal", id, name: id, at: position, sense: SENSES[direction] });
  for (const edge of edges.values()) edge.mainSense = signalledSense(edge);

  const points = new Map<string, OperationalPoint>();
  for (const { id, parts, extensions, ...own } of file.operational_points) {
    const { identifier, sncf } = Object(extensions);
    const {
      name = identifier?.name,
      uic = identifier?.uic,
      main_code = sncf?.trigram,
      secondary_code = sncf?.ch,
    } = own;
    const codes = [uic === undefined ? uic : `uic ${uic}`, main_code].filter(Boolean);
    const names = [name, id, ...codes.map((code) => `${code} ${secondary_code ?? ""}`), ...codes];
    points.set(id, {
      id,
      names: [...new Set(names.flatMap((each) => cleanName(String(each ?? "")) ?? []))],
      technical: false,
    });
    for (const { track, position } of parts)
      edgeOf(track, id, position).marks.push({ kind: "point", id, point: id, at: position });
  }

  const switches = new Map<string, string>();
  for (const { id, switch_type, ports } of file.switches) {
    const own = file.extended_switch_types?.find((type) => type.id === switch_type);
    const pairs = own
      ? Object.values(own.groups).flatMap((group) => group.map(({ src, dst }) => [src, dst]))
      : Object.hasOwn(SWITCH_TYPES, switch_type) && SWITCH_TYPES[switch_type].map((pair) => pair.split(" "));
    if (!pairs)
      throw notes.error(
        `the switch ${quoted(id)} is of the type ${quoted(switch_type)}, which the file does not describe`,
      );
    for (const pair of pairs) {
      const ends = pair.map((port) => {
        if (!Object.hasOwn(ports, port)) throw notes.error(`the switch ${quoted(id)} has no port ${quoted(port)}`);
        const edge = edgeOf(ports[port].track, id);
        return ports[port].endpoint === "BEGIN"
          ? { edge, at: 0, sense: 1 as Sense }
          : { edge, at: edge.length, sense: -1 as Sense };
      });
      for (const [from, to] of [ends, ends.toReversed()]) {
        from.edge.links.push({ at: from.at, sense: opposite(from.sense), to });
        if (switch_type !== "link") switches.set(`${to.at} ${to.edge.id}`, `switch ${id}`);
      }
    }
  }
  const network = { edges, points, tracks: new Map(), lines: [] };
  return railsOf(network, options, notes, (edge, at) => switches.get(`${at} ${edge.id}`));
}

type Extent = { readonly begin: number; readonly end: number };

function gapsBetween(rows: readonly Extent[], length: number): Extent[] {
  let reach = 0;
  return [...rows.toSorted((a, b) => a.begin - b.begin), { begin: length, end: length }].flatMap(({ begin, end }) => {
    const gap = { begin: reach, end: begin };
    reach = Math.max(reach, end);
    return gap.end > gap.begin ? gap : [];
  });
}

/** A track that has at least twice the signals one way is meant to be used that way. */
function signalledSense({ marks }: Edge): Sense | undefined {
  const [along, against] = [1, -1].map((way) => marks.filter(({ sense }) => sense === way).length);
  if (along + against < 4) return undefined;
  return along >= 2 * against ? 1 : against >= 2 * along ? -1 : undefined;
}

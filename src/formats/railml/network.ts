import type { XmlElement } from "../xml.js";

// The infrastructure of either version of railML. A place on an edge is in metres from its start.

/** Along an edge or against it. */
export type Sense = 1 | -1;

export interface Edge {
  readonly id: string;
  readonly length: number;
  /** Kilometre posts, in metres, by rising place. Two at one place are a jump. */
  readonly posts: { readonly at: number; readonly post: number }[];
  readonly links: Link[];
  readonly ranges: Range[];
  readonly marks: Mark[];
  /** A route keeps off sidings, and off a track against its main direction, where it can. */
  minor?: boolean;
  mainSense?: Sense;
}

/** A train that comes to `at` in this sense may go on along `edge`. */
export interface Link {
  readonly at: number;
  readonly sense: Sense;
  readonly to: { readonly edge: Edge; readonly at: number; readonly sense: Sense };
  /** Over the switch, in m/s. */
  readonly speed?: number;
}

/** A value in SI units between two places, `from` before `to`. Slope and curvature are as seen along the edge. */
export interface Range {
  readonly kind:
    | "speed"
    | "gradient"
    | "curvature"
    | "tunnel"
    | "unpowered"
    | "unelectrified"
    | "power"
    | "no regeneration"
    | "wire";
  readonly from: number;
  readonly to: number;
  readonly value: number;
  /** It is only for trains that run this way. */
  readonly sense?: Sense;
  /** It goes on this way, beyond its edge, until another takes over. */
  readonly runsOn?: Sense;
  /** Its length is its own, so it may reach beyond its edge, along whatever the route takes there. */
  readonly overhangs?: boolean;
  readonly profile?: SpeedProfile;
  /** Of a wire, as the modes of rolling stock name it. */
  readonly voltage?: string;
  readonly temporary?: boolean;
  readonly headOnly?: boolean;
  /** A curve that leads from the one before it to the one after. */
  readonly transition?: boolean;
}

/** A set of speeds beside the basic ones. One that `lowers` holds on top of the others, and any other instead of them. */
export interface SpeedProfile {
  readonly id: string;
  readonly name?: string;
  readonly lowers: boolean;
}

export interface Mark {
  /** A crossing has a mark with one id on each of its tracks. */
  readonly kind: "point" | "stopping place" | "signal" | "crossing";
  readonly at: number;
  readonly sense?: Sense;
  readonly id: string;
  readonly name?: string;
  /** The operational point that it is, or belongs to. */
  readonly point?: string;
}

export interface OperationalPoint {
  readonly id: string;
  /** The name to show, and then its codes and other names. */
  readonly names: readonly string[];
  /** A junction, a block post or the like, at which a train does not call unless its timetable says so. */
  readonly technical: boolean;
}

export interface Network {
  readonly edges: ReadonlyMap<string, Edge>;
  readonly points: ReadonlyMap<string, OperationalPoint>;
  /** The edges of each track, by its id. */
  readonly tracks: ReadonlyMap<string, readonly Edge[]>;
  /** Each line as the ids of the tracks or points along it. */
  readonly lines: readonly { readonly id: string; readonly name?: string; readonly via: readonly string[] }[];
}

/** The area, in m², of a tunnel that states none: that of a single track in TTOBench's trains. */
export const TUNNEL_AREA = 24;
/** The types of a trackCondition or a restrictionArea that bear on a run. */
export const CONDITIONS = new Map<string, Range["kind"]>([
  ["lowerPantograph", "unpowered"],
  ["mainPowerSwitchOff", "unpowered"],
  ["noRegenerativeBrake", "no regeneration"],
  ["noRegenerativeBraking", "no regeneration"],
]);

export function newEdge(id: string, length: number): Edge {
  return { id, length, posts: [], links: [], ranges: [], marks: [] };
}

export const opposite = (sense: Sense): Sense => (sense === 1 ? -1 : 1);

/** The `railml` elements of a file or a folder, and whether they are of version 3. */
export function documentsIn(root: XmlElement): { documents: XmlElement[]; third: boolean } {
  const documents = root.children.filter(({ name }) => name.toLowerCase() === "railml");
  const third = documents.some(({ attributes }) =>
    Object.entries(attributes).some(([key, value = ""]) =>
      key === "version" ? value.trim().startsWith("3") : /railml\.org\/schemas\/3/.test(value),
    ),
  );
  return { documents, third };
}

import { type Coordinates, distance, type Geometry, type Point, pointOf } from "../../calibration/geometry.js";
import { nameKey, quoted } from "../../model/names.js";
import { parseNumeral } from "../../numerics/numerals.js";
import { isRecord } from "../document.js";
import { LIMITS, overLimit } from "../limits.js";
import type { Notes } from "../notes.js";
import { cleanName } from "../text.js";
import { coordinatesOf } from "./coordinates.js";

const MEMBERS = {
  used: ["type", "features", "geometry", "geometries", "coordinates", "properties", "crs"],
  harmless: ["id", "bbox", "name", "generator", "copyright", "timestamp"],
};
/** The ends of two pieces of one line are this close, m. */
const JOINT = 25;
const MOST_PIECES = 2000;

/** The one route that a GeoJSON document draws, with the points that have a `name` or a `km`. */
export function readGeometry(document: unknown, notes: Notes): Geometry {
  const pieces: Coordinates[][] = [];
  const marks: Geometry["marks"][number][] = [];
  let vertices = 0;
  const listAt = (value: unknown, place: string): unknown[] => {
    if (Array.isArray(value)) return value;
    throw notes.error(`${place}: this must be a list`);
  };
  const vertexAt = (value: unknown, place: string): Coordinates => {
    const [longitude, latitude, height] = listAt(value, place);
    const vertex = coordinatesOf(latitude, longitude);
    if (!vertex) throw notes.error(`${place}: ${quoted(value)} is not a longitude and latitude in degrees (WGS 84)`);
    if (height !== undefined) notes.ignore("heights, since the track gives the gradients");
    if (++vertices > LIMITS.rows) throw notes.error(overLimit(LIMITS.rows, "vertices"));
    return vertex;
  };
  const addPiece = (value: unknown, place: string): void => {
    const piece = listAt(value, place).map((vertex, i) => vertexAt(vertex, `${place}[${i}]`));
    if (piece.length < 2) throw notes.error(`${place}: a line needs two vertices`);
    if (pieces.push(piece) > MOST_PIECES) throw notes.error(overLimit(MOST_PIECES, "pieces of line"));
  };
  const addMark = (at: Coordinates, properties: Record<string, unknown>, place: string): void => {
    const property = (...keys: string[]): unknown =>
      Object.entries(properties).find(([key, value]) => value !== null && keys.includes(nameKey(key)))?.[1];
    const [name, km] = [cleanName(String(property("name", "station", "stopname") ?? "")), property("km")];
    const numeral = parseNumeral(String(km));
    if (km !== undefined && (!numeral || numeral.unit)) notes.fail(`${place}: km ${quoted(km)} is not a number`);
    if (name === undefined && !numeral) notes.ignore("points with neither a name nor a km");
    else if (marks.push({ ...at, name, post: numeral && 1000 * numeral.value }) > LIMITS.restrictions)
      throw notes.error(overLimit(LIMITS.restrictions, "points"));
  };

  const visit = (node: unknown, path: string, properties: Record<string, unknown>): void => {
    const place = (member: string): string => (path ? `${path}.${member}` : member);
    if (!isRecord(node) || typeof node.type !== "string")
      throw notes.error(`${path || "top level"}: this is not GeoJSON, which has a "type"`);
    notes.account(Object.keys(node), MEMBERS, (name) => `the member ${quoted(name)}`);
    if (node.crs && !/CRS84|4326|4258|4979/.test(JSON.stringify(node.crs)))
      throw notes.error(`${place("crs")}: the coordinates must be longitude and latitude (WGS 84)`);
    const each = (member: string, act: (item: unknown, place: string) => void): void => {
      for (const [i, item] of listAt(node[member], place(member)).entries()) act(item, `${place(member)}[${i}]`);
    };
    if (node.type === "FeatureCollection") each("features", (feature, at) => visit(feature, at, {}));
    else if (node.type === "GeometryCollection") each("geometries", (part, at) => visit(part, at, properties));
    else if (node.type === "MultiLineString") each("coordinates", addPiece);
    else if (node.type === "LineString") addPiece(node.coordinates, place("coordinates"));
    else if (node.type === "Point") addMark(vertexAt(node.coordinates, place("coordinates")), properties, path);
    else if (node.type !== "Feature") notes.unknown(`the geometry of type ${quoted(node.type)}`);
    else if (node.geometry !== null) {
      const own = isRecord(node.properties) ? node.properties : {};
      for (const key of Object.keys(own))
        if (!/^(name|station|stopname|km)$/.test(nameKey(key))) notes.ignore(`the property ${quoted(key)}`);
      visit(node.geometry, place("geometry"), own);
    }
  };
  visit(document, "", {});
  notes.settle();
  if (pieces.length === 0) throw notes.error("there is no LineString");
  const route = joined(pieces, notes);
  const points = route.map(pointOf);
  const length = points.reduce((sum, point, i) => sum + distance(points[i - 1] ?? point, point), 0);
  if (length === 0) throw notes.error("the line has no length");
  // A step across the 180th meridian would be drawn the long way round.
  if (length > LIMITS.trackLength || route.some((to, i) => Math.abs(to.longitude - route[i - 1]?.longitude) > 90))
    throw notes.error(overLimit(LIMITS.trackLength / 1000, "km"));
  return { file: notes.file, vertices: route, marks };
}

/** Pieces in any order and direction as one line, which runs the way of the first. */
function joined(pieces: readonly Coordinates[][], notes: Notes): Coordinates[] {
  const directed = (piece: Coordinates[]): { piece: Coordinates[]; first: Point; second: Point } => ({
    piece,
    first: pointOf(piece[0]),
    second: pointOf(piece[1]),
  });
  const rest = new Set(pieces.slice(1).map((piece) => [directed(piece), directed(piece.toReversed())]));
  const route = [...pieces[0]];
  for (let ends = 0; ends < 2; ends++, route.reverse())
    for (;;) {
      const [before, end] = route.slice(-2).map(pointOf);
      let best: { ways: ReturnType<typeof directed>[]; piece: Coordinates[]; gap: number } | undefined;
      for (const ways of rest)
        for (const { piece, first, second } of ways) {
          const gap = distance(end, first);
          if (gap > (best?.gap ?? JOINT)) continue;
          // A piece that leads back is the other track, or a branch.
          if (end.reduce((sum, value, k) => sum + (value - before[k]) * (second[k] - first[k]), 0) >= 0)
            best = { ways, piece, gap };
        }
      if (!best) break;
      rest.delete(best.ways);
      for (const vertex of best.piece) route.push(vertex);
    }
  if (rest.size > 0)
    throw notes.error(
      `${rest.size} of its ${pieces.length} lines do not join the others end to end; give one route, without branches or gaps`,
    );
  return route;
}

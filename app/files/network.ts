import { overLimit } from "../../src/formats/limits.js";
import type { ServiceEntry } from "../../src/formats/line/schema.js";
import { joinLines, type Line, MOST_LINES } from "../../src/formats/network/lines.js";
import { type Choice, isPosition, Network, type Route } from "../../src/formats/network/network.js";
import { underWires } from "../../src/formats/network/wires.js";
import type { Notes } from "../../src/formats/notes.js";
import type { ScenarioOptions } from "../../src/formats/options.js";
import { trackFrom } from "../../src/formats/readers.js";
import { parseSource, type Source } from "../../src/formats/source.js";
import { stem } from "../../src/formats/text.js";
import type { Timetable } from "../../src/formats/timetable.js";
import type { TrafficFile } from "../../src/formats/traffic/schema.js";
import { InputError } from "../../src/model/errors.js";
import type { Journey } from "../../src/model/journey.js";
import { namesOf } from "../../src/model/places.js";
import { type Track, trackEnd } from "../../src/model/track.js";
import type { Train } from "../../src/model/train.js";
import { withBlockLength } from "../../src/signalling/blocking-times.js";
import { readContent } from "./io.js";

export interface NetworkOptions extends ScenarioOptions, Pick<TrafficFile, "junctions"> {
  readonly blockLength?: number;
  /** Takes railML with branches as a network too. One train finds its own path through that. */
  readonly railml?: boolean;
}

/** The network that some files make. None for one file of one line. `first` is the first file, if it has been read. */
export async function openNetwork(
  track: string | readonly string[],
  options: NetworkOptions,
  notesOn: (file: string) => Notes,
  first?: Source,
): Promise<Network | undefined> {
  const files = [track].flat();
  if (files.length > MOST_LINES) throw new InputError(`--track: ${overLimit(MOST_LINES, "lines")}`);
  const sourceOf = async (notes: Notes, i: number): Promise<Source> =>
    (i === 0 && first) || parseSource(await readContent(notes), notes);
  if (files.length === 1) {
    const notes = notesOn(files[0]);
    const source = await sourceOf(notes, 0);
    if (source.format === "RailJSON infrastructure") {
      const { readInfrastructure } = await import("../../src/formats/network/railjson.js");
      return new Network(stem(files[0]), readInfrastructure(source.document, options, notes));
    }
    if (source.format !== "railML" || !options.railml || options.pathId !== undefined) return undefined;
    const { readRailmlNetwork } = await import("../../src/formats/network/railml.js");
    const topology = readRailmlNetwork(source.root, options, notes);
    return topology && new Network(stem(files[0]), topology);
  }
  const lines: Line[] = [];
  for (const [i, file] of files.entries()) {
    const notes = notesOn(file);
    if (files.indexOf(file) < i) throw notes.error("the line is given twice");
    const read = await trackFrom(await sourceOf(notes, i), undefined, { ...options, pathId: undefined }, notes);
    notes.settle();
    const name = files.filter((other) => stem(other) === stem(file)).length > 1 ? `${stem(file)} ${i + 1}` : stem(file);
    const { blockLength } = options;
    const opposite = read.opposite && { ...read.opposite, signals: undefined };
    lines.push({ name, file, track: blockLength ? withBlockLength({ ...read, opposite }, blockLength) : read });
  }
  const names = lines.map(({ name }) => name);
  const name = names.length > 3 ? `${names[0]} and ${names.length - 1} other lines` : names.join(", ");
  return new Network(name, joinLines(lines, options.junctions));
}

/** The route of a train's calls, or else that from `--from` to `--to`. */
function routeOf(
  network: Network,
  journey: Journey | Timetable | undefined,
  { from, to, pathId }: ScenarioOptions,
  notes: Notes,
  { lines = pathId?.split(","), ...choice }: Choice,
): Route {
  const named = (name?: string | number): { names: string[] } => ({ names: name === undefined ? [] : [String(name)] });
  const calls = !journey
    ? [from, to].map(named)
    : "calls" in journey
      ? journey.calls
      : journey.points.map(({ name }) => named(name));
  return network.route(calls, notes, { ...choice, lines });
}

/** The track of one train through a network, and the train and its options as they are on that. */
export async function routeThrough(
  files: ScenarioOptions & { readonly track: string | readonly string[]; readonly journey?: string },
  first: Source,
  journey: Journey | Timetable | undefined,
  train: Train | undefined,
  notesOn: (file: string) => Notes,
): Promise<{ track: Track; train?: Train; options: ScenarioOptions }> {
  const network = (await openNetwork(files.track, files, notesOn, first)) as Network;
  const route = routeOf(network, journey, files, notesOn(files.journey ?? [files.track].flat().join(", ")), { train });
  return { ...(train ? underWires(route, train) : route), options: network.optionsOn(route, files) };
}

/** The route of a timetable's train: by its own calls, its rows, or the track that its journey file has given it. */
export function routeOfEntry(
  network: Network,
  { calls, lines, platforms }: ServiceEntry,
  train: Train,
  given: Timetable | Track | undefined,
  options: ScenarioOptions,
  notes: Notes,
): Route {
  if (given && "stops" in given) {
    const route = network.route(
      given.stops.map((stop) => ({ names: namesOf(stop) })),
      notes,
      { lines, train },
    );
    if (Math.abs(trackEnd(route.track) - trackEnd(given)) < 1) return route;
    throw notes.error(
      "its journey file takes another way through the network than its stops do; list its calls instead",
    );
  }
  if (!calls) return routeOf(network, given, options, notes, { lines, train, platforms });
  calls.forEach(({ at }, i) => {
    if (!network.find(at) && !isPosition(at)) throw notes.error(`calls[${i}].at: ${network.unknown(at)}`);
  });
  const wanted = calls.map(({ at, platform }) => ({ names: [at], platform }));
  return network.route(wanted, notes, { lines: lines ?? options.pathId?.split(","), train, platforms });
}

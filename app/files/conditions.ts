// The files of incidents and of observed times, read against a timetable.
import { LIMITS } from "../../src/formats/limits.js";
import { Notes } from "../../src/formats/notes.js";
import { decodeText } from "../../src/formats/text.js";
import { readIncidents } from "../../src/formats/traffic/incidents.js";
import type { Places } from "../../src/formats/traffic/layout.js";
import { readObservations } from "../../src/formats/traffic/observed.js";
import { InputError } from "../../src/model/errors.js";
import { listed, nameKey, quoted } from "../../src/model/names.js";
import { namesOf } from "../../src/model/places.js";
import { platformOf, stationAt } from "../../src/planning/capacity/resources.js";
import type { Incident, Observation } from "../../src/planning/day/conditions.js";
import type { Traffic } from "../../src/planning/traffic/traffic.js";
import { warn } from "../../src/warnings.js";
import { readBytes } from "./io.js";
import { noting } from "./listed-trains.js";
import { readDocument } from "./load.js";

export async function loadIncidents(file: string, traffic: Traffic, places?: Places): Promise<Incident[]> {
  const notes = new Notes(file);
  if (!places) throw notes.error("incidents on a network need the timetable's path, to find their places");
  const incidents = await noting(file, {}, async (own) => readIncidents(await readDocument(own), traffic, places, own));
  const platforms = new Set([
    ...traffic.services.flatMap((service) =>
      (service.platforms ?? []).map(({ position, name }) => platformOf(stationAt(service, position), name)),
    ),
    ...(traffic.stations ?? []).flatMap(({ name, platforms = [] }) =>
      platforms.map((platform) => platformOf(name, platform)),
    ),
  ]);
  incidents.forEach((incident, i) => {
    if (incident.kind === "blocked" && incident.platform && !platforms.has(incident.platform))
      throw notes.error(`incidents[${i}]: the timetable has no ${quoted(incident.platform)}`);
  });
  return incidents;
}

export async function loadObservations(file: string, { services }: Traffic): Promise<Observation[]> {
  const all = await noting(file, {}, async (notes) =>
    readObservations(decodeText(await readBytes(file, LIMITS.fileBytes), notes), notes),
  );
  const tracks = new Set(services.map(({ scenario }) => scenario.track));
  const stops = [...tracks].flatMap((track) => track.stops);
  const shown = new Map(stops.flatMap((stop) => namesOf(stop).map((name) => [nameKey(name), stop.name])));
  const unknown = [...new Set(all.map(({ station }) => station))].filter((station) => !shown.has(nameKey(station)));
  const known = all.flatMap((each) =>
    shown.has(nameKey(each.station)) ? { ...each, station: shown.get(nameKey(each.station)) ?? "" } : [],
  );
  if (known.length === 0) throw new InputError(`${file}: no train calls at any of its stations, ${listed(unknown)}`);
  if (unknown.length > 0) warn(`${file}: no train calls at ${listed(unknown)}, whose rows are not used`);
  const origins = new Set(services.map(({ scenario }) => nameKey(scenario.journey.points[0].name ?? "")));
  const halved = known.flatMap(({ station, arrival }) =>
    arrival === undefined && !origins.has(nameKey(station)) ? station : [],
  );
  if (halved.length > 0)
    warn(`${file}: no train starts at ${listed([...new Set(halved)])}, so rows without an arrival there are not used`);
  return known;
}

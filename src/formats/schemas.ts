import * as z from "zod";
import { lineSchema } from "./line/schema.js";
import { supplySchema } from "./supply.js";
import { trafficSchema } from "./traffic/schema.js";
import { journeySchema } from "./ttobench/journey.js";
import { trackSchema } from "./ttobench/track.js";
import { trainSchema } from "./ttobench/train.js";
import { uncertaintySchema } from "./uncertainty.js";
import { vehicleSchema } from "./vehicle.js";

/** The JSON Schema of each native file, from the schema that validates it. */
export function jsonSchemas(): Record<string, unknown> {
  const schemas = {
    track: trackSchema,
    train: trainSchema,
    journey: journeySchema,
    uncertainty: uncertaintySchema,
    vehicle: vehicleSchema,
    timetable: lineSchema,
    traffic: trafficSchema,
    supply: supplySchema,
  };
  return Object.fromEntries(
    Object.entries(schemas).map(([name, schema]) => [
      name,
      { title: `Coastline ${name}`, ...z.toJSONSchema(schema, { io: "input" }) },
    ]),
  );
}

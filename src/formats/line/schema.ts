import { z } from "zod";
import { optionKeys } from "../settings.js";
import { signallingSchema } from "../signalling.js";

/** The most trains in one timetable. Every two of them are compared. */
export const MOST_TRAINS = 500;

const name = z.string().min(1).max(200);
const file = z.string().min(1);
export const seconds = z.number().min(0).max(86_400);
export const place = z.string().describe("A stop's name, or a position such as 12500 or 12.5 km");
const time = z.string().describe("A clock time such as 08:15:30, or seconds");

const callSchema = z.object({
  at: place,
  arrival: time.optional(),
  departure: time.optional(),
  pass: time.optional().describe("The time of passing, without a stop"),
  dwellS: seconds.optional().describe("The minimum dwell"),
  platform: name.optional(),
});

/** A train may have every scenario option of its own, but for the path: all run on one line. */
const { pathId: _, ...ownOptions } = optionKeys("journey", "times", "track", "train");

export const serviceSchema = z.object({
  name,
  train: file.optional().describe("The rolling stock, if it is not that of the whole file"),
  journey: file.optional().describe("A file with this train's times"),
  calls: z.array(callSchema).min(2).optional(),
  ...ownOptions,
  departure: time.optional().describe("Moves the whole journey so that it starts at this time"),
  platforms: z
    .record(z.string(), name)
    .optional()
    .describe("The platform at each place where it leaves the main track"),
});

/** Several trains on one line. Paths are relative to the file. */
export const lineSchema = z.object({
  name: name.optional(),
  description: z.string().optional(),
  track: file.optional(),
  train: file.optional(),
  cycleS: z.number().min(1).max(604_800).optional(),
  signalling: signallingSchema.optional(),
  timetable: file.optional().describe('A spreadsheet with the calls of every train, and a column "train"'),
  trains: z.array(serviceSchema).max(MOST_TRAINS).optional(),
});

export type ServiceEntry = z.output<typeof serviceSchema>;
export type LineFile = z.output<typeof lineSchema>;

import * as z from "zod";
import type { Service } from "../gtfs/calendar.js";
import { optionKeys } from "../settings.js";
import { signallingSchema } from "../signalling.js";

/** The most trains in one timetable, with all their runs. */
export const MOST_TRAINS = 100_000;

const MOST_UNITS = 20;

const name = z.string().min(1).max(200);
const file = z.string().min(1);
export const seconds = z.number().min(0).max(86_400);
export const place = z.string().describe("A stop's name, or a position such as 12500 or 12.5 km");
const time = z.string().describe("A clock time such as 08:15:30, or seconds");
const speed = z.number().min(0).max(1000);
const period = z.number().min(1).max(604_800);

const callSchema = z.object({
  at: place,
  arrival: time.optional(),
  departure: time.optional(),
  pass: time.optional().describe("The time of passing, without a stop"),
  dwellS: seconds.optional().describe("The minimum dwell"),
  platform: name.optional(),
  earliest: time.optional().describe("With latest, a window in place of the time of arriving or passing"),
  latest: time.optional(),
  stop: z.boolean().optional().describe("False for a point that is passed"),
  minSpeedKmh: speed.optional().describe("Of passing"),
  maxSpeedKmh: speed.optional(),
});

/** A train may have every scenario option of its own, but for the path, which all share. */
const { pathId, ...ownOptions } = optionKeys("journey", "times", "track", "train");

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
  everyS: period.optional().describe("It runs again after this time"),
  until: time.optional().describe("The time after which it starts no further run"),
  turnsFrom: name.optional().describe("The train whose rolling stock forms this one, by turning round or running on"),
  turnRoundS: seconds.optional().describe("The least time for that"),
  portionsFrom: z.array(name).max(MOST_UNITS).optional().describe("Other trains that bring a portion of it"),
  units: z.number().int().min(1).max(MOST_UNITS).optional().describe("So many of its rolling stock run coupled"),
  coupledWith: z
    .array(z.strictObject({ train: file, trainId: ownOptions.trainId }))
    .max(MOST_UNITS)
    .optional()
    .describe("Units of other rolling stock that run coupled to it"),
  lines: z.array(name).optional().describe("In a network: the lines that it keeps to, where its calls leave a choice"),
  marginPercent: z
    .number()
    .min(0)
    .max(1000)
    .optional()
    .describe("A stop with no time gets that of the fastest run, and this much more"),
  published: z
    .record(z.string(), time)
    .optional()
    .describe("The arrival by which delay is judged, at each place where a plan has put it off"),
  publishedDepartures: z.record(z.string(), time).optional().describe("Likewise, the departure"),
});

/** Several trains on one line or network. Paths are relative to the file. */
export const lineSchema = z.object({
  name: name.optional(),
  description: z.string().optional(),
  track: z
    .union([file, z.array(file).min(1)])
    .optional()
    .describe("A line, or the lines of a network"),
  pathId,
  train: file.optional(),
  cycleS: period.optional().describe("Every train runs again after this time"),
  until: time.optional().describe("Writes out every run that starts by this time, after which nothing repeats"),
  serviceDay: z.boolean().optional().describe("Clock times count from one midnight, so 25:10 is the next morning"),
  turnRoundS: seconds.optional().describe("The least time of a turn-round, for trains that give none"),
  date: z.string().optional().describe("Its day, such as 2026-03-02, which chooses the trips of a feed"),
  routes: z.array(name).optional().describe("The routes whose trips are taken from a feed"),
  signalling: signallingSchema.optional(),
  timetable: file.optional().describe('A GTFS feed, or a spreadsheet with a column "train"'),
  trains: z.array(serviceSchema).max(MOST_TRAINS).optional(),
});

export type ServiceEntry = z.output<typeof serviceSchema> & {
  /** Of a train of railML: the first of its formations, and the days on which it runs. */
  readonly formation?: string;
  readonly days?: Service;
};
export type LineFile = z.output<typeof lineSchema>;

import * as z from "zod";
import { COUNTS, LONGEST_GRACE } from "../simulation/punctuality.js";
import { MAX_RUNS } from "../simulation/sampling.js";
import { METHODS } from "../tables/tables.js";
import { parseDocument } from "./document.js";
import { overLimit } from "./limits.js";
import type { Notes } from "./notes.js";
import {
  choice,
  figure,
  flag,
  keyFinder,
  needsFiles,
  respelt,
  riskSetting,
  SETTINGS,
  TIMETABLE_SETTINGS,
  words,
} from "./settings.js";
import { decodeText } from "./text.js";
import { uncertaintySchema } from "./uncertainty.js";
import { validate } from "./validate.js";

/** The ways to learn tables, and the Static and MinTime benchmarks of Wang et al. (2020). */
const STUDY_METHODS = [...METHODS, "static", "fastest"] as const;
export type StudyMethod = (typeof STUDY_METHODS)[number];

const MOST_CASES = 10_000;

/** One value, or a list to sweep. */
function swept<Value>(schema: z.ZodType<Value>): z.ZodType<Value[]> {
  const list = z
    .array(schema)
    .min(1, "the list is empty")
    .refine((values) => new Set(values).size === values.length, "a value is listed twice");
  return z.preprocess((value) => (value === undefined || Array.isArray(value) ? value : [value]), list);
}

const SHARE = "write it as 0.999 or 99.9%, from 50% to 99.9999%";

const studyKeys = z.strictObject({
  ...SETTINGS,
  ...TIMETABLE_SETTINGS,
  name: words.optional(),
  runs: figure(z.number().int().min(1).max(MAX_RUNS)).default(1000),
  punctuality: figure(z.number().min(0.5, SHARE).max(0.999999, SHARE), 0.01).optional(),
  graceS: figure(z.number().min(0).max(LONGEST_GRACE)).default(0),
  count: choice(COUNTS).default("runs"),
  precisionPercent: figure(z.number().positive().max(100)).default(1),
  mostRuns: figure(z.number().int().min(1).max(MAX_RUNS)).default(64_000),
  rare: flag.optional(),
  learnUnder: words.optional(),
  departureDelay: uncertaintySchema.shape.departureDelay,
  dwellDelay: uncertaintySchema.shape.dwellDelay,

  journey: swept(words).optional(),
  train: swept(words).optional(),
  uncertainty: swept(words),
  supplementPercent: swept(SETTINGS.supplementPercent.unwrap()).optional(),
  windowS: swept(figure(z.number().min(0).max(86_400))).optional(),
  delayS: swept(figure(z.number().min(-86_400).max(86_400))).default([0]),
  risk: swept(riskSetting).optional(),
  method: swept(choice(STUDY_METHODS)).default(["adp"]),
});

const studySchema = studyKeys.superRefine(needsFiles);

export type StudyPlan = z.output<typeof studySchema>;

/** A study in JSON or YAML. `overrides` take the place of the file's values, where they are given. */
export async function readStudy(bytes: Uint8Array, notes: Notes, overrides: object = {}): Promise<StudyPlan> {
  const keyOf = keyFinder(Object.keys(studyKeys.shape));
  const written = respelt(await parseDocument(decodeText(bytes, notes), notes), keyOf, notes.file);
  const given = Object.fromEntries(Object.entries(overrides).filter(([, value]) => value !== undefined));
  const plan = validate(studySchema, { ...written, ...given }, notes.file);
  const { journey, train, uncertainty, supplementPercent, windowS, delayS, risk, method } = plan;
  const lists = [journey, train, uncertainty, supplementPercent, windowS, delayS, risk, method];
  if (lists.reduce((count, list) => count * (list?.length ?? 1), 1) > MOST_CASES)
    throw notes.error(overLimit(MOST_CASES, "combinations"));
  if (supplementPercent && plan.runningTimeS !== undefined)
    throw notes.error("supplementPercent and runningTimeS each make a timetable; give one");
  return plan;
}

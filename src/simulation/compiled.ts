// Runs in WebAssembly, which the build compiles from `Run.runToEnd`, from `Progress`, and from all that they call. A run is made
// in JavaScript as any other, copied in, and its outcome copied out. Both give the same result, to the last bit.
import { createRequire } from "node:module";
import type { ControlTables } from "../../core/control/control-tables.js";
import { FrontierRule } from "../../core/lookup/frontier-rule.js";
import type { JourneyTables } from "../../core/tables/journey-tables.js";
import type { Course } from "../run/course.js";
import type { Reaches } from "../run/plants/reaches.js";
import { Strides } from "../run/plants/striding.js";
import { type PostedLimits, VehiclePlant } from "../run/plants/vehicle.js";
import type { Progress } from "../run/progress.js";
import type { Run, RunResult } from "../run/run.js";
import type { Ceilings, SignalledLine } from "../run/signalled-line.js";
import { Signals } from "../run/signals.js";
import { DrawnVehicle, Draws, type Noises } from "./draws.js";
import { type Layout, ObjectMemory } from "./object-memory.js";
import { FullEffort, Operator } from "./operator.js";
import { SteadySelector } from "./steady-selector.js";
import { builtFile } from "./threads/pool.js";

/** The classes that may stand behind an interface. The build reads this list. */
const KINDS = [Strides, SteadySelector, FrontierRule, Operator, FullEffort, VehiclePlant, Draws, DrawnVehicle, Signals];
/** What never changes and is shared by runs, and so is copied in only once. The build reads this too. */
export type Shared =
  Course | SignalledLine | Ceilings | JourneyTables | ControlTables | Reaches | PostedLimits | Noises;

/** Each method takes the address of its object. */
interface Program {
  readonly memory: WebAssembly.Memory;
  begin(run: number): void;
  runToEnd(run: number): void;
  driveOn(progress: number): void;
  keepPace(progress: number, pace: number): void;
  standUntil(progress: number, time: number): void;
}

let loaded: { program: Program; objects: ObjectMemory } | undefined;

/** The program, with no run in its memory. */
function cleared(): NonNullable<typeof loaded> {
  if (!loaded) {
    const built: Layout & { code: string } = createRequire(import.meta.url)(
      builtFile("src/simulation/compiled.wasm.cjs"),
    );
    const module = new WebAssembly.Module(Buffer.from(built.code, "base64"));
    const program = new WebAssembly.Instance(module, { Math: { exp: Math.exp } }).exports as Program;
    loaded = { program, objects: new ObjectMemory(program.memory, built, KINDS) };
  }
  loaded.objects.clear();
  return loaded;
}

/** A quick test for the usual runs that hold a part which is not compiled. */
function mayCompile({ plant, options }: Run): boolean {
  return !options.record && (plant instanceof Strides || plant instanceof VehiclePlant);
}

/** Compiled code traps where JavaScript would throw, and wherever it might not give the same result. */
function unlessTrapped<Result>(compiled: () => Result, otherwise: () => Result): Result {
  try {
    return compiled();
  } catch (error) {
    if (error instanceof WebAssembly.RuntimeError) return otherwise();
    throw error;
  }
}

/**
 * Each call drives the run that `make` gives, on the present draws of its disturbance. Making a run and copying it in takes
 * a third as long as driving it, so the first is kept. JavaScript drives one that has a part which is not compiled, or that would throw.
 */
export function driveCompiled(make: () => Run): () => RunResult {
  let kept: Kept | undefined;
  return () => {
    if (!kept?.isThere()) {
      const run = make();
      kept = keep(run);
      if (!kept) return run.finish();
    }
    return unlessTrapped(kept.drive, () => make().finish());
  };
}

interface Kept {
  /** Whether no other run has taken its memory. */
  isThere(): boolean;
  drive(): RunResult;
}

function keep(run: Run): Kept | undefined {
  if (run.authority || !mayCompile(run)) return undefined;
  const { program, objects } = cleared();
  const address = objects.copyIn(run, "Run");
  if (address === undefined) return undefined;
  const [{ isThere, restore }, draws] = [objects.snapshot(), objects.mirrorOf(objects.within(run.options.disturbance))];
  const outcome = objects.mirrorOf([run, run.motion, run.times, run.speeds, run.plant.handling]);
  const drive = (): RunResult => {
    restore();
    draws.store();
    program.begin(address);
    program.runToEnd(address);
    outcome.load();
    return run.result();
  };
  return { isThere, drive };
}

export type Driven = Pick<Progress, "driveOn" | "keepPace" | "standUntil">;
/** Between its calls, the numbers of the progress and the signals' `clears` may be set, and those of the run and its motion read. */
export type Compile = (progress: Progress) => Driven;

/** Does work on runs under signals, which it must make itself: if one traps, all is done again in JavaScript. */
export function preferCompiled<Result>(work: (compile: Compile) => Result): Result {
  let machine: typeof loaded;
  const compile: Compile = (progress) => {
    if (!mayCompile(progress.run)) return progress;
    machine ??= cleared();
    return drivenIn(machine, progress);
  };
  return unlessTrapped(
    () => work(compile),
    () => work((progress) => progress),
  );
}

function drivenIn({ program, objects }: NonNullable<typeof loaded>, progress: Progress): Driven {
  const address = objects.copyIn(progress, "Progress");
  if (address === undefined) return progress;
  const { run, signals } = progress;
  const orders = objects.mirrorOf([progress, signals.clears]);
  const state = objects.mirrorOf([progress, run, run.motion]);
  const outcome = objects.mirrorOf([run.times, run.speeds, run.plant.handling, signals, signals.passages]);
  return {
    driveOn(): void {
      orders.store();
      program.driveOn(address);
      state.load();
      if (run.done || progress.waitingFor !== undefined) outcome.load();
      if (!run.done) run.steps = run.course.legs[run.leg].steps;
    },
    keepPace: (pace) => program.keepPace(address, pace),
    standUntil(time: number): void {
      orders.store();
      program.standUntil(address, time);
      state.load();
    },
  };
}

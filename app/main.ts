#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { InfeasibleError, InputError } from "../src/model/errors.js";
import { showProgress, standardOutput } from "./cli/output.js";
import { fileError } from "./files/io.js";

// In the order of the help. Each module declares its flags and imports its work when it runs, so that a command starts quickly.
const COMMANDS = [
  ["demo", "learn", "lookup", "simulate", "inspect", "fastest", "baseline", "validate"],
  ["check", "convert"],
  ["advise", "serve", "signals"],
  ["job", "worker", "study", "calibrate"],
  ["pareto", "allocate", "headway", "envelope", "traffic"],
].flat();

function exitStatus(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  showProgress();
  process.stderr.write(`error: ${error instanceof Error ? error.message : String(error)}\n`);
  if (error instanceof InputError) return 2;
  if (error instanceof InfeasibleError) return 3;
  if (process.env.COASTLINE_DEBUG && error instanceof Error) process.stderr.write(`${error.stack}\n`);
  return 1;
}

const { version, description } = createRequire(import.meta.url)("coastline/package.json");
const program = new Command("coastline").description(description).version(version).exitOverride();
const wanted = COMMANDS.includes(process.argv[2]) ? [process.argv[2]] : COMMANDS;
for (const { register } of await Promise.all(wanted.map((name) => import(`./cli/commands/${name}.js`))))
  register(program);

// A reader such as `head` may close the pipe early.
standardOutput.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? 0 : exitStatus(fileError(error, "standard output"))),
);
await program.parseAsync().catch((error: unknown) => {
  process.exitCode = exitStatus(error);
});

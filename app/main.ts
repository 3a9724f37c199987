#!/usr/bin/env node
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { InfeasibleError, InputError } from "../src/model/errors.js";
import { showProgress } from "./output.js";

// Command modules declare flags only and import their work when they run, so that each command starts quickly.
const COMMANDS = new URL("commands/", import.meta.url);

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
const modules = readdirSync(COMMANDS).filter((file) => file.endsWith(".js"));
for (const { register } of await Promise.all(modules.map((file) => import(new URL(file, COMMANDS).href))))
  register(program);

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? 0 : exitStatus(error)),
);
await program.parseAsync().catch((error: unknown) => {
  process.exitCode = exitStatus(error);
});

import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { InfeasibleError, InputError } from "../../src/model/errors.js";
import { fileError } from "../files/io.js";
import { COMMAND_NAMES, loadCommand, register } from "./command.js";
import { notice, standardOutput } from "./output.js";

function exitStatus(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  notice(`error: ${error instanceof Error ? error.message : String(error)}`);
  if (error instanceof InputError) return 2;
  if (error instanceof InfeasibleError) return 3;
  if (process.env.COASTLINE_DEBUG && error instanceof Error) notice(`${error.stack}`);
  return 1;
}

/** Runs the command that the process was started with, and sets its exit status. */
export default async function main(): Promise<void> {
  const { version, description } = createRequire(import.meta.url)("coastline/package.json");
  const program = new Command("coastline").description(description).version(version).exitOverride();
  program.configureOutput({ writeOut: (text) => standardOutput.write(text) });
  const names = COMMAND_NAMES.includes(process.argv[2]) ? [process.argv[2]] : COMMAND_NAMES;
  for (const [i, command] of (await Promise.all(names.map(loadCommand))).entries())
    register(program, names[i], command);

  // A reader such as `head` may close the pipe early, which leaves the exit status as it is.
  standardOutput.on("error", (error: NodeJS.ErrnoException) =>
    process.exit(error.code === "EPIPE" ? process.exitCode : exitStatus(fileError(error, "standard output"))),
  );
  await program.parseAsync().catch((error: unknown) => {
    process.exitCode = exitStatus(error);
  });
}

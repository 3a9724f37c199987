import type { Command } from "commander";
import { DEFAULT_LIMITS, DEFAULT_PORT } from "../../service/limits.js";
import { decimal, jsonOption, whole } from "../options.js";
import { warn } from "../output.js";

interface Flags {
  host: string;
  port: number;
  tokenFile?: string;
  maxRuns: number;
  idle: number;
  rate: number;
  learn: boolean;
  threads?: number;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("serve")
    .description("advice over HTTP and WebSocket, and the cab display, until stopped")
    .argument("<folder>", "a folder of table files; new ones are picked up")
    .option("--port <n>", "0 takes a free one", whole(0, 65_535), DEFAULT_PORT)
    .option("--host <address>", "any but loopback needs a token", "127.0.0.1")
    .option("--token-file <file>", "holds the token that clients must send (default: COASTLINE_TOKEN)")
    .option("--max-runs <n>", "live runs at once", whole(1), DEFAULT_LIMITS.runs)
    .option("--idle <s>", "a run that is silent for this long is ended", decimal(0.1, 1e7), DEFAULT_LIMITS.idleS)
    .option("--rate <n>", "messages a second, for each run and each address", decimal(1, 1e9), DEFAULT_LIMITS.rate)
    .option("--threads <n>", "for learning in the background (default: the cores but one, at most 4)", whole(1, 256))
    .option("--no-learn", "never learn new tables in the background")
    .addOption(jsonOption())
    .action(run);
}

async function run(folder: string, flags: Flags): Promise<void> {
  const [{ serve }, { readBytes }] = await Promise.all([
    import("../../service/server.js"),
    import("../../files/io.js"),
  ]);
  const token =
    flags.tokenFile === undefined
      ? process.env.COASTLINE_TOKEN || undefined
      : new TextDecoder().decode(await readBytes(flags.tokenFile, 1e6)).trim();
  const server = await serve(folder, { ...flags, idleS: flags.idle, token, onWarning: warn });
  const asked = new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, resolve);
  });
  // One line, so that a program that starts the server can read where it listens.
  const { url } = server;
  process.stdout.write(
    `${flags.json ? JSON.stringify({ url }) : `Serving ${folder} and the cab display at ${url}/`}\n`,
  );
  await asked;
  await server.close();
}

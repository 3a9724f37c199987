import { Option } from "commander";
import { showProgress } from "./output.js";

export function redisOption(description: string): Option {
  return new Option("--redis <url>", description).env("COASTLINE_REDIS");
}

export function notice(message: string): void {
  showProgress();
  process.stderr.write(`${message}\n`);
}

const LOG_EVERY_MS = 10_000;

/** Progress for work that takes hours: a line rewritten in place on a terminal, or a line now and then in a log. */
export function progressLine(): (text: string) => void {
  let logged = performance.now();
  return (text) => {
    showProgress(text);
    if (process.stderr.isTTY || performance.now() - logged < LOG_EVERY_MS) return;
    logged = performance.now();
    process.stderr.write(`${text}\n`);
  };
}

export function describeDuration(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

import { Option } from "commander";
import { whole } from "./options.js";

export function seedOption(): Option {
  return new Option("--seed <n>", "the same seed gives the same result").argParser(whole(0)).default(1);
}

export function threadsOption(): Option {
  return new Option("--threads <n>", "threads to work on (default: one for each core, up to 8)").argParser(whole(1));
}

export function uncertaintyOption(fallback = ""): Option {
  return new Option("--uncertainty <file|preset>", `a file, or none, symmetric, biased, wide or weather${fallback}`);
}

import { Option } from "commander";

/** The only module of app/report that a command imports before it runs. */
export function reportOption(): Option {
  return new Option("--report <file.html>", "write a page of plots that needs no network");
}

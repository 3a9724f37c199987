#!/usr/bin/env node
// The program runs from one bundled file: as hundreds of modules, it would take each thread a quarter of a second to load.
import { createRequire } from "node:module";

await createRequire(import.meta.url)("./cli/launcher.cjs").main();

// Loads the bundled program with the bytecode that the build has kept of it. Another version of Node ignores that bytecode.
import fs = require("node:fs");
import modules = require("node:module");
import vm = require("node:vm");

const file = require.resolve("#built/program.cjs");
const bytecode = `${file}.bytecode`;
const script = new vm.Script(`(function (exports, require, __filename) {${fs.readFileSync(file, "latin1")}\n})`, {
  filename: file,
  cachedData: fs.existsSync(bytecode) ? fs.readFileSync(bytecode) : undefined,
});

/** It gains `main`, and each worker under its path. */
const program = { keepBytecode: (): void => fs.writeFileSync(bytecode, script.createCachedData()) };
script.runInThisContext()(program, modules.createRequire(file), file);

export = program;

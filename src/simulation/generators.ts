// The build bundles this file. As hundreds of small modules, these two would take every thread a sixth of a second to load.
export { default as ziggurat } from "@stdlib/random-base-improved-ziggurat";
export { default as mt19937 } from "@stdlib/random-base-mt19937";

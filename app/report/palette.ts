import type { Colour, Layer } from "./report.js";

/** The palette of Okabe and Ito, which colour-blind readers can tell apart. */
export const COLOURS: Readonly<Record<Colour, string>> = {
  blue: "#0072b2",
  orange: "#e69f00",
  green: "#009e73",
  purple: "#cc79a7",
  sky: "#56b4e9",
  red: "#d55e00",
  yellow: "#f0e442",
  grey: "#9aa3ad",
  ink: "currentColor",
};

const IN_TURN: readonly Colour[] = ["blue", "orange", "green", "purple", "sky", "red"];

export function nthColour(index: number): Colour {
  return IN_TURN[index % IN_TURN.length];
}

export type Painted = Layer & { readonly paint: string };

export function paintLayers(layers: readonly Layer[]): Painted[] {
  const named = new Map(layers.flatMap(({ name, colour }) => (colour ? [[name, colour] as const] : [])));
  const taken = new Set(named.values());
  const unused = IN_TURN.filter((colour) => !taken.has(colour));
  const free = unused.length > 0 ? unused : IN_TURN;
  let next = 0;
  return layers.map((layer) => {
    if (!named.has(layer.name)) named.set(layer.name, free[next++ % free.length]);
    return { ...layer, paint: COLOURS[layer.colour ?? named.get(layer.name) ?? "ink"] };
  });
}

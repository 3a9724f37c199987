// Writes the JavaScript that tells src/simulation/object-memory.ts how objects lie in the memory of the compiled code.
import { BOOL, DOUBLE, INT } from "../c/declarations.mjs";
import { program } from "./expressions.mjs";
import { layoutOf, shapeOf } from "./types.mjs";
import { SCRATCH } from "./values.mjs";

const objectsIn = (type) => (type.item ? objectsIn(type.item) : type.kind === "object" ? [shapeOf(type)] : []);

/** `roots` are pairs of a name and a type. What an object of one of the `sharedTypes` holds is shared too. */
export function layoutModule(roots, sharedTypes) {
  const shared = new Set(sharedTypes.map(shapeOf));
  for (const shape of shared) for (const inner of [...shape.fields.values()].flatMap(objectsIn)) shared.add(inner);
  const [shapes, sources, types] = [[], [], []];

  /** A shape is known by its number. */
  function describe(type) {
    if (type.kind !== "object") return type.kind === "list" ? { list: describe(type.item) } : type.kind;
    const shape = shapeOf(type);
    if (!shapes.includes(shape)) sources[shapes.push(shape) - 1] = sourceOf(shape, layoutOf(type));
    return shapes.indexOf(shape);
  }

  function sourceOf(shape, { size, fields }) {
    const [store, load, link] = [[], [], []];
    for (const { name, offset, type } of fields) {
      const [own, double, int] = [`o.${name}`, `d[(a >>> 3) + ${offset / 8}]`, `w[(a >>> 2) + ${offset / 4}]`];
      if (type === DOUBLE) {
        store.push(`${double} = ${own} ?? NaN;`);
        load.push(`${own} = ${shape.optional.has(name) ? `Number.isNaN(${double}) ? undefined : ` : ""}${double};`);
      } else if (type === INT || type === BOOL) {
        store.push(`${int} = ${own}${type === BOOL ? " ? 1 : 0" : " ?? 0"};`);
        load.push(`${own} = ${int}${type === BOOL ? " !== 0" : ""};`);
      } else {
        const described = describe(type);
        link.push(`m.put(a + ${offset}, types[${types.push(described) - 1}], ${own}, shared);`);
      }
    }
    return `{ size: ${size}, tagged: ${shape.tagged === true}, shared: ${shared.has(shape)},
      store(d, w, o, a) { ${store.join(" ")} },
      load(d, w, o, a) { ${load.join(" ")} },
      link(m, o, a, shared) { ${link.join(" ")} } }`;
  }

  const numbers = Object.fromEntries(roots.map(([name, type]) => [name, describe(type)]));
  return `const types = ${JSON.stringify(types)};
    Object.assign(exports, ${JSON.stringify({ words: program.words, roots: numbers, scratch: SCRATCH })});
    exports.shapes = [${sources.join(",\n")}];`;
}

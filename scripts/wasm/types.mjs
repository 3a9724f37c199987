// The types of the compiled simulator, and where each field of an object lies. TypeScript lets one object serve as
// several types, so types that ever meet share one shape, which holds every field that the compiled code uses.
import { BOOL, DOUBLE, FLOAT, INT, membersOf, refuse, VOID } from "../c/declarations.mjs";

/** A word is a string of a union. A hook is a function, which compiled code can only find to be missing. */
export const [WORD, HOOK, NEVER] = ["word", "hook", "never"].map((kind) => ({ kind }));
const PLAIN = { TSNumberKeyword: DOUBLE, TSBooleanKeyword: BOOL, TSVoidKeyword: VOID, TSNeverKeyword: VOID };
const TYPED_ARRAYS = { Float64Array: DOUBLE, Float32Array: FLOAT, Int32Array: INT };

export const listOf = (item) => ({ kind: "list", item });
export const machineType = ({ kind }) => (kind === "double" ? "f64" : kind === "float" ? "f32" : "i32");

const objectType = (parts) => ({ kind: "object", parts, shape: { fields: new Map(), optional: new Set() } });
export const shapeOf = ({ shape }) => (shape.merged ? shapeOf({ shape: shape.merged }) : shape);

export function typeNamed(declaration) {
  const { node, module } = declaration;
  if (node.type === "TSTypeAliasDeclaration") return node.id.name === "Int" ? INT : typeOf(module, node.typeAnnotation);
  declaration.objectType ??= parentsOf(declaration)
    .map(typeNamed)
    .reduce(unify, objectType([declaration]));
  return declaration.objectType;
}

export function typeOf(module, annotation) {
  const node = annotation.type === "TSTypeAnnotation" ? annotation.typeAnnotation : annotation;
  const inner = (each) => typeOf(module, each);
  const [name, [argument] = []] = [node.typeName?.name, node.typeArguments?.params];
  if (node.type in PLAIN) return PLAIN[node.type];
  if (node.type === "TSLiteralType") return WORD;
  if (node.type === "TSFunctionType") return HOOK;
  if (node.type === "TSTypeOperator" || node.type === "TSParenthesizedType") return inner(node.typeAnnotation);
  if (node.type === "TSArrayType") return listOf(inner(node.elementType));
  if (node.type === "TSUnionType") return inner(node.types[0]);
  if (node.type === "TSTypeLiteral") {
    node.declaration ??= { module, node: { body: { body: node.members } } };
    return typeNamed(node.declaration);
  }
  if (node.type === "TSIndexedAccessType")
    return typeOfMember(memberOf(inner(node.objectType), node.indexType.literal.value));
  if (node.type === "TSIntersectionType") {
    const all = node.types.map(inner);
    return { ...all.reduce(unify), parts: all.flatMap(({ parts }) => parts) };
  }
  if (name === "ArrayLike") return listOf(inner(argument));
  if (name === "NonNullable" || name === "Readonly") return inner(argument);
  if (name in TYPED_ARRAYS) return listOf(TYPED_ARRAYS[name]);
  return typeNamed(module.names.get(name) ?? refuse(module, node, "this type is outside the subset"));
}

/** The interfaces that a class implements or an interface extends. */
export const parentsOf = ({ node, module }) =>
  [...(node.implements ?? []), ...(node.extends ?? [])]
    .flatMap(({ expression }) => module.names.get(expression.name) ?? [])
    .filter(({ node }) => node.body);

export function memberOf({ parts }, name) {
  const within = (part) => {
    const member = membersOf(part).get(name);
    if (member && !member.parent) return member;
    return part.node.extends && memberOf({ parts: parentsOf(part) }, name);
  };
  return parts.map(within).find(Boolean);
}

export function typeOfMember({ module, node }) {
  const { typeAnnotation } = node.parameter?.left ?? node.parameter ?? node;
  if (typeAnnotation) return typeOf(module, typeAnnotation);
  if (node.type === "TSMethodSignature") return HOOK;
  const value = node.parameter?.right ?? node.value;
  const maker = value.callee?.name;
  if (maker === "Float64Array" || maker === "numbers") return { ...listOf(DOUBLE), fixed: maker === "Float64Array" };
  if (maker === "repeated") return listOf(typeNamed(module.names.get(value.arguments[1].name)));
  if (value.type === "NewExpression") return typeNamed(module.names.get(maker));
  if (typeof value.value === "boolean") return BOOL;
  return /^(Object|Call|Array)/.test(value.type) ? refuse(module, node, "this field needs a type") : DOUBLE;
}

/** Makes two types lie alike in memory, or throws. */
export function unify(first, second) {
  if (first.kind !== second.kind) throw new TypeError(`a ${second.kind} cannot serve as a ${first.kind}`);
  if (first.kind === "list") unify(first.item, second.item);
  const [kept, other] = first.kind === "object" ? [shapeOf(first), shapeOf(second)] : [];
  if (kept === other) return first;
  other.merged = kept;
  kept.tagged ||= other.tagged;
  for (const name of other.optional) kept.optional.add(name);
  for (const [name, type] of other.fields) useField(first, name, type);
  return first;
}

export function useField(owner, name, type) {
  const { fields } = shapeOf(owner);
  fields.set(name, fields.has(name) ? unify(fields.get(name), type) : type);
}

/** The fields by their offsets, doubles first. The first four bytes say which class an object is of. */
export function layoutOf(type) {
  const fields = [...shapeOf(type).fields].sort(([, a], [, b]) => (b.kind === "double") - (a.kind === "double"));
  let size = 8;
  const placed = fields.map(([name, each]) => {
    const offset = size;
    size += each.kind === "double" ? 8 : 4;
    return { name, offset, type: each };
  });
  return { size: 8 * Math.ceil(size / 8), fields: placed };
}

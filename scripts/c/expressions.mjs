// Translates the expressions of the subset. Each gives its code in C and its type. A struct or a list is always a pointer.
import {
  allModules,
  BOOL,
  constantName,
  DOUBLE,
  INT,
  initialValueOf,
  isRecord,
  membersOf,
  NONE,
  refuse,
  typeNamed,
  typeOf,
  VOID,
  WHOLE,
} from "./declarations.mjs";

const MATHS = {
  abs: "fabs",
  sqrt: "sqrt",
  floor: "round_down",
  ceil: "ceil",
  sign: "sign_of",
  isNaN: "isnan",
  isFinite: "isfinite",
};
const OPERATORS = { "===": "==", "!==": "!=" };
const SHIFTS = { "<<": "shift_left", ">>": "shift_right", ">>>": "shift_unsigned" };
const READERS = { double: "number_at", float: "float_at", int32_t: "int_at", list: "list_at" };

/** The functions that are called, and are still to be translated. */
export const wanted = [];

export const nameOf = ({ owner, name }) => (owner ? `${owner.name}_${name.replace("constructor", "init")}` : name);

export function want(declaration) {
  if (!declaration.used) wanted.push(declaration);
  declaration.used = true;
  return nameOf(declaration);
}

const isInt = ({ kind }) => kind === "int32_t" || kind === "whole";
const isNumber = (type) => isInt(type) || type.kind === "double";
const widest = (...types) => (types.every(({ kind }) => kind === "whole") ? WHOLE : types.every(isInt) ? INT : DOUBLE);
const within = (code, name) => (code.startsWith("&") ? `${code.slice(1)}.${name}` : `${code}->${name}`);
const bare = (node) => (node.type === "ParenthesizedExpression" ? node.expression : node);

/** What a field holds. One that is made with its owner lies within it, and any other is borrowed. */
export function fieldType(field) {
  if (field.type) return field.type;
  const { module, node } = field;
  const value = field.given || isRecord(field.owner) ? undefined : initialValueOf(field);
  const maker = value?.callee?.name;
  const annotation = (node.parameter ?? node).typeAnnotation;
  const size = (argument) => translate({ module, locals: new Map() }, argument).code;
  if (maker === "Float64Array") field.type = { kind: "array", item: DOUBLE, size: size(value.arguments[0]) };
  else if (maker === "numbers")
    field.type = { kind: "array", item: DOUBLE, size: size(value.arguments[1]), checked: true };
  else if (maker === "repeated") {
    const item = typeNamed(module.names.get(value.arguments[1].name));
    field.type = { kind: "array", item, size: size(value.arguments[0]), checked: true };
  } else if (value?.type === "NewExpression") field.type = typeNamed(module.names.get(maker));
  else if (annotation) field.type = typeOf(module, annotation, node.optional);
  else field.type = translate({ module, locals: new Map() }, value).type === BOOL ? BOOL : DOUBLE;
  field.borrowed =
    !isRecord(field.owner) && ["struct", "list"].includes(field.type.kind) && !/^(New|Object)/.test(value?.type);
  return field.type;
}

/** The code of an expression where a value of `type` is needed. */
export function convert(scope, node, type) {
  let { code, type: found } = translate(scope, node);
  if (found === NONE && type.kind === "double" && type.optional) return "NOT_A_NUMBER";
  while (type.kind === "struct" && found.kind === "struct" && found.declaration !== type.declaration) {
    const [first] = membersOf(found.declaration).values();
    if (!first.parent) refuse(scope.module, node, `this is no ${type.declaration.name}`);
    [code, found] = [`&${within(code, first.name)}`, first.type];
  }
  const fits =
    type.kind === "double"
      ? isNumber(found) && !found.optional
      : type.kind === "int32_t"
        ? isInt(found)
        : found.kind === type.kind;
  if (!(fits && found.item?.kind === type.item?.kind) && !(found === NONE && type.kind === "enum"))
    refuse(scope.module, node, `a ${found.kind} cannot serve as a ${type.kind}`);
  return code;
}

/** A condition. JavaScript and C disagree on whether NaN is true, so a number is none. */
export function condition(scope, node) {
  const { code, type } = translate(scope, node);
  return type.kind === "bool" || (type.optional && !isNumber(type))
    ? code
    : refuse(scope.module, node, "this is no condition");
}

export function call(scope, node, declaration, first = []) {
  const { params, returnType } = declaration.node.value ?? declaration.node;
  if (params.length !== node.arguments.length) refuse(scope.module, node, "every argument must be given");
  const given = params.map((param, i) =>
    convert(scope, node.arguments[i], typeOf(declaration.module, (param.parameter ?? param).typeAnnotation)),
  );
  return {
    code: `${want(declaration)}(${[...first, ...given].join(", ")})`,
    type: returnType ? typeOf(declaration.module, returnType) : VOID,
  };
}

export function member(scope, node, { code, type }, name) {
  if (type.kind === "list" && name === "length") return { code: within(code, name), type: INT };
  if (type.kind !== "struct") refuse(scope.module, node, `${name} is outside the subset`);
  const members = membersOf(type.declaration);
  const field = members.get(name);
  if (!field) return member(scope, node, member(scope, node, { code, type }, [...members.keys()][0]), name);
  if (field.method) return call(scope, { arguments: [] }, field, [code]);
  field.used = true;
  const found = fieldType(field);
  const place = within(code, name);
  if (found.optional && found.kind === "struct")
    return { code: `OPTIONAL(${found.declaration.name}, &${place})`, type: found, list: `&${place}` };
  if (found.optional && found.kind === "list") return { code: `optional_list(&${place})`, type: found };
  const pointed = !field.borrowed && ["struct", "list"].includes(found.kind);
  return { code: pointed ? `&${place}` : place, type: found };
}

function element(scope, node) {
  const { code, type } = translate(scope, node.object);
  const [index, { item }] = [convert(scope, bare(node.property), INT), type];
  if (type.kind === "array") {
    const place = `${code}[${type.checked ? `within(${index}, ${type.size})` : index}]`;
    return { code: item.kind === "struct" ? `&${place}` : place, type: item };
  }
  if (item.kind === "struct") return { code: `AT(${item.declaration.name}, ${code}, ${index})`, type: item };
  return { code: `${READERS[item.kind]}(${code}, ${index})`, type: item.kind === "float" ? DOUBLE : item };
}

/** The name of a constant, or of one within a group. A literal without a fraction may serve as an index. */
function constant(declaration, key) {
  const { init } = declaration.node;
  const node = key ? init.properties.find((property) => property.key.name === key) : declaration.statement;
  declaration.used = true;
  declaration.constants ??= new Map();
  const name = constantName(key ? `${declaration.name}_${key}` : declaration.name);
  const { code, type } = translate({ module: declaration.module, locals: new Map() }, key ? node.value : init);
  declaration.constants.set(name, { node, code: /^[\w.]+$/.test(code) ? code : `(${code})` });
  return { code: name, type };
}

function mathematics(scope, node, name) {
  const given = node.arguments.map((argument) => translate(scope, bare(argument)));
  if (!given.every(({ type }) => isNumber(type) && !type.optional)) refuse(scope.module, node, "these must be numbers");
  if (name in MATHS) return { code: `${MATHS[name]}(${given[0].code})`, type: name.startsWith("is") ? BOOL : DOUBLE };
  if (name !== "min" && name !== "max") refuse(scope.module, node, `${name} is outside the subset`);
  const type = widest(...given.map((each) => each.type));
  const pair = `${name}_${type === INT ? "int" : "of"}`;
  return {
    code: given.map(({ code }) => code).reduce((all, next) => `${pair}(${all}, ${next})`),
    type: type === INT ? INT : DOUBLE,
  };
}

function binary(scope, node) {
  const { operator, right } = node;
  if (operator === "**" && right.value === 2)
    return { code: `square(${convert(scope, bare(node.left), DOUBLE)})`, type: DOUBLE };
  if (operator === "|" && right.value === 0)
    return { code: `whole_part(${convert(scope, bare(node.left), DOUBLE)})`, type: INT };
  if (operator === "&") return { code: `${convert(scope, node.left, INT)} & ${convert(scope, right, INT)}`, type: INT };
  if (operator in SHIFTS) {
    const [value, count] = [node.left, right].map((each) => convert(scope, bare(each), INT));
    return { code: `${SHIFTS[operator]}(${value}, ${count})`, type: INT };
  }
  const [first, second] = [translate(scope, node.left), translate(scope, right)];
  if ([first, second].some(({ type }) => isNumber(type) && type.optional))
    refuse(scope.module, node, "give a missing number a value with ??");
  const code = `${first.code} ${OPERATORS[operator] ?? operator} ${second.code}`;
  if (/^([<>]=?|[!=]==)$/.test(operator)) return { code, type: BOOL };
  if (!/^[-+*/]$/.test(operator)) refuse(scope.module, node, `${operator} is outside the subset`);
  const type = widest(first.type, second.type);
  return operator === "/" && isInt(type) ? { code: `(double)${code}`, type: DOUBLE } : { code, type };
}

function literal(scope, node) {
  const { value, raw } = node;
  if (typeof value === "boolean") return { code: raw, type: BOOL };
  if (typeof value === "number")
    return { code: raw.replaceAll("_", ""), type: /^[\d_]{1,9}$/.test(raw) ? WHOLE : DOUBLE };
  const unions = allModules().flatMap(({ own }) =>
    own.filter((it) => it.node.typeAnnotation?.types?.some((each) => each.literal?.value === value)),
  );
  if (unions.length !== 1) refuse(scope.module, node, "a string must belong to exactly one union");
  return { code: constantName(`${unions[0].name}_${value}`), type: typeNamed(unions[0]) };
}

const TRANSLATORS = {
  Literal: literal,
  BinaryExpression: binary,
  ThisExpression: (scope) => ({ code: "self", type: typeNamed(scope.owner) }),
  ParenthesizedExpression(scope, node) {
    const { code, type } = translate(scope, node.expression);
    const called = ["??", "|", ...Object.keys(SHIFTS)].includes(node.expression.operator);
    return { code: called ? code : `(${code})`, type };
  },
  Identifier(scope, node) {
    const { name } = node;
    if (name === "Infinity") return { code: "HUGE_VAL", type: DOUBLE };
    if (name === "undefined") return { code: "NONE", type: NONE };
    return (
      scope.locals.get(name) ??
      constant(scope.module.names.get(name) ?? refuse(scope.module, node, `${name} is unknown`))
    );
  },
  MemberExpression(scope, node) {
    const { object, property } = node;
    if (node.computed) return element(scope, node);
    if (object.name === "Number" && property.name === "NaN") return { code: "NOT_A_NUMBER", type: DOUBLE };
    if (object.name && !scope.locals.has(object.name))
      return constant(scope.module.names.get(object.name), property.name);
    return member(scope, node, translate(scope, object), property.name);
  },
  CallExpression(scope, node) {
    const { callee } = node;
    if (callee.name)
      return call(
        scope,
        node,
        scope.module.names.get(callee.name) ?? refuse(scope.module, node, `${callee.name} is unknown`),
      );
    if (["Math", "Number"].includes(callee.object.name)) return mathematics(scope, node, callee.property.name);
    const { code, type } = translate(scope, callee.object);
    if (type.kind === "struct") return call(scope, node, membersOf(type.declaration).get(callee.property.name), [code]);
    if (type.kind !== "array" || callee.property.name !== "fill")
      refuse(scope.module, node, `${callee.property.name} is outside the subset`);
    return { code: `fill(${code}, ${type.size}, ${convert(scope, node.arguments[0], DOUBLE)})`, type: VOID };
  },
  UnaryExpression(scope, node) {
    if (node.operator === "!") return { code: `!${condition(scope, node.argument)}`, type: BOOL };
    if (node.operator !== "-") refuse(scope.module, node, `${node.operator} is outside the subset`);
    return { code: `-${convert(scope, node.argument, DOUBLE)}`, type: translate(scope, node.argument).type };
  },
  UpdateExpression(scope, node) {
    const { code, type } = translate(scope, node.argument);
    return { code: node.prefix ? node.operator + code : code + node.operator, type };
  },
  LogicalExpression(scope, node) {
    if (node.operator !== "??")
      return { code: `${condition(scope, node.left)} ${node.operator} ${condition(scope, node.right)}`, type: BOOL };
    const { code, type } = translate(scope, node.left);
    if (type.kind !== "double") refuse(scope.module, node, "only a number may be given a value with ??");
    return { code: `or_else(${code}, ${convert(scope, bare(node.right), DOUBLE)})`, type: DOUBLE };
  },
  ConditionalExpression(scope, node) {
    const [first, second] = [node.consequent, node.alternate].map((each) => translate(scope, each));
    const type = isNumber(first.type)
      ? widest(first.type, second.type)
      : first.type === NONE
        ? second.type
        : first.type;
    return { code: `${condition(scope, node.test)} ? ${first.code} : ${second.code}`, type };
  },
  AssignmentExpression(scope, node) {
    const { code, type } = translate(scope, node.left);
    const pointer = type.kind === "struct" && !isRecord(type.declaration);
    if (pointer && !scope.constructs)
      refuse(scope.module, node, "the state may change only in its numbers, and its place in the tables");
    if (node.operator === "||=") return { code: `${code} = ${code} || (${condition(scope, node.right)})`, type };
    if (!/^[-+*]?=$/.test(node.operator)) refuse(scope.module, node, `${node.operator} is outside the subset`);
    return { code: `${code} ${node.operator} ${convert(scope, node.right, type)}`, type };
  },
  // A table that TypeScript is told to be there is read as any other record, so that a damaged buffer cannot make it null.
  TSAsExpression(scope, node) {
    const { list, type } = translate(scope, node.expression);
    if (!list) refuse(scope.module, node, "only a table that may be missing may be cast");
    return { code: `AT(${type.declaration.name}, ${list}, 0)`, type: { ...type, optional: false } };
  },
};

export function translate(scope, node) {
  return (TRANSLATORS[node.type] ?? (() => refuse(scope.module, node)))(scope, node);
}

// Translates expressions to WebAssembly. `expected` is the type that the context asks for, which an object literal takes.
import { BOOL, DOUBLE, INT, NONE, refuse, VOID, WHOLE } from "../c/declarations.mjs";
import {
  HOOK,
  layoutOf,
  memberOf,
  NEVER,
  parentsOf,
  shapeOf,
  typeNamed,
  typeOf,
  typeOfMember,
  unify,
  WORD,
} from "./types.mjs";
import {
  as,
  choice,
  common,
  field,
  isGiven,
  isInt,
  item,
  kept,
  lengthOf,
  local,
  missing,
  orElse,
  resultOf,
  TRAP,
  truthOf,
} from "./values.mjs";

/** The functions that are called, by their names; the strings, from 1 on; and the classes that may stand behind an interface. */
export const program = { functions: new Map(), words: [], kinds: [] };

const ARITHMETIC = { "+": "add", "-": "sub", "*": "mul" };
const COMPARISONS = { "<": "lt", "<=": "le", ">": "gt", ">=": "ge", "===": "eq", "!==": "ne" };
const number = (value) => ({
  code: `(f64.const ${String(value).replace("Infinity", "inf").replace("NaN", "nan")})`,
  type: DOUBLE,
});
const NOTHING = { code: "", type: NONE };

export const convert = (scope, node, type) => as(translate(scope, node, type), type);
const condition = (scope, node) => truthOf(translate(scope, node, BOOL));

let labels = 0;
const label = () => `$label${labels++}`;

/** Goes to `target` if a test is as `wanted`. As a value, each part of it would be tested twice. */
export function jump(scope, test, wanted, target) {
  const { operator, left, right } = test;
  if (test.type === "ParenthesizedExpression") return jump(scope, test.expression, wanted, target);
  if (operator === "!") return jump(scope, test.argument, !wanted, target);
  if (operator !== "&&" && operator !== "||")
    return `(br_if ${target} ${wanted ? condition(scope, test) : `(i32.eqz ${condition(scope, test)})`})`;
  const [settles, past] = [operator === "||", label()];
  return `(block ${past} ${jump(scope, left, settles, settles === wanted ? target : past)} ${jump(scope, right, wanted, target)})`;
}

export function branch(scope, test, first, second, type) {
  const [end, other] = [label(), label()];
  return `(block ${end} ${resultOf(type)} (block ${other} ${jump(scope, test, false, other)} ${first} (br ${end})) ${second})`;
}

export function signatureOf({ module, node }) {
  const { params, returnType } = node.value ?? node;
  const parameters = params.map((param) => {
    const { typeAnnotation } = param.left ?? param;
    return typeAnnotation ? typeOf(module, typeAnnotation) : DOUBLE;
  });
  return { parameters, returns: returnType ? typeOf(module, returnType) : VOID };
}

export function call(declaration, given, self) {
  const { parameters, returns } = signatureOf(declaration);
  const name = `$${declaration.module.path}/${declaration.owner?.name ?? ""}.${declaration.name}`;
  program.functions.set(name, declaration);
  const values = parameters.map((type, i) => as(given[i]?.(type) ?? NOTHING, type));
  return { code: `(call ${name} ${self?.code ?? ""} ${values.join(" ")})`, type: returns };
}

const descends = (declaration, part) =>
  declaration === part || parentsOf(declaration).some((each) => descends(each, part));

/** The classes behind a value, or nothing if its type is a class itself. */
function kindsOf({ parts: [part] }) {
  return part.node.type === "ClassDeclaration" ? undefined : program.kinds.filter((kind) => descends(kind, part));
}

/** Calls a method of an interface by the class of the object. Only an optional method may be missing from a class. */
function dispatch(scope, owner, name, given, returns) {
  shapeOf(owner.type).tagged = true;
  if (kindsOf(owner.type).length === 0) return { ...TRAP, type: returns };
  return kept(scope, owner, (self) =>
    kindsOf(owner.type).reduceRight((otherwise, kind) => {
      const method = memberOf(unify(typeNamed(kind), owner.type), name);
      const found = method ? call(method, given, self) : NOTHING;
      const test = `(i32.eq (i32.load ${self.code}) (i32.const ${program.kinds.indexOf(kind)}))`;
      return choice(
        test,
        found,
        otherwise,
        memberOf(owner.type, name).node.optional && isInt(returns) ? DOUBLE : returns,
      );
    }, TRAP),
  );
}

export function member(scope, owner, name) {
  if (owner.type === NEVER) return owner;
  if (owner.type.kind === "list" && name === "length") return lengthOf(owner);
  const found = owner.type.parts && memberOf(owner.type, name);
  if (!found) throw new TypeError(`${name} is outside the subset`);
  if (found.method) return call(found, [], owner);
  if (found.node.optional || found.node.typeAnnotation?.typeAnnotation.types) shapeOf(owner.type).optional.add(name);
  const computed = kindsOf(owner.type)?.some((kind) => memberOf(typeNamed(kind), name)?.method);
  return computed ? dispatch(scope, owner, name, [], typeOfMember(found)) : field(owner, name, typeOfMember(found));
}

/** What follows `?.` is worked out only if the value before it is there. */
function guarded(scope, value, optional) {
  if (!optional || value.type === NEVER) return value;
  const variable = local(scope, value.type);
  scope.guards.push(`(block (result i32) ${variable.set(value.code)} ${variable.code})`);
  return variable;
}

function mathematics(scope, { callee, arguments: given }) {
  const { name } = callee.property;
  const values = given.map((node) => translate(scope, node));
  if (name === "min" || name === "max")
    return values.reduce((first, second) => {
      const type = common(first.type, second.type);
      return {
        code: `(${isInt(type) ? `call $${name}` : `f64.${name}`} ${as(first, type)} ${as(second, type)})`,
        type,
      };
    });
  const operation = ["abs", "sqrt", "floor", "ceil"].includes(name) ? `f64.${name}` : `call $${name}`;
  return { code: `(${operation} ${as(values[0], DOUBLE)})`, type: name.startsWith("is") ? BOOL : DOUBLE };
}

function binary(scope, operator, first, second, right) {
  const both = (operation, type, result = type) => ({
    code: `(${operation} ${as(first, type)} ${as(second, type)})`,
    type: result,
  });
  if (operator === "**" && right.value === 2) return { code: `(call $square ${as(first, DOUBLE)})`, type: DOUBLE };
  if (operator === "|" && right.value === 0) return { code: `(i32.trunc_f64_s ${as(first, DOUBLE)})`, type: INT };
  if (operator === "&" || operator === ">>") return both(operator === "&" ? "i32.and" : "i32.shr_s", INT);
  if (operator === "/") return both("f64.div", DOUBLE);
  if (second.type === NONE)
    return { code: `(i32.${COMPARISONS[operator]} ${isGiven(scope, first)} (i32.const 0))`, type: BOOL };
  const type = common(first.type, second.type);
  const machine = type === DOUBLE ? "f64" : "i32";
  if (operator in ARITHMETIC) return both(`${machine}.${ARITHMETIC[operator]}`, type);
  if (!(operator in COMPARISONS)) throw new TypeError(`${operator} is outside the subset`);
  return both(`${machine}.${COMPARISONS[operator]}${machine === "i32" && operator.length < 3 ? "_s" : ""}`, type, BOOL);
}

function logical(scope, operator, first, right) {
  if (operator === "??") return orElse(scope, first, translate(scope, right, first.type));
  if (operator === "||" && first.type === DOUBLE)
    return kept(scope, first, (value) => choice(truthOf(value), value, translate(scope, right)));
  const second = translate(scope, right, BOOL);
  const [rest, settled] = [
    { code: second.code ? truthOf(second) : missing(BOOL), type: BOOL },
    literal(operator === "||"),
  ];
  return operator === "||" ? choice(truthOf(first), settled, rest) : choice(truthOf(first), rest, settled);
}

function literal(value, raw) {
  if (typeof value === "boolean") return { code: `(i32.const ${Number(value)})`, type: BOOL };
  if (typeof value === "number")
    return /^[\d_]{1,9}$/.test(raw) ? { code: `(i32.const ${value})`, type: WHOLE } : number(value);
  if (!program.words.includes(value)) program.words.push(value);
  return { code: `(i32.const ${program.words.indexOf(value) + 1})`, type: WORD };
}

/** Stores what `change` makes of the old value. The place is worked out twice, so it must not hold a call. */
function assign(scope, node, change) {
  const target = translate(scope, node);
  if (!target.set) throw new TypeError("this cannot be assigned to");
  return kept(scope, { code: as(change(target), target.type), type: target.type }, ({ code, type }) => ({
    code: `${target.set(code)} ${code}`,
    type,
  }));
}

const constant = (scope, { module }, node, expected) =>
  translate({ ...scope, module, locals: new Map() }, node, expected);

const TRANSLATORS = {
  Literal: (_, { value, raw }) => literal(value, raw),
  ThisExpression: (scope) => scope.self,
  ParenthesizedExpression: (scope, { expression }, expected) => translate(scope, expression, expected),
  TSAsExpression: (scope, { expression }, expected) => translate(scope, expression, expected),
  BinaryExpression: (scope, { operator, left, right }) =>
    binary(scope, operator, translate(scope, left), translate(scope, right), right),
  LogicalExpression: (scope, { operator, left, right }) => logical(scope, operator, translate(scope, left), right),
  ConditionalExpression(scope, { test, consequent, alternate }, expected) {
    const [first, second] = [consequent, alternate].map((each) => translate(scope, each, expected));
    const type = common(first.type, second.type);
    return { code: branch(scope, test, as(first, type), as(second, type), type), type };
  },
  Identifier(scope, { name }, expected) {
    if (name === "Infinity" || name === "undefined") return name === "Infinity" ? number(Infinity) : NOTHING;
    const declaration = scope.module.names.get(name);
    return scope.locals.get(name) ?? constant(scope, declaration, declaration.node.init, expected);
  },
  MemberExpression(scope, { object, property, computed, optional }) {
    if (object.name === "Number" || object.name === "Math") return number(globalThis[object.name][property.name]);
    if (object.name && !scope.locals.has(object.name)) {
      const group = scope.module.names.get(object.name);
      return constant(scope, group, group.node.init.properties.find(({ key }) => key.name === property.name).value);
    }
    const owner = guarded(scope, translate(scope, object), optional);
    return computed ? item(owner, translate(scope, property)) : member(scope, owner, property.name);
  },
  ChainExpression(outer, { expression }) {
    const scope = { ...outer, guards: [] };
    const value = translate(scope, expression);
    const type = common(value.type, NONE);
    return scope.guards.reduceRight((inner, guard) => choice(guard, inner, NOTHING, type), value);
  },
  CallExpression(scope, node) {
    const { callee } = node;
    const given = node.arguments.map((argument) => (type) => translate(scope, argument, type));
    if (callee.name === "Number") return { code: as({ ...given[0](BOOL), type: INT }, DOUBLE), type: DOUBLE };
    if (callee.name) return scope.locals.has(callee.name) ? TRAP : call(scope.module.names.get(callee.name), given);
    if (callee.object.name === "Math" || callee.object.name === "Number") return mathematics(scope, node);
    const [owner, { name }] = [guarded(scope, translate(scope, callee.object), callee.optional), callee.property];
    if (owner.type.item === DOUBLE && name === "fill")
      return { code: `(call $fill ${owner.code} ${as(given[0](), DOUBLE)})`, type: VOID };
    const method = owner.type.parts && memberOf(owner.type, name);
    if (!method) throw new TypeError(`${name} is outside the subset`);
    if (method.method) return call(method, given, owner);
    if (method.node.type === "TSMethodSignature")
      return dispatch(scope, owner, name, given, signatureOf(method).returns);
    return field(owner, name, HOOK) && TRAP;
  },
  ObjectExpression(scope, { properties }, type) {
    if (type?.kind !== "object") throw new TypeError("an object needs a type");
    const { size, fields } = layoutOf(type);
    return kept(scope, { code: `(call $make (i32.const ${size}))`, type }, (made) => {
      const blanks = fields.map(({ name, type: each }) => field(made, name, each).set(missing(each)));
      const values = properties.map(({ key, value, argument }) => {
        if (argument)
          return kept(scope, { code: convert(scope, argument, type), type }, (from) => ({
            code: fields
              .map(({ name, type: each }) => field(made, name, each).set(field(from, name, each).code))
              .join(" "),
            type: VOID,
          })).code;
        const target = member(scope, made, key.name);
        return target.set(convert(scope, value, target.type));
      });
      return { code: [...blanks, ...values, made.code].join(" "), type };
    });
  },
  UnaryExpression(scope, { operator, argument }) {
    if (operator === "!") return { code: `(i32.eqz ${condition(scope, argument)})`, type: BOOL };
    if (operator !== "-") throw new TypeError(`${operator} is outside the subset`);
    const { code, type } = translate(scope, argument);
    return { code: isInt(type) ? `(i32.sub (i32.const 0) ${code})` : `(f64.neg ${code})`, type };
  },
  UpdateExpression(scope, { operator, argument, prefix }) {
    const step = (value, sign) => binary(scope, sign, value, literal(1, "1"));
    const after = assign(scope, argument, (old) => step(old, operator[0]));
    return prefix ? after : step(after, operator === "++" ? "-" : "+");
  },
  AssignmentExpression: (scope, { operator, left, right }) =>
    assign(scope, left, (old) => {
      const operation = operator.slice(0, -1);
      if (operation === "") return translate(scope, right, old.type);
      return /^(\|\||&&|\?\?)$/.test(operation)
        ? logical(scope, operation, old, right)
        : binary(scope, operation, old, translate(scope, right), right);
    }),
};

export function translate(scope, node, expected) {
  try {
    return (TRANSLATORS[node.type] ?? (() => refuse(scope.module, node)))(scope, node, expected);
  } catch (error) {
    if (error instanceof TypeError) refuse(scope.module, node, error.message);
    throw error;
  }
}

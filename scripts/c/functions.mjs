// Translates the statements and functions of the subset, with their comments.
import {
  commentsAbove,
  DOUBLE,
  INT,
  isRecord,
  membersOf,
  refuse,
  typeNamed,
  typeOf,
  VOID,
  WHOLE,
} from "./declarations.mjs";
import { call, condition, convert, fieldType, member, translate, want } from "./expressions.mjs";

export const indented = (lines) => lines.map((line) => (line ? `  ${line}` : line));

/** The declaration in C of a variable of this type. */
export function variable(type, name, fixed = false) {
  if (type.kind === "list") return `const List *${name}`;
  if (type.kind === "array") return `${type.item.declaration?.name ?? "double"} *${name}`;
  if (type.kind === "struct") return `${isRecord(type.declaration) ? "const " : ""}${type.declaration.name} *${name}`;
  return `${fixed ? "const " : ""}${type.declaration?.name ?? type.kind} ${name}`;
}

function declare(scope, name, type, code, fixed) {
  scope.locals.set(name, { code: name, type });
  return `${variable(type, name, fixed)} = ${code}`;
}

/** A literal makes a double, but in the head of a loop a whole number. */
function declarations(scope, node, counts = false) {
  return node.declarations.flatMap(({ id, init }) => {
    const fixed = node.kind === "const";
    const value = translate(scope, init);
    if (id.type === "ObjectPattern")
      return id.properties.map((property) => {
        const { code, type } = member(scope, property, value, property.key.name);
        return declare(scope, property.value.name ?? refuse(scope.module, property), type, code, fixed);
      });
    if (!id.name) refuse(scope.module, id);
    const literal = counts ? INT : DOUBLE;
    const type = id.typeAnnotation
      ? typeOf(scope.module, id.typeAnnotation)
      : value.type === WHOLE
        ? literal
        : value.type;
    return declare(scope, id.name, type, convert(scope, init, type), fixed);
  });
}

const nested = (scope) => ({ ...scope, locals: new Map(scope.locals) });
const body = (scope, node) => indented((node.body?.length >= 0 ? node.body : [node]).flatMap(statement, nested(scope)));

/** Makes a field that lies within its owner. */
function construct(scope, field, value) {
  const { kind, item, size, declaration } = fieldType(field);
  const place = `self->${field.name}`;
  if (kind === "array" && item === DOUBLE) return [`fill(${place}, ${size}, 0);`];
  if (kind === "array")
    return [`for (int32_t i = 0; i < ${size}; i++) ${want(constructorOf(item.declaration))}(&${place}[i]);`];
  if (value.type === "NewExpression") return [`${call(scope, value, constructorOf(declaration), [`&${place}`]).code};`];
  if (value.type !== "ObjectExpression") return [`${place} = ${convert(scope, value, field.type)};`];
  return value.properties.map(
    ({ key, value: each }) =>
      `${place}.${key.name} = ${convert(scope, each, fieldType(membersOf(declaration).get(key.name)))};`,
  );
}

export function constructorOf(owner) {
  const members = membersOf(owner);
  const node = { start: owner.node.start, implied: true, value: { params: [], body: { body: [] } } };
  if (!members.has("constructor"))
    members.set("constructor", { name: "constructor", module: owner.module, owner, node, method: true });
  return members.get("constructor");
}

const STATEMENTS = {
  VariableDeclaration: (scope, node) => declarations(scope, node).map((line) => `${line};`),
  BreakStatement: () => ["break;"],
  ContinueStatement: () => ["continue;"],
  BlockStatement: (scope, node) => ["{", ...body(scope, node), "}"],
  ReturnStatement: (scope, { argument }) => [
    argument ? `return ${convert(scope, argument, scope.returns)};` : "return;",
  ],
  ExpressionStatement(scope, { expression }) {
    const { left, right, operator, callee } = expression;
    if (callee?.name === "unpackRows") return [];
    const made = scope.constructs && operator === "=" && left.object?.type === "ThisExpression" && right.callee;
    return made
      ? construct(scope, membersOf(scope.owner).get(left.property.name), right)
      : [`${translate(scope, expression).code};`];
  },
  IfStatement(scope, { test, consequent, alternate }) {
    const lines = [`if (${condition(scope, test)}) {`, ...body(scope, consequent)];
    if (alternate?.type !== "IfStatement")
      return [...lines, ...(alternate ? ["} else {", ...body(scope, alternate)] : []), "}"];
    const [first, ...rest] = STATEMENTS.IfStatement(scope, alternate);
    return [...lines, `} else ${first}`, ...indented(commentsAbove(scope.module, alternate)), ...rest];
  },
  ForStatement(outer, node) {
    const scope = nested(outer);
    const { init, test, update } = node;
    if (!test) refuse(scope.module, node, "a loop needs a bound");
    const start = init?.declarations ? declarations(scope, init, true).join() : init ? translate(scope, init).code : "";
    return [
      `for (${start}; ${condition(scope, test)};${update ? ` ${translate(scope, update).code}` : ""}) {`,
      ...body(scope, node.body),
      "}",
    ];
  },
  SwitchStatement: (scope, { discriminant, cases }) => [
    `switch (${translate(scope, discriminant).code}) {`,
    ...cases.flatMap(({ test, consequent }) => [
      test ? `case ${translate(scope, test).code}:` : "default:",
      ...body(scope, { body: consequent }),
    ]),
    "}",
  ],
};

/** Takes its scope as `this`, so that it can be given to `flatMap`. */
function statement(node) {
  return [
    ...commentsAbove(this.module, node),
    ...(STATEMENTS[node.type] ?? (() => refuse(this.module, node)))(this, node),
  ];
}

/** Gives a function or a method its `head` and its `lines` in C. */
export function translateFunction(declaration) {
  const { module, owner, node } = declaration;
  const { params, returnType, body: block } = node.value ?? node;
  const returns = returnType ? typeOf(module, returnType) : VOID;
  const scope = { module, owner, returns, locals: new Map(), constructs: declaration.name === "constructor" };
  const parameters = params.map((param) => {
    const { name = refuse(module, param), typeAnnotation } = param.parameter ?? param;
    scope.locals.set(name, { code: name, type: typeOf(module, typeAnnotation) });
    return variable(scope.locals.get(name).type, name);
  });
  const fields = scope.constructs ? [...membersOf(owner).values()].filter(({ method }) => !method) : [];
  const lines = [
    ...fields.flatMap((field) =>
      field.given
        ? `self->${field.name} = ${field.name};`
        : field.node.value
          ? construct(scope, field, field.node.value)
          : [],
    ),
    ...block.body.flatMap(statement, scope),
  ];
  if (owner && !lines.some((line) => line.includes("self"))) lines.unshift("(void)self;");
  const all = [...(owner ? [variable(typeNamed(owner), "self")] : []), ...parameters];
  declaration.head = `${variable(returns, want(declaration))}(${all.join(", ")})`;
  declaration.lines = indented(lines);
}

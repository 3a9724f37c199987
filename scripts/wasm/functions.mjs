// Translates statements and functions to WebAssembly.
import { DOUBLE, INT, NONE, refuse, VOID, WHOLE } from "../c/declarations.mjs";
import { branch, convert, jump, member, signatureOf, translate } from "./expressions.mjs";
import { NEVER, typeNamed, typeOf } from "./types.mjs";
import { as, local, orElse, resultOf } from "./values.mjs";

/** Gives a value to the names of a pattern. A literal makes a double, but in the head of a loop a whole number. */
function bind(scope, pattern, value, whole = DOUBLE) {
  if (pattern.type === "AssignmentPattern")
    return bind(scope, pattern.left, orElse(scope, value, translate(scope, pattern.right, value.type)));
  const { typeAnnotation } = pattern;
  const type = typeAnnotation ? typeOf(scope.module, typeAnnotation) : value.type === WHOLE ? whole : value.type;
  const variable = local(scope, type);
  const first = variable.set(as(value, type));
  if (pattern.type === "Identifier") scope.locals.set(pattern.name, variable);
  else if (pattern.type !== "ObjectPattern") refuse(scope.module, pattern);
  const parts = (pattern.properties ?? []).map(({ key, value: inner }) =>
    bind(scope, inner, member(scope, variable, key.name)),
  );
  return [first, ...parts].join(" ");
}

const declarations = (scope, node, whole) =>
  node.declarations
    .flatMap(({ id, init }) =>
      id.type === "ArrayPattern" ? id.elements.map((each, i) => [each, init.elements[i]]) : [[id, init]],
    )
    .map(([id, init]) =>
      bind(scope, id, translate(scope, init, id.typeAnnotation && typeOf(scope.module, id.typeAnnotation)), whole),
    )
    .join(" ");

const nested = (scope, more) => ({ ...scope, locals: new Map(scope.locals), ...more });
const dropped = ({ code, type }) => ([VOID, NEVER, NONE].includes(type) ? code : `(drop ${code})`);

function loop(outer, { init, test, update, body, start }) {
  const scope = nested(outer, { exit: `$exit${start}`, next: `$next${start}` });
  const first = init?.declarations ? declarations(scope, init, INT) : init ? dropped(translate(scope, init)) : "";
  return `${first} (block ${scope.exit} (loop $loop${start} ${jump(scope, test, false, scope.exit)}
    (block ${scope.next} ${statement(scope, body)}) ${update ? dropped(translate(scope, update)) : ""} (br $loop${start})))`;
}

const STATEMENTS = {
  VariableDeclaration: declarations,
  ForStatement: loop,
  WhileStatement: loop,
  BreakStatement: ({ exit }) => `(br ${exit})`,
  ContinueStatement: ({ next }) => `(br ${next})`,
  ThrowStatement: () => "(unreachable)",
  ExpressionStatement: (scope, { expression }) => dropped(translate(scope, expression)),
  ReturnStatement: (scope, { argument }) => `(return ${argument ? convert(scope, argument, scope.returns) : ""})`,
  BlockStatement(outer, { body }) {
    const scope = nested(outer);
    return body.map((each) => statement(scope, each)).join("\n");
  },
  IfStatement: (scope, { test, consequent, alternate }) =>
    branch(scope, test, statement(scope, consequent), alternate ? statement(scope, alternate) : "", VOID),
  // Each case must end in a return.
  SwitchStatement: (scope, { discriminant, cases }) =>
    cases
      .map(({ test, consequent }) => {
        const body = { type: "BlockStatement", body: consequent };
        const equal = { type: "BinaryExpression", operator: "===", left: discriminant, right: test };
        return statement(scope, test ? { type: "IfStatement", test: equal, consequent: body } : body);
      })
      .join("\n"),
};

function statement(scope, node) {
  try {
    return (STATEMENTS[node.type] ?? (() => refuse(scope.module, node)))(scope, node);
  } catch (error) {
    if (error instanceof TypeError) refuse(scope.module, node, error.message);
    throw error;
  }
}

export function translateFunction(name, declaration) {
  const { module, owner, node } = declaration;
  const { params, body } = node.value ?? node;
  const { parameters, returns } = signatureOf(declaration);
  const scope = { module, returns, locals: new Map(), variables: [] };
  scope.self = owner && local(scope, typeNamed(owner));
  const given = parameters.map((type) => local(scope, type));
  const count = scope.variables.length;
  // A function that only throws is not looked into.
  const never = (node.value ?? node).returnType?.typeAnnotation.type === "TSNeverKeyword";
  const lines = never ? [] : [...params.map((param, i) => bind(scope, param, given[i])), statement(scope, body)];
  const variables = scope.variables.map((type, i) => `(${i < count ? "param" : "local"} $${i} ${type})`);
  variables.splice(count, 0, resultOf(returns));
  return `(func ${name} ${variables.join(" ")}\n${lines.join("\n")} ${returns === VOID && !never ? "" : "(unreachable)"})`;
}

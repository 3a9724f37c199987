// Values in WebAssembly's text format. Each is its code and its type. What is undefined is NaN as a double, and else 0.
import { BOOL, DOUBLE, FLOAT, INT, NONE, VOID, WHOLE } from "../c/declarations.mjs";
import { layoutOf, machineType, NEVER, unify, useField } from "./types.mjs";

/** A trap hands the run back to JavaScript, so whatever has no exact translation may be one. */
export const TRAP = { code: "(unreachable)", type: NEVER };

export const isInt = (type) => type === INT || type === WHOLE;
export const missing = (type) => (type === VOID ? "(nop)" : type === DOUBLE ? "(f64.const nan)" : "(i32.const 0)");
export const resultOf = (type) => (type === VOID || type === NEVER ? "" : `(result ${machineType(type)})`);

/** The type that both of two values can serve as. */
export function common(first, second) {
  if (first === NONE || first === NEVER) return isInt(second) && first === NONE ? DOUBLE : second;
  if (second === NONE || second === NEVER) return common(second, first);
  if (isInt(first) && isInt(second)) return first === second ? first : INT;
  return isInt(first) ? second : first;
}

export function as({ code, type: found }, type) {
  if (found === NEVER || (isInt(found) && isInt(type))) return code;
  if (found === NONE) return missing(type);
  if (type === DOUBLE && isInt(found)) return `(f64.convert_i32_s ${code})`;
  if (isInt(type) && found === DOUBLE) return `(call $whole ${code})`;
  unify(type, found);
  return code;
}

export const truthOf = ({ code, type }) => (type === DOUBLE ? `(f64.gt (f64.abs ${code}) (f64.const 0))` : code);

export const choice = (test, first, second, type = common(first.type, second.type)) => ({
  code: `(if ${resultOf(type)} ${test} (then ${as(first, type)}) (else ${as(second, type)}))`,
  type,
});

/** A new local variable. */
export function local(scope, type) {
  const name = `$${scope.variables.push(machineType(type)) - 1}`;
  return { code: `(local.get ${name})`, type, set: (code) => `(local.set ${name} ${code})` };
}

/** Works out a value once, and gives it to `use`. */
export function kept(scope, value, use) {
  if (value.type === NEVER) return value;
  const variable = local(scope, value.type);
  const { code, type } = use(variable);
  return { code: `(block ${resultOf(type)} ${variable.set(value.code)} ${code})`, type };
}

export const isGiven = (scope, value) =>
  value.type === DOUBLE
    ? kept(scope, value, ({ code }) => ({ code: `(f64.eq ${code} ${code})`, type: BOOL })).code
    : value.code;

export const orElse = (scope, value, otherwise) =>
  kept(scope, value, (first) => choice(isGiven(scope, first), first, otherwise));

function place(type, address, offset = 0) {
  const [machine, at] = [machineType(type), `offset=${offset} ${address}`];
  if (type === FLOAT) return { code: `(f64.promote_f32 (f32.load ${at}))`, type: DOUBLE };
  return { code: `(${machine}.load ${at})`, type, set: (code) => `(${machine}.store ${at} ${code})` };
}

export function field(owner, name, type) {
  useField(owner.type, name, type);
  return place(type, owner.code, layoutOf(owner.type).fields.find((each) => each.name === name).offset);
}

/** A list begins with its length, in 8 bytes. */
export const lengthOf = ({ code }) => ({ code: `(i32.load ${code})`, type: INT });

/** As in C, an index into a list of a fixed size is not checked. */
export function item({ code, type }, index) {
  const [at, shift] = [as(index, INT), `(i32.const ${type.item === DOUBLE ? 3 : 2})`];
  return place(
    type.item,
    type.fixed ? `(i32.add ${code} (i32.shl ${at} ${shift}))` : `(call $item ${code} ${at} ${shift})`,
    8,
  );
}

/** The objects that one call makes lie below this address. */
export const SCRATCH = 32 * 2 ** 20;

/** What every module needs. No other thread has its memory, but one that is not `shared` starts a garbage collection when it grows. */
export const RUNTIME = `
  (import "Math" "exp" (func $exp (param f64) (result f64)))
  (memory (export "memory") 1 65536 shared)
  (global $free (mut i32) (i32.const 0))
  (func $whole (param $x f64) (result i32) (local $n i32)
    (local.set $n (i32.trunc_f64_s (local.get $x)))
    (if (f64.ne (f64.convert_i32_s (local.get $n)) (local.get $x)) (then (unreachable)))
    (local.get $n))
  (func $item (param $list i32) (param $index i32) (param $shift i32) (result i32)
    (if (i32.ge_u (local.get $index) (i32.load (local.get $list))) (then (unreachable)))
    (i32.add (local.get $list) (i32.shl (local.get $index) (local.get $shift))))
  (func $make (param $size i32) (result i32)
    (global.set $free (i32.add (global.get $free) (local.get $size)))
    (if (i32.gt_u (global.get $free) (i32.const ${SCRATCH})) (then (unreachable)))
    (i32.sub (global.get $free) (local.get $size)))
  (func $fill (param $list i32) (param $x f64) (local $i i32)
    (loop $next (if (i32.lt_u (local.get $i) (i32.load (local.get $list))) (then
      (f64.store offset=8 (call $item (local.get $list) (local.get $i) (i32.const 3)) (local.get $x))
      (local.set $i (i32.add (local.get $i) (i32.const 1)))
      (br $next)))))
  (func $square (param $x f64) (result f64) (f64.mul (local.get $x) (local.get $x)))
  (func $round (param $x f64) (result f64) (f64.floor (f64.add (local.get $x) (f64.const 0.5))))
  (func $sign (param $x f64) (result f64)
    (select (f64.copysign (f64.const 1) (local.get $x)) (local.get $x) (f64.gt (f64.abs (local.get $x)) (f64.const 0))))
  (func $isNaN (param $x f64) (result i32) (f64.ne (local.get $x) (local.get $x)))
  (func $isFinite (param $x f64) (result i32) (f64.lt (f64.abs (local.get $x)) (f64.const inf)))
  (func $min (param $a i32) (param $b i32) (result i32) (select (local.get $a) (local.get $b) (i32.lt_s (local.get $a) (local.get $b))))
  (func $max (param $a i32) (param $b i32) (result i32) (select (local.get $a) (local.get $b) (i32.gt_s (local.get $a) (local.get $b))))`;

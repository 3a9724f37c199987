import { Iterate } from "../numerics/interior-point/iterate.js";
import type { Solution, Start } from "../numerics/interior-point/problem.js";
import { coordinateAt, positionAt, stretchAt } from "./mesh.js";
import { type Piece, pieceAt } from "./piece.js";
import { DEGREE } from "./radau.js";
import type { Transcription } from "./transcription.js";

/** A solution apart from the numbering of its mesh, so that it can start a solve on another. */
export interface MeshSolution {
  readonly pieces: readonly Piece[];
  /** The energy that is minimised, J/kg. */
  readonly cost: number;
  /** The multipliers of the linear rows, by their keys. */
  readonly linearMultipliers: ReadonlyMap<string, number>;
}

/** A piece's multipliers for one collocation point: the floor's, the ceiling's, and then those of the forces. */
const BOUND_ROWS = 2;

/** The row of each free state's floor. Its ceiling's is `domainRows` further on. */
function floorRows({ layout, equalities, variables }: Transcription): Int32Array {
  const rows = new Int32Array(variables);
  for (let i = 0; i < layout.freeStates.length; i++) rows[layout.freeStates[i].variable] = equalities + i;
  return rows;
}

/** Sorts the solver's variables and multipliers into pieces along the line. */
export function meshSolutionOf(problem: Transcription, { x, multipliers }: Solution): MeshSolution {
  const { layout, domainRows, firstLinearRow, firstForceRow } = problem;
  const floors = floorRows(problem);
  const kinds = problem.forces.powered.length;
  const all = new Float64Array(layout.slots.length * DEGREE * (BOUND_ROWS + kinds));
  let [next, row] = [0, firstForceRow];
  const pieces = layout.slots.map(({ element, nodes, startTime, endTime }, slot) => {
    const first = next;
    for (let i = 0; i < DEGREE; i++) {
      const floor = floors[nodes[element.rule.firstPoint + i]];
      all[next++] = multipliers[floor];
      all[next++] = multipliers[floor + domainRows];
      for (let r = 0; r < kinds; r++) all[next++] = multipliers[row++];
    }
    return {
      position: element.start,
      element,
      kinetic: nodes.map((node) => x[node]),
      startTime: layout.epoch + x[startTime],
      endTime: layout.epoch + x[endTime],
      price: multipliers[slot],
      multipliers: all.subarray(first, next),
    };
  });
  const linear = layout.linear.rows.map(({ key }, i) => [key, multipliers[firstLinearRow + i]] as const);
  const cost = layout.slots.reduce((sum, { costs }) => sum + x[costs] + x[costs + 1] + x[costs + 2], 0);
  return { pieces, cost, linearMultipliers: new Map(linear) };
}

/** The layout's first values, with the costs that go with them and the multipliers that the guess knows. */
export function startFrom(problem: Transcription, { priceAt, solved }: Guess): Start {
  const { layout, firstLinearRow, firstForceRow, forces } = problem;
  const start = new Iterate(problem);
  const { x, multipliers, rows } = start;
  x.set(layout.linear.guess);
  problem.evaluate(x, multipliers, start);
  let row = firstForceRow;
  layout.slots.forEach(({ element, costs }, slot) => {
    for (let i = 0; i < DEGREE; i++) {
      let cost = -Infinity;
      for (const force of forces.powered) {
        if (force.costs) cost = Math.max(cost, rows[row]);
        row++;
      }
      x[costs + i] = cost;
    }
    multipliers[slot] = priceAt((element.start + element.end) / 2);
  });
  if (solved) {
    transferMultipliers(problem, solved.pieces, multipliers);
    for (const [i, { key }] of layout.linear.rows.entries()) {
      multipliers[firstLinearRow + i] = solved.linearMultipliers.get(key) ?? 0;
    }
  }
  return start;
}

/** Each collocation point takes the multipliers of the nearest earlier one. Those of bounds are shared out by length. */
function transferMultipliers(problem: Transcription, pieces: readonly Piece[], multipliers: Float64Array): void {
  const { layout, domainRows, lengths } = problem;
  const floors = floorRows(problem);
  const kinds = problem.forces.powered.length;
  if (pieces[0].multipliers.length !== DEGREE * (BOUND_ROWS + kinds)) return;
  let row = problem.firstForceRow;
  layout.slots.forEach(({ element, nodes }, slot) => {
    for (let i = 0; i < DEGREE; i++) {
      const node = element.rule.firstPoint + i;
      const position = positionAt(element, Math.min(0.999, element.rule.nodes[node]));
      const piece = pieceAt(pieces, position);
      const { weights, firstPoint, nodes: coordinates } = piece.element.rule;
      const coordinate = coordinateAt(piece.element, position);
      const nearest = coordinate < weights[0] ? 0 : coordinate < weights[0] + weights[1] ? 1 : 2;
      const length = weights[nearest] * stretchAt(piece.element, coordinates[firstPoint + nearest]);
      const share = Math.min(1, lengths[slot * DEGREE + i] / length);
      const first = nearest * (BOUND_ROWS + kinds);
      multipliers[floors[nodes[node]]] = share * piece.multipliers[first];
      multipliers[floors[nodes[node]] + domainRows] = share * piece.multipliers[first + 1];
      for (let r = 0; r < kinds; r++) multipliers[row++] = piece.multipliers[first + BOUND_ROWS + r];
    }
  });
}

export interface Guess {
  speedAt(position: number): number;
  /** The price of time, W/kg. */
  priceAt(position: number): number;
  /** The solution that this comes from, if any. */
  readonly solved?: MeshSolution;
}

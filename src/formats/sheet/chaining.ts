// Lays the rows of a sheet end to end, where their posts are no measure of length.
import { roundPosition } from "../../model/direction.js";
import { describePost } from "../../model/post-notation.js";
import { runsThrough } from "../../model/posts.js";
import type { PostRun } from "../../model/track.js";
import type { Notes } from "../notes.js";
import { JUMP_HINT } from "../survey.js";
import { findJumps } from "./jumps.js";
import type { PostCells } from "./post-cells.js";
import { readPosts, type Values } from "./quantities.js";
import { describeRow, type SheetTable } from "./table.js";

/** The continuous posts of a sheet's rows, and how the marked ones run. */
export interface Chain {
  readonly posts: Values;
  readonly untils: Values;
  readonly runs: readonly PostRun[];
  /** The rows that only end a run of posts, and so hold over no length. */
  readonly closing: ReadonlySet<number>;
}

/** A row's way from one marked post to another. The next starts where it ends, whatever its posts. */
interface Link {
  readonly from: number;
  readonly to: number;
  readonly length?: number;
}

/** A stated length that is this near to the difference of its posts is only rounded differently, m. */
const ROUNDING = 1;

const differs = ({ from, to, length }: Link): boolean =>
  length !== undefined && Math.abs(length - Math.abs(to - from)) > ROUNDING;

/** Returns nothing for a sheet whose posts are its positions. */
export function chainRows(
  table: SheetTable,
  starts: PostCells,
  ends: PostCells,
  lengths: Values,
  notes: Notes,
): Chain | undefined {
  const { until, untilPart } = table.columns;
  if (starts.values.length < table.rows.length || starts.values.includes(undefined)) return undefined;
  const ranged = !!(until ?? untilPart);
  const links = ranged ? linkRanges(table, starts, ends, lengths, notes) : linkPoints(table, starts, lengths, notes);
  if (!links) return undefined;
  const odd = links.flatMap((link, row) => (differs(link) ? row : []));
  if (odd.length > 0) {
    const { from, to, length } = links[odd[0]];
    notes.warn(
      `${describeRow(table, odd[0])}${odd.length > 1 ? ` and ${odd.length - 1} more` : ""}: the length of ${length} m is taken, though the posts are ${roundPosition(Math.abs(to - from))} m apart, as where they jump`,
    );
  }
  const moving = links.find(({ from, to }) => from !== to);
  if (!moving) return undefined;
  const way = Math.sign(moving.to - moving.from);
  const pairs: [number, number][] = [];
  let at = links[0].from;
  for (const link of links) {
    pairs.push([at, link.from]);
    at = roundPosition(at + way * (differs(link) ? (link.length ?? 0) : Math.abs(link.to - link.from)));
    pairs.push([at, link.to]);
  }
  return {
    posts: links.map((_, row) => pairs[2 * row][0]),
    untils: links.map((link, row) => (ranged || link.length !== undefined ? pairs[2 * row + 1][0] : undefined)),
    runs: runsThrough(pairs),
    closing: new Set(
      links.flatMap(({ from, to }, row) => (from === to && (links[row + 1]?.from ?? to) !== to ? row : [])),
    ),
  };
}

function warnOfJump(
  table: SheetTable,
  row: number,
  back: number,
  ahead: number,
  { notation }: PostCells,
  notes: Notes,
): void {
  const [from, to] = [back, ahead].map((post) => describePost(post, notation === "m" ? "km" : notation));
  notes.warn(`${describeRow(table, row)}: the posts jump from ${from} to ${to}, so these are taken as one place`);
}

/** Rows that hold up to the next. */
function linkPoints(table: SheetTable, cells: PostCells, stated: Values, notes: Notes): Link[] | undefined {
  const posts = cells.values as number[];
  const leaving = (row: number): number => cells.ahead.get(row) ?? posts[row];
  const lengths = stated.length > 0 ? stated : lengthsByDistance(table, posts, notes);
  const isLine = !!(table.columns.limit ?? table.columns.gradient);
  if (stated.length > 0 && !(isLine && followEachOther(posts, stated, cells))) return undefined;
  const jumps = new Set(cells.ahead.size > 0 || lengths.length > 0 || !isLine ? [] : findJumps(table, posts, notes));
  if (jumps.size === 0 && cells.ahead.size === 0 && lengths.length === 0) return undefined;

  let way = 0;
  const links = posts.map((_, row): Link => {
    const [from, next, length] = [leaving(row), posts[row + 1], lengths[row]];
    if (jumps.has(row)) warnOfJump(table, row + 1, from, next, cells, notes);
    if (jumps.has(row) || length === 0) return { from, to: from };
    if (cells.ahead.has(row)) way = 0;
    const step = Math.sign(next - from);
    if (next === undefined || (length !== undefined && step * way < 0))
      return { from, to: roundPosition(from + (way || 1) * (length ?? 0)), length };
    if (step * way < 0) notes.fail(`${describeRow(table, row + 1)}: the posts go back; ${JUMP_HINT}`);
    way ||= step;
    // Posts that leap on, far beyond the length, jump at the end of the row.
    const leaps = length !== undefined && Math.abs(next - from) > 2 * length;
    if (leaps) warnOfJump(table, row + 1, from + step * length, next, cells, notes);
    return { from, to: leaps ? roundPosition(from + step * length) : next, length };
  });
  notes.settle();
  const unbroken = links.every((link, row) => !differs(link) && link.to === (links[row + 1]?.from ?? link.to));
  return unbroken ? undefined : links;
}

/** Whether rows with a post and a length are one after another, and not ranges that may overlap or be in any order. */
function followEachOther(posts: readonly number[], lengths: Values, { notation }: PostCells): boolean {
  if (notation === "m" || lengths.some((length = 0) => length < 0)) return false;
  const way = posts[1] < posts[0] ? -1 : 1;
  const ranges = posts.map((post, row) => ({ start: way * post, end: way * post + (lengths[row] ?? 0) }));
  const nested = ranges.some(({ start, end }, row) => {
    const before = ranges[row - 1];
    return before && start >= before.start && end > start && end <= before.end;
  });
  const sorted = ranges.toSorted((a, b) => a.start - b.start);
  return !nested && sorted.some(({ start }, i) => i > 0 && Math.abs(start - sorted[i - 1].end) > ROUNDING);
}

/** A column of running distances beside the posts gives the true lengths, if most of its steps are those of the posts. */
function lengthsByDistance(table: SheetTable, posts: readonly number[], notes: Notes): Values {
  if (table.distance?.unit === undefined) return [];
  const distances = readPosts(table, table.distance, notes);
  const lengths = distances
    .slice(1)
    .map((distance = Number.NaN, row) => roundPosition(distance - (distances[row] ?? Number.NaN)));
  const agreeing = lengths.filter((length, row) => !differs({ from: posts[row], to: posts[row + 1], length }));
  if (lengths.every((length) => length >= 0) && 2 * agreeing.length >= lengths.length) return lengths;
  notes.unknown(`the column "${table.distance.title}", which does not run along with the posts,`);
  return [];
}

/** Rows that say where they end. */
function linkRanges(
  table: SheetTable,
  starts: PostCells,
  ends: PostCells,
  lengths: Values,
  notes: Notes,
): Link[] | undefined {
  const links = starts.values.map((post = 0, row): Link => {
    const from = starts.ahead.get(row) ?? post;
    return { from, to: ends.values[row] ?? from, length: lengths[row] };
  });
  const breaks = links.flatMap(({ from }, row) => {
    const [end, ahead] = [links[row - 1]?.to ?? from, ends.ahead.get(row - 1)];
    if (ahead !== undefined && starts.values[row] === end) links[row] = { ...links[row], from: ahead };
    return starts.values[row] === end || starts.values[row] === ahead ? [] : row;
  });
  const stated = starts.ahead.size + ends.ahead.size > 0 || links.some(differs);
  if (breaks.length === 0) return stated ? links : undefined;
  if (!(table.columns.limit ?? table.columns.gradient)) return undefined;

  const way = Math.sign(links[0].to - links[0].from);
  const goesBack = (row: number): boolean => way * (links[row].to - links[row - 1].from) < 0;
  const sorted = links.map(({ from, to }) => [way * from, way * to]).sort((a, b) => a[0] - b[0]);
  let reach = sorted[0][1];
  const hasGaps = sorted.some(([from, to]) => {
    const isGap = from > reach;
    reach = Math.max(reach, to);
    return isGap;
  });
  // Sorted, such rows would leave a hole in the line, so the posts restart.
  if (hasGaps && breaks.every(goesBack) && breaks.length <= Math.max(1, links.length / 3)) {
    for (const row of breaks) warnOfJump(table, row, links[row - 1].to, links[row].from, starts, notes);
    return links;
  }
  if (stated)
    throw notes.error(
      `${describeRow(table, breaks[0])}: this row does not start where the one before it ends, as it must where lengths are not those of the posts; ${JUMP_HINT}`,
    );
  return undefined;
}

// Tries every formula on a few rows, and those that fit them on all.
import type { Effort } from '../../rank/effort';
import type { Formula } from '../analysis';
import { compareColumn, isClose, toleranceOf, type Comparison } from './comparison';
import { forEachChoice, operation, SHAPES, type Shape } from './formulas';
import type { NumberColumn } from './numbers';

export interface Found extends Comparison {
  column: number;
  formula: Formula;
  shape: Shape;
  scaled: boolean;
}

/** By its number of operands, how many columns a formula is formed from. */
const MOST_COLUMNS = [0, 300, 50, 16];
const MOST_DRIFT = 0.05;
const SAMPLED_ROWS = 64;
const PROBES = 4;
const TRIAL_ROWS = 1000;
/** An operand must change the result in so many rows, and in far more than have drifted. */
const ROWS_OF_AN_OPERAND = 5;
const LONGEST_CONSTANT = 6;

export function findFormulas(columns: readonly NumberColumn[], rows: number, effort: Effort): Found[] {
  if (columns.length < 2) return [];
  const sampled = fullestFirst(columns, rows);
  const sample = columns.map((column) => Float64Array.from(sampled, column.at));
  const tolerances = columns.map(toleranceOf);
  const results = new Float64Array(sampled.length);
  const found: Found[] = [];

  const workOut = ({ apply }: Shape, a: number, b: number, c: number, length: number): void => {
    for (let i = 0; i < length; i++) results[i] = apply(sample[a][i], sample[b][i], sample[c][i]);
  };
  /** The constant by which the results give the target, if there is one. */
  const factorFor = (target: number, { scalable }: Shape): number | undefined => {
    const [stored, tolerance] = [sample[target], tolerances[target]];
    const isScaled =
      scalable && spansWidely(stored) && isProportional(stored, results, tolerance, sampled.length);
    const factors = isScaled ? [1, ...roundFactors(stored, results)] : [1];
    return factors.find((factor) => fits(stored, results, factor, tolerance, sampled.length));
  };

  for (const shape of SHAPES) {
    const width = Math.min(columns.length, MOST_COLUMNS[shape.operands]);
    if (!effort.afford(PROBES * columns.length * width ** shape.operands)) continue;
    forEachChoice(shape, width, (a, b, c) => {
      workOut(shape, a, b, c, PROBES);
      for (let target = 0; target < columns.length; target++) {
        if (target === a || target === b || target === c) continue;
        const isLikely = shape.scalable
          ? isProportional(sample[target], results, tolerances[target], PROBES)
          : fits(sample[target], results, 1, tolerances[target], PROBES);
        if (!isLikely) continue;
        workOut(shape, a, b, c, sampled.length);
        const factor = factorFor(target, shape);
        // A column that nearly equals another is as likely to differ by right, as a price paid does from the list.
        if (factor === undefined || (factor === 1 && shape.operands === 1) || !effort.afford(8 * rows))
          continue;
        found.push(...verify(columns[target], shape, [columns[a], columns[b], columns[c]], factor, rows));
      }
    });
  }
  return found;
}

/** Rows from all over the table. Zeros and ones fit too many formulas, so rows with few of them come first. */
function fullestFirst(columns: readonly NumberColumn[], rows: number): number[] {
  const length = Math.min(rows, SAMPLED_ROWS);
  const spread = Array.from({ length }, (_, i) => (rows === length ? i : scattered(i, rows)));
  return spread
    .map((row) => ({
      row,
      telling: columns.filter(({ at }) => Math.abs(at(row)) > 0 && at(row) !== 1).length,
    }))
    .sort((a, b) => b.telling - a.telling)
    .map(({ row }) => row);
}

/** Steps of the golden ratio fall into no period of the table's own. */
function scattered(step: number, rows: number): number {
  return Math.floor(((step * 0.6180339887) % 1) * rows);
}

function fits(
  stored: Float64Array,
  results: Float64Array,
  factor: number,
  tolerance: number,
  length: number,
): boolean {
  let [hits, misses] = [0, 0];
  for (let i = 0; i < length; i++) {
    if (isClose(stored[i], factor * results[i], tolerance)) hits += Number(stored[i] !== 0);
    else if (Number.isFinite(stored[i] + results[i]) && ++misses > Math.max(1, 2 * MOST_DRIFT * length))
      return false;
  }
  return hits >= Math.max(2, (length > PROBES ? 5 : 3) * misses);
}

/** Within a narrow range a factor cannot be told from an offset: 2025 is also 2024 times 1.0005. */
function spansWidely(stored: Float64Array): boolean {
  const sizes = stored.map(Math.abs).filter((size) => size > 0);
  return Math.max(...sizes) >= 2 * Math.min(...sizes);
}

/** Whether half of the pairs of rows, of which any may have drifted, have the same ratio. */
function isProportional(
  stored: Float64Array,
  results: Float64Array,
  tolerance: number,
  length: number,
): boolean {
  let lead = 0;
  for (let i = 0; i + 1 < length; i += 2) {
    if (stored[i] === 0 || !Number.isFinite(stored[i] + stored[i + 1] + results[i] + results[i + 1]))
      continue;
    const slack = tolerance * (Math.abs(results[i]) + Math.abs(results[i + 1]));
    lead += isClose(stored[i] * results[i + 1], stored[i + 1] * results[i], slack) ? 1 : -1;
  }
  return lead >= 0;
}

/** The median ratio as people would write it, from the fewest digits on: 0.05, or one sixtieth. */
function roundFactors(stored: Float64Array, results: Float64Array): number[] {
  const ratios = stored
    .map((value, i) => value / results[i])
    .filter((ratio) => Number.isFinite(ratio) && ratio !== 0);
  if (ratios.length === 0) return [];
  const median = ratios.sort()[ratios.length >> 1];
  return Array.from({ length: LONGEST_CONSTANT }, (_, i) => [
    Number(median.toPrecision(i + 1)),
    1 / Number((1 / median).toPrecision(i + 1)),
  ]).flat();
}

function verify(
  target: NumberColumn,
  shape: Shape,
  operands: NumberColumn[],
  factor: number,
  rows: number,
): Found[] {
  const [a, b, c] = operands;
  const resultAt = (row: number): number => factor * shape.apply(a.at(row), b.at(row), c.at(row));
  const trial = { ...target, at: (step: number) => target.at(scattered(step, rows)) };
  if (
    rows > 4 * TRIAL_ROWS &&
    !compareColumn(trial, TRIAL_ROWS, (step) => resultAt(scattered(step, rows)), 2 * MOST_DRIFT)
  )
    return [];
  const comparison = compareColumn(target, rows, resultAt, MOST_DRIFT);
  if (!comparison) return [];

  // With the operand of another row, the result should no longer fit.
  const matters = (operand: NumberColumn): boolean => {
    const wanted = Math.max(ROWS_OF_AN_OPERAND, 4 * comparison.exceptions);
    let changed = 0;
    for (let row = 0; row < rows && changed < wanted; row++) {
      const [x, y, z] = operands.map((one) => one.at(one === operand ? scattered(row + 1, rows) : row));
      const [stored, other] = [target.at(row), factor * shape.apply(x, y, z)];
      const { tolerance } = comparison;
      if (
        isClose(stored, resultAt(row), tolerance) &&
        Number.isFinite(other) &&
        !isClose(stored, other, 2 * tolerance)
      )
        changed++;
    }
    return changed >= wanted;
  };
  if (!operands.slice(0, shape.operands).every(matters)) return [];

  const [first, second, third] = operands.map(({ position }) => ({ column: position }));
  const formula = scaledBy(shape.build(first, second, third), factor);
  return [{ ...comparison, column: target.position, formula, shape, scaled: factor !== 1 }];
}

function scaledBy(formula: Formula, factor: number): Formula {
  if (factor === 1) return formula;
  const [plain, divisor] = [factor, 1 / factor].map((number) => Number(number.toPrecision(LONGEST_CONSTANT)));
  return plain === factor
    ? operation(formula, '*', { constant: factor })
    : operation(formula, '/', { constant: divisor });
}

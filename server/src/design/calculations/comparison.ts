// Whether a stored number is the result of a calculation, with rounding allowed for.
import { MOST_DECIMALS, type NumberColumn } from './numbers';

export interface Comparison {
  /** The rows in which both are numbers. */
  rows: number;
  exceptions: number;
  /** How far a stored value may be from the result: this much, and RELATIVE_ERROR of itself. */
  tolerance: number;
  /** Set when that allowance for rounding was needed. */
  decimals?: number;
  /** The stored value and the result in the first exception. */
  example?: [stored: number, result: number];
}

/** Of floating-point arithmetic, in single precision too. */
export const RELATIVE_ERROR = 2e-7;
/** Agreement on fewer different values is an anecdote. */
const FEWEST_VALUES = 4;
const FEWEST_TELLING_ROWS = 12;
/** In steps of the last decimal. */
const SMALL = 20;
const LARGE = 100;

/**
 * Amounts that were rounded one by one may add up to a cent more. Larger numbers may be rounded up or down.
 * Small whole numbers get no allowance, since it would fit them to anything that rises with them.
 */
export function toleranceOf({ decimals, magnitude }: NumberColumn): number {
  const step = 10 ** -decimals;
  if (decimals >= 2) return 1.001 * step;
  return magnitude >= LARGE * step ? 0.999 * step : magnitude >= SMALL * step ? 0.501 * step : 0;
}

export function isClose(stored: number, result: number, tolerance: number): boolean {
  return Math.abs(stored - result) <= tolerance + RELATIVE_ERROR * Math.abs(stored);
}

/**
 * Undefined when more than `mostDrift` of the rows differ, or when they agree only on a usual value such as 0.
 * `resultAt` is NaN for a row that has no result.
 */
export function compareColumn(
  target: NumberColumn,
  rows: number,
  resultAt: (row: number) => number,
  mostDrift: number,
): Comparison | undefined {
  const tolerance = toleranceOf(target);
  const comparison: Comparison = { rows: 0, exceptions: 0, tolerance };
  const agreed = new Map<number, number>();
  let commonest = 0;
  for (let row = 0; row < rows; row++) {
    const [stored, result] = [target.at(row), resultAt(row)];
    if (!Number.isFinite(stored + result)) continue;
    comparison.rows++;
    if (!isClose(stored, result, tolerance)) {
      comparison.example ??= [stored, result];
      if (++comparison.exceptions > mostDrift * rows) return undefined;
      continue;
    }
    if (!isClose(stored, result, 0) && target.decimals < MOST_DECIMALS) comparison.decimals = target.decimals;
    // Rounded values that are a step apart are hardly different.
    const value = isClose(stored, result, 0) ? stored : Math.round(stored / (8 * tolerance));
    const times = (agreed.get(value) ?? 0) + 1;
    if (times > 1 || agreed.size < 1000) agreed.set(value, times);
    commonest = Math.max(commonest, times);
  }
  const telling = comparison.rows - comparison.exceptions - commonest;
  const isResult =
    agreed.size >= FEWEST_VALUES &&
    telling >= FEWEST_TELLING_ROWS &&
    comparison.exceptions <= mostDrift * Math.min(comparison.rows, 2 * telling);
  return isResult ? comparison : undefined;
}

// Columns as numbers, whether the database stores them as numbers or as text.
import type { TableInfo } from '../../core/catalog';
import { obtain } from '../../core/collections';
import type { EncodedColumn, EncodedTable } from '../../db/database';
import { attributesOf, determinantRank, holdsNumbers, spreadFilledRows } from '../../rank/attributes';
import { withoutBlanks } from '../../rank/blanks';
import { spreadOf } from '../../rank/row-groups';

export interface NumberColumn {
  position: number;
  /** NaN for what is missing or no number. */
  at(row: number): number;
  /** As many as nearly all its values have at most. */
  decimals: number;
  /** The median of its absolute values. */
  magnitude: number;
}

/** Values with more decimals than this were not rounded. */
export const MOST_DECIMALS = 6;
const SAMPLED_VALUES = 200;
const NUMBER = /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i;

const columnsByTable = new WeakMap<EncodedTable, NumberColumn[]>();

/** Those that one may calculate with: they vary, and identify nothing. */
export function numberColumns(table: TableInfo, encoded: EncodedTable): NumberColumn[] {
  return obtain(columnsByTable, encoded, () =>
    attributesOf(table, encoded).flatMap((attribute, position) => {
      const { distinct } = spreadOf(withoutBlanks(attribute.column));
      if (distinct < 2 || determinantRank(attribute) < 2 || !holdsNumbers(attribute)) return [];
      const at = numberReader(attribute.column);
      const sample = spreadFilledRows(withoutBlanks(attribute.column).codes, SAMPLED_VALUES);
      const decimals = sample.map((row) => decimalsOf(at(row))).sort((a, b) => a - b);
      const magnitude = Float64Array.from(sample, (row) => Math.abs(at(row))).sort()[sample.length >> 1];
      if (Number.isNaN(magnitude)) return [];
      return [{ position, at, magnitude, decimals: decimals[Math.floor(0.98 * decimals.length)] }];
    }),
  );
}

/** Reading a cell is slow, so each value is read once, when it is first wanted. */
function numberReader(column: EncodedColumn): (row: number) => number {
  let numbers: Float64Array | undefined;
  return (row) => {
    numbers ??= new Float64Array(column.valueCount).fill(Infinity);
    const id = column.values[row];
    if (numbers[id] === Infinity) {
      const cell = column.cell(row) ?? '';
      numbers[id] = NUMBER.test(cell) ? Number(cell) : NaN;
    }
    return numbers[id];
  };
}

function decimalsOf(value: number): number {
  for (let decimals = 0; decimals < MOST_DECIMALS; decimals++) {
    const scaled = value * 10 ** decimals;
    if (!(Math.abs(scaled - Math.round(scaled)) > 1e-12 * Math.abs(scaled))) return decimals;
  }
  return MOST_DECIMALS;
}

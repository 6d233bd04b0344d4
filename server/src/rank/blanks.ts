// An imported file has an empty string where a value is missing.
import { obtain } from '../core/collections';
import type { EncodedColumn } from '../db/database';
import type { Column } from '../fd/codes';

const blankCodes = new WeakMap<EncodedColumn, number>();
const filledColumns = new WeakMap<EncodedColumn, Column>();

/** The code of the empty string, if several rows hold it; else 0. A single one can agree with nothing. */
export function blankCodeOf(column: EncodedColumn): number {
  return obtain(blankCodes, column, () => {
    const { codes, size } = column;
    const seen = new Uint8Array(size);
    for (let row = 0; row < codes.length; row++) {
      const code = codes[row];
      if (seen[code] < 2 && ++seen[code] === 2 && column.cell(row) === '') return code;
    }
    return 0;
  });
}

/** The column with NULL in place of the empty string. */
export function withoutBlanks(column: EncodedColumn): Column {
  const blank = blankCodeOf(column);
  if (blank === 0) return column;
  return obtain(filledColumns, column, () => ({
    codes: column.codes.map((code) => (code === blank ? 0 : code)),
    size: column.size,
  }));
}

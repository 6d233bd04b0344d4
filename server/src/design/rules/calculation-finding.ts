import type { TableInfo } from '../../core/catalog';
import { count } from '../../core/words';
import type { Comparison } from '../calculations/comparison';
import { qualified } from '../labels';
import type { TableFinding } from './schema-rule';

/** A finding about a column that stores the result of `calculation`. */
export function calculationFinding(
  table: TableInfo,
  { column, rows, exceptions, decimals, example }: Comparison & { column: number },
  calculation: string,
  advice: string,
): TableFinding {
  const [name] = qualified(table, [column]);
  const stated = `${name} equals ${calculation}${decimals === undefined ? '' : ', rounded,'}`;
  const [stored, result] = example?.map((value) => Number(value.toPrecision(10))) ?? [];
  const measured =
    exceptions === 0
      ? `${stated} in all ${count(rows, 'row')}.`
      : `${stated} in all but ${count(exceptions)} of ${count(rows, 'row')}${example ? `, such as ${stored} for ${result}` : ''}. ` +
        (exceptions === 1 ? 'Has that row gone stale?' : 'Have those rows gone stale?');
  return {
    message: `${measured} ${advice}`,
    subject: name,
    rhs: [name],
    exceptions,
    redundantCells: rows - exceptions,
    blamed: column,
    columns: [column],
  };
}

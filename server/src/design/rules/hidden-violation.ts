import type { TableInfo } from '../../core/catalog';
import { count } from '../../core/words';
import type { EncodedTable } from '../../db/database';
import type { DataAccess } from '../../profile/data';
import { Effort } from '../../rank/effort';
import { distinctRows, groupTable, rowsWhere } from '../../rank/row-groups';
import { referencesFrom } from '../references';
import { searchTable } from '../search-table';
import { selectBroken } from '../selects';
import { SEARCH_EFFORT, factsOf } from '../table-facts';
import { keyLabel, listedAt, qualified, subjectOfLeftSide } from '../labels';
import type { SchemaRule, TableFinding } from './schema-rule';

/** With more exceptions than this share of the kept rows, the dependency is no rule of the whole table. */
const MOST_EXCEPTIONS = 0.1;

export const hiddenViolation: SchemaRule = {
  code: 'hidden-violation',
  manual: {
    summary: 'A well-supported dependency holds in the join, and only rows that the join drops break it.',
    details:
      'The result looks consistent while the table is not, and those rows are often the faulty ones. ' +
      'Without a query, as in the review, the dropped rows are those whose foreign key finds no parent.',
    example: 'SELECT s.zip, s.city FROM shipments s JOIN orders o ON o.id = s.order_id;',
    silent: [
      'The dependency holds in the whole table, which `transitive-dependency` reports.',
      'The kept rows give it too little [evidence](ranking.md).',
      'The rows that break it are more than a tenth as many as those that bear it out.',
    ],
  },

  checkKeptRows: (table, kept, data) => findHidden(table, kept, 'the join', data),

  async checkTable(table, data) {
    const bySubject = new Map<string, TableFinding>();
    for (const { parent, hasParent, orphans } of (await referencesFrom(table, data)).references) {
      if (orphans === 0) continue;
      for (const finding of await findHidden(table, hasParent, `a join with ${parent.table.name}`, data)) {
        if (!bySubject.has(finding.subject)) bySubject.set(finding.subject, finding);
      }
    }
    return [...bySubject.values()];
  },
};

/** `kept` is 0 for each row that the join drops. */
async function findHidden(
  table: TableInfo,
  kept: Uint8Array | Float64Array,
  join: string,
  data: DataAccess,
): Promise<TableFinding[]> {
  if (!kept.includes(0)) return [];
  const { encoded, keys } = await factsOf(table, data);
  const { supported } = searchTable({
    table,
    encoded,
    rows: rowsWhere(distinctRows(encoded), (row) => kept[row] > 0),
    keys: keys.map(({ columns }) => columns),
    effort: new Effort(SEARCH_EFFORT, data.budget),
  });

  return supported.flatMap(({ lhs, direct, repeatedGroups, repeatedRows }) => {
    const isHidden = (column: number): boolean => {
      const exceptions = countExceptions(lhs, [column], kept, encoded);
      return exceptions > 0 && exceptions <= MOST_EXCEPTIONS * repeatedRows;
    };
    const rhs = direct.filter(isHidden);
    if (rhs.length === 0) return [];
    const exceptions = countExceptions(lhs, rhs, kept, encoded);
    const message =
      `${keyLabel({ table, key: lhs })} determines ${listedAt(table, rhs)} in the rows that ${join} keeps ` +
      `(observed in ${count(repeatedGroups, 'repeated group')}), but ${count(exceptions, 'dropped row')} ` +
      `${exceptions === 1 ? 'breaks' : 'break'} that. Check whether the dropped rows are wrong.`;
    return {
      message,
      subject: subjectOfLeftSide(table, lhs),
      evidenceSql: selectBroken(table, lhs, rhs, data.database.dialect),
      lhs: qualified(table, lhs),
      rhs: qualified(table, rhs),
      blamed: rhs[0],
      columns: rhs,
      pinned: { lhs, rhs },
    };
  });
}

/** The rows that differ from the kept rows of their group, or from its first row where none is kept. */
function countExceptions(
  lhs: number[],
  rhs: number[],
  kept: ArrayLike<number>,
  encoded: EncodedTable,
): number {
  const { columns } = encoded;
  const { ids, firstRows: models } = groupTable(encoded, lhs);
  ids.forEach((id, row) => {
    if (id >= 0 && kept[row] > 0) models[id] = row;
  });
  const differs = (row: number, model: number): boolean =>
    rhs.some((position) => columns[position].codes[row] !== columns[position].codes[model]);
  return ids.reduce((sum, id, row) => sum + Number(id >= 0 && differs(row, models[id])), 0);
}

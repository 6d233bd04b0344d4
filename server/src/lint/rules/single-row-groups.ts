import { listed } from '../../core/words';
import { meaningOf } from '../../logic/meaning';
import { groupKeysOf, ownColumns, ownSources, plainColumns } from '../../sql/conditions';
import { columnLabel, excerptAt, subjectOfColumns } from '../../sql/labels';
import { aggregatesIn, countsAllRows } from '../aggregates';
import type { BlockContext, Rule } from '../rule';

export const singleRowGroups: Rule = {
  code: 'single-row-groups',
  manual: {
    summary: 'GROUP BY holds a key of the result, so each aggregate sees one row.',
    details:
      'Every count is then 1, and every sum or average is one value. Usually the wrong column was grouped by.',
    example: 'SELECT o.id, COUNT(*) FROM orders o GROUP BY o.id;',
    silent: [
      'The columns are unique only in the present data, or the filters leave one row anyway.',
      'The aggregates only pass a value on, as `MIN` and `MAX` do, or tell whether an outer join found its one match.',
      'WITH ROLLUP adds groups of several rows.',
    ],
  },
  checkResult,
};

function checkResult(context: BlockContext): void {
  const { block, catalog, resolved } = context;
  if (!block.groupBy || block.groupBy.rollup) return;
  const call = aggregatesIn(block).find(
    (each) =>
      ['COUNT', 'SUM', 'TOTAL', 'AVG'].includes(each.name) &&
      !ownSources(each, block).some(({ padded }) => padded),
  );
  const meaning = meaningOf(block, catalog);
  const keys = groupKeysOf(block);
  // One group of all the rows whose key is NULL is not what the query is after.
  const notNull = plainColumns(keys).filter(({ source }) => !source.padded);
  if (!call || !meaning.determinedBy(keys, { notNull }).isKey || meaning.determinedBy([]).isKey) return;
  context.explained.add(block);
  const [key = []] = meaning.keysAmong(plainColumns(keys));
  const names = listed(key.map(columnLabel)) || 'what is grouped by';
  const effect = countsAllRows(call) ? 'is 1 in each' : 'sees just that row';
  context.report({
    range: call.range,
    message:
      `By the declared keys, no two rows share ${names}, so each group is one row and ` +
      `${excerptAt(call.range, resolved)} ${effect}. Group by what the rows have in common.`,
    subject: `GROUP BY ${subjectOfColumns(keys.flatMap((each) => ownColumns(each, block)))}`,
    certainty: 'proved',
  });
}

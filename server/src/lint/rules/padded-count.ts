import { meaningOf } from '../../logic/meaning';
import { followedReferences } from '../../logic/references';
import { groupBy, printColumn } from '../../profile/plan-sql';
import type { Expression } from '../../sql/ast';
import type { Block, Join, Source, SourceColumn } from '../../sql/blocks';
import {
  equalitiesIn,
  groupKeysOf,
  joinsIn,
  ownSources,
  partsOf,
  plainColumn,
  sourcesOf,
  whereConjuncts,
} from '../../sql/conditions';
import { sameExpression } from '../../sql/expressions';
import { columnAsWritten, subjectOfSources, textAt } from '../../sql/labels';
import { aggregatesIn, countsAllRows, holdsForCount, type Call } from '../aggregates';
import { selectRowsWith } from '../rows/evidence-sql';
import { askOfRows } from '../rows/listing';
import { asGroupKeys, resultRows } from '../rows/result-rows';
import type { BlockContext, Rule } from '../rule';
import { namesOf, whereValues } from '../wording';

export const paddedCount: Rule = {
  code: 'padded-count',
  manual: {
    summary: '`COUNT(*)` over an outer join counts 1 for a parent with no children.',
    details: 'The join keeps a customer without orders as one row of NULLs, and `COUNT(*)` counts that row.',
    example:
      'SELECT c.id, COUNT(*) FROM customers c LEFT JOIN orders o ON o.customer_id = c.id GROUP BY c.id;',
    silent: [
      'Every parent that passes WHERE has a child, or the outer join only looks up one row.',
      'WHERE or GROUP BY reads the children, or another `COUNT` does: then the rows are meant.',
      'The count only sorts from the top, or is tested in a way that 0 and 1 both pass or both fail.',
    ],
    fix: "Counts the child's column instead.",
  },
  checkResult,
};

async function checkResult(context: BlockContext): Promise<void> {
  const { block, catalog } = context;
  const countsParent = ({ name, distinct, filter, args }: Call): boolean =>
    name === 'COUNT' &&
    !(distinct || filter) &&
    plainColumn(args[0])?.source.padded === false &&
    meaningOf(block, catalog).determinedBy(groupKeysOf(block)).has(args[0]);
  const counts = aggregatesIn(block).filter(
    (call) => countsAllRows(call) || (!call.star && countsParent(call)),
  );
  if (!block.groupBy || context.explained.has(block) || !counts.some((call) => tellsOneFromNone(call, block)))
    return;
  const markers = joinsIn(block.from).flatMap((join) => childMarkerOf(join, context) ?? []);
  // The last child is the one whose rows are counted.
  if (markers.length > 0) await check(markers[markers.length - 1], counts, context);
}

function tellsOneFromNone(call: Call, { select, having, query }: Block): boolean {
  const isCount = (part: Expression): boolean => sameExpression(part, call);
  if (select.some(({ expression }) => partsOf(expression).some(isCount))) return true;
  if (query.orderBy.some(({ expression, direction }) => isCount(expression) && !direction.includes('DESC')))
    return true;
  return (having ? partsOf(having) : []).some((test) => holdsForCount(test, 0) !== holdsForCount(test, 1));
}

/** A column that is NULL just where a to-many outer join found no child. */
function childMarkerOf(join: Join, { block, catalog }: BlockContext): SourceColumn | undefined {
  if (join.type !== 'left' && join.type !== 'right') return undefined;
  const children = sourcesOf(join.type === 'left' ? join.right : join.left);
  const { cardinality } = meaningOf(block, catalog).promiseOf(join);
  const isChild = (source: Source): boolean => children.includes(source);
  const others = aggregatesIn(block).filter(({ name }) => name === 'COUNT');
  const isRead = [...whereConjuncts(block), ...groupKeysOf(block), ...others].some((part) =>
    ownSources(part, block).some(isChild),
  );
  const equalities = equalitiesIn(join.conditions);
  const isDeclared = followedReferences(equalities, catalog).some(({ child }) => isChild(child));
  const isToMany =
    cardinality === (join.type === 'left' ? '1:N' : 'N:1') || (isDeclared && cardinality === 'N:M');
  if (isRead || !isToMany) return undefined;
  return equalities.flatMap(({ left, right }) => [left, right]).find(({ source }) => isChild(source));
}

async function check(marker: SourceColumn, counts: Call[], context: BlockContext): Promise<void> {
  const { block, catalog, resolved } = context;
  const child = namesOf([marker.source], block);
  const isPadding = `${printColumn(marker, catalog)} IS NULL`;
  const rows = await resultRows(context);
  let fact = `This counts 1 for a row that has no match in ${child}, as the declared keys allow.`;
  if (rows) {
    const keys = asGroupKeys(groupKeysOf(block), context);
    const answer = await askOfRows(
      rows.plan,
      {
        keys,
        values: [printColumn(marker, catalog)],
        select: ({ from, keys }) =>
          `SELECT ${['COUNT(*)', 'COUNT(v0)', ...keys].join(', ')} FROM ${from}${groupBy(keys)} ` +
          'HAVING COUNT(v0) < COUNT(*) ORDER BY 2',
      },
      context,
    );
    if (!answer) return;
    const [given, right, ...cells] = answer.cells;
    fact =
      answer.isWhole && rows.isExact
        ? `This gives ${given}${whereValues(keys, cells)}, but ${child} has ${right} rows there: a row without a match counts too.`
        : `This counts a row that has no match in ${child}${whereValues(keys, cells)}.`;
  }
  const column = columnAsWritten(marker, catalog.syntax.dialect);
  const replacement = (call: Call): string =>
    textAt(call.range, resolved).replace(/\(.*\)/s, () => `(${column})`);
  context.report({
    range: counts[0].range,
    message: `${fact} Write COUNT(${column}).`,
    subject: `COUNT(*) with ${subjectOfSources([marker.source])}`,
    certainty: rows ? 'observed' : 'possible',
    evidenceSql: rows && selectRowsWith(rows.plan, [...block.sources[0].columns, marker], catalog, isPadding),
    fixes: [
      {
        title: `Count ${column}`,
        edits: counts.map((call) => ({ range: call.range, text: replacement(call) })),
      },
    ],
  });
}

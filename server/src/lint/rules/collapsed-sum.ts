import type { Fix } from '../../core/findings';
import { meaningOf } from '../../logic/meaning';
import { groupBy } from '../../profile/plan-sql';
import { groupKeysOf, ownColumns } from '../../sql/conditions';
import { subjectOfColumns } from '../../sql/labels';
import { aggregatesIn, sourcesRead, withoutRepeats, type Call } from '../aggregates';
import { aggregateBeforeJoin } from '../fixes/aggregate-before-join';
import { distinctIn } from '../fixes/edits';
import { withSourcesInlined } from '../inline';
import { selectRowsWith } from '../rows/evidence-sql';
import { askOfRows } from '../rows/listing';
import { reading } from '../rows/repeats';
import { asGroupKeys, noteCaution, resultRows } from '../rows/result-rows';
import type { BlockContext, Rule, RuleFinding } from '../rule';
import { declaredToMany } from '../to-many';
import { contrasted, namesOf, whereValues } from '../wording';

export const collapsedSum: Rule = {
  code: 'collapsed-sum',
  manual: {
    summary: '`SUM(DISTINCT x)` or `AVG(DISTINCT x)` merges equal values of different rows.',
    details:
      'DISTINCT is often added to cure a fan-out. It removes repeated values rather than repeated rows, so two ' +
      'orders with the same total count as one.',
    example: 'SELECT SUM(DISTINCT o.total) FROM orders o JOIN order_lines l ON l.order_id = o.id;',
    silent: ['No two rows of a group have the same value, by a key or in the data.'],
    fix: 'Removes DISTINCT, and aggregates the table that causes the repeats before it is joined.',
  },
  checkResult,
};

async function checkResult(context: BlockContext): Promise<void> {
  const { block, catalog } = context;
  for (const written of withoutRepeats(aggregatesIn(block))) {
    if (!written.distinct || !['SUM', 'TOTAL', 'AVG'].includes(written.name)) continue;
    const flat = { ...context, block: withSourcesInlined(block, catalog) };
    const verdict = await judge(
      aggregatesIn(flat.block).find(({ range }) => range === written.range)!,
      flat,
    );
    if (!verdict) continue;
    const subject = `${written.name}(DISTINCT ${subjectOfColumns(ownColumns(written, block))})`;
    context.report({ ...verdict, range: written.range, subject, fixes: fixesOf(written, context) });
  }
}

async function judge(
  call: Call,
  context: BlockContext,
): Promise<Omit<RuleFinding, 'range' | 'subject'> | undefined> {
  const { block, catalog } = context;
  const sources = sourcesRead(call, block);
  const known = meaningOf(block, catalog).determinedBy([...call.args, ...groupKeysOf(block)], {
    notNull: call.args,
  });
  if (sources.every(known.has)) return undefined;
  const names = namesOf(sources, block);
  const advice = 'DISTINCT drops equal values, not repeated rows.';
  const rows = await resultRows(context);
  if (!rows) {
    if (!declaredToMany([...sources, ...groupKeysOf(block)], context)) return undefined;
    const message = `Nothing keeps two ${names} rows from having the same value, and they would count as one: ${advice}`;
    return { message, certainty: 'possible' };
  }

  const { amount, conditions } = reading(call, context);
  if (!amount) return void context.skip(call.range, 'the aggregated value depends on what is not known');
  const keys = [...asGroupKeys(groupKeysOf(block), context), ...rows.pinned];
  const name = call.name === 'AVG' ? 'AVG' : 'SUM';
  const answer = await askOfRows(
    rows.plan,
    {
      keys,
      identified: sources,
      values: [amount],
      conditions,
      select: ({ from, keys, identity }) =>
        `SELECT ${[`${name}(DISTINCT v0)`, `${name}(v0)`, ...keys].join(', ')} FROM (SELECT DISTINCT ` +
        `${[...keys, ...identity, 'v0'].join(', ')} FROM ${from}) AS jedi_once${groupBy(keys)} ` +
        `HAVING COUNT(DISTINCT v0) < COUNT(*)${name === 'AVG' ? ' AND COUNT(DISTINCT v0) > 1' : ''}`,
    },
    context,
  );
  if (!answer) return void noteCaution(rows, context);
  const [given, once] = contrasted(Number(answer.cells[0]), Number(answer.cells[1]));
  const place = whereValues(keys, answer.cells.slice(2));
  return {
    message:
      answer.isWhole && rows.isExact
        ? `This gives ${given}${place}. Counting each ${names} row once gives ${once}: ${advice}`
        : `Different ${names} rows have the same value${place}, and count as one: ${advice}`,
    certainty: 'observed',
    evidenceSql: selectRowsWith(rows.plan, ownColumns(call, block), catalog),
  };
}

function fixesOf(call: Call, context: BlockContext): Fix[] {
  const { block, catalog, resolved } = context;
  const written = distinctIn(call, resolved.statement.text);
  if (!written || withSourcesInlined(block, catalog) !== block) return [];
  const removal = { range: written.withSpace, text: '' };
  const given = [...sourcesRead(call, block), ...groupKeysOf(block)];
  if (meaningOf(block, catalog).determinedBy(given).isKey)
    return [{ title: 'Remove DISTINCT', edits: [removal] }];
  return aggregateBeforeJoin(call, context).map((fix) => ({ ...fix, edits: [...fix.edits, removal] }));
}

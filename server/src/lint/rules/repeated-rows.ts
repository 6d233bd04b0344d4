import type { Fix } from '../../core/findings';
import { count } from '../../core/words';
import { meaningOf } from '../../logic/meaning';
import type { Block } from '../../sql/blocks';
import { outputsOf, ownSources } from '../../sql/conditions';
import { sameExpression } from '../../sql/expressions';
import { subjectOfSources } from '../../sql/labels';
import { callsIn, aggregatesIn } from '../aggregates';
import { insertion } from '../fixes/edits';
import { selectRepeatedRows } from '../rows/evidence-sql';
import { repeatsIn } from '../rows/repeats';
import { resultRows } from '../rows/result-rows';
import type { BlockContext, Rule } from '../rule';
import { declaredToMany } from '../to-many';
import { namesOf } from '../wording';

export const repeatedRows: Rule = {
  code: 'repeated-rows',
  manual: {
    summary: 'A to-many join only filters, so the selected rows repeat.',
    details:
      'A customer with three paid orders is listed three times. With LIMIT and OFFSET it is a warning, since a ' +
      'page then holds fewer customers than it should, and one customer can be on two pages.',
    example: "SELECT c.* FROM customers c JOIN orders o ON o.customer_id = c.id WHERE o.status = 'paid';",
    silent: [
      'The select list or ORDER BY reads the joined table, or only values that are looked up for it.',
      'DISTINCT, GROUP BY, a set operation, `LIMIT 1`, IN or EXISTS removes the repeats.',
    ],
    fix: 'Adds DISTINCT, where the selected columns hold a key.',
  },
  checkResult,
};

async function checkResult(context: BlockContext): Promise<void> {
  const { block, catalog } = context;
  if (block.sources.length < 2 || !listsItsRows(block) || context.explained.has(block)) return;
  const meaning = meaningOf(block, catalog);
  const shown = [...new Set(outputsOf(block).flatMap((output) => ownSources(output, block)))];
  if (shown.length === 0 || meaning.determinedBy(shown, { loosely: true }).isKey) return;
  const holdsKey = shown.every(meaning.determinedBy(block.select.map(({ expression }) => expression)).has);
  if (!holdsKey && !shown.includes(block.sources[0])) return;

  const names = namesOf(shown, block);
  const rows = await resultRows(context);
  const repeats = rows && (await repeatsIn(rows, { sources: shown, keys: rows.pinned }, context));
  const many = declaredToMany(shown, context);
  if (rows ? !repeats : !many) return;
  const known = meaning.determinedBy(shown, { loosely: true });
  const cause = many?.child ?? block.sources.find((source) => !known.has(source))!;
  const { group } = repeats ?? {};
  const sizes =
    group && rows?.isExact ? `: ${count(group.distinctRows)} become ${count(group.joinedRows, 'row')}` : '';
  const fact = repeats
    ? `so one row of ${names} comes out ${repeats.isWhole ? 'up to' : 'at least'} ${count(repeats.most)} times${sizes}`
    : `and by the declared keys it can repeat each row of ${names}`;
  const isPaged = block.query.limit.length > 1;
  context.report({
    range: cause.range,
    message:
      `Nothing is selected from ${namesOf([cause], block)}, ${fact}.` +
      `${isPaged ? ' LIMIT and OFFSET count the repeats.' : ''} Test for a match with EXISTS instead of joining.`,
    subject: `${subjectOfSources(shown)} with ${subjectOfSources([cause])}`,
    certainty: repeats ? 'observed' : 'possible',
    severity: isPaged && (repeats || !many?.severity) ? 'warning' : undefined,
    evidenceSql: rows && selectRepeatedRows(rows.plan, shown, rows.pinned, catalog),
    fixes: holdsKey ? distinctFix(context) : [],
  });
}

function listsItsRows(block: Block): boolean {
  const { kind, distinct, groupBy, parent, query } = block;
  const [limit, offset] = query.limit;
  return (
    kind === 'select' &&
    !(distinct || groupBy || aggregatesIn(block).length > 0 || callsIn(block).some(({ over }) => over)) &&
    (!parent || (parent.as === 'source' && !isSummarised(parent.block))) &&
    query.operators.every((operator) => operator === 'UNION ALL') &&
    !(limit?.kind === 'literal' && limit.value === '1' && !offset)
  );
}

/** What grouping does with the repeats is for fan-out to judge. */
function isSummarised({ distinct, groupBy }: Block): boolean {
  return !!(distinct ?? groupBy);
}

function distinctFix({ block, catalog }: BlockContext): Fix[] {
  const selected = block.select.map(({ expression }) => expression);
  // MySQL refuses to sort distinct rows by what they do not hold.
  const canSort = block.orderBy.every((key) => selected.some((item) => sameExpression(item, key)));
  if (!canSort && catalog.syntax.dialect === 'mysql') return [];
  return [
    { title: 'Select DISTINCT rows', edits: [insertion(block.range.start + 'SELECT'.length, ' DISTINCT')] },
  ];
}

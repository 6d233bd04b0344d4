import type { Fix } from '../../core/findings';
import type { TextEdit } from '../../core/range';
import { Ties } from '../../core/ties';
import { count } from '../../core/words';
import { identityOf } from '../../logic/identities';
import { meaningOf, meaningOfSource } from '../../logic/meaning';
import { originOf, referencesBetween, type Reference } from '../../logic/references';
import { sourcesIn } from '../../profile/join-conditions';
import { planOf, planOfPair, sourcesUnder } from '../../profile/plan';
import type { Expression } from '../../sql/ast';
import type { Block, Join, Source, SourceColumn } from '../../sql/blocks';
import {
  conditionsOf,
  equatedIn,
  joinOver,
  joinsIn,
  plainColumn,
  plainColumns,
  readsOnly,
} from '../../sql/conditions';
import { columnsIn, conjunctsOf, sameExpression } from '../../sql/expressions';
import { excerptAt, subjectOfSources } from '../../sql/labels';
import { additionToWhere, extension, inCaseOf, insertion, pairsText } from '../fixes/edits';
import { looseOr, parenthesesFix } from '../loose-or';
import { columnItems, identifyingColumns, selectFrom } from '../rows/evidence-sql';
import { askOfRows, countUpTo, MOST_COUNTED } from '../rows/listing';
import { isKnown, resultRows, type ResultRows } from '../rows/result-rows';
import type { BlockContext, Rule } from '../rule';
import { namesOf } from '../wording';
import { groupBy } from '../../profile/plan-sql';

export const cartesianProduct: Rule = {
  code: 'cartesian-product',
  manual: {
    summary: 'A table of several rows is tied to no other, and CROSS JOIN was not written.',
    details:
      'Each of its rows is paired with every row of the rest, which multiplies counts and sums. Any condition ' +
      'that reads two tables ties them, in ON or in WHERE. A filter on one table does not, nor does a condition that ' +
      'holds in only one branch of an OR, as in `a.x = b.x AND p OR q`.',
    example: 'SELECT * FROM orders o, customers c WHERE o.total > 100;',
    silent: [
      'CROSS JOIN, a LEFT JOIN on TRUE, or an ON with one value of a key says that it is meant.',
      'A side has one row, as a grand total has, or the filters leave one row of every side.',
      'A declared key picks one row of a table, and no foreign key links that table to the rest.',
      'Both sides are compared with the same parameter, outer row or key value.',
    ],
    fix: 'Adds the declared foreign key as a condition, puts the OR in parentheses, or writes CROSS JOIN.',
  },
  checkJoin,
};

interface Island {
  sources: Source[];
  /** Unknown where there are no rows to ask. */
  rows?: number;
}

async function checkJoin(context: BlockContext): Promise<void> {
  const parts = context.block.resultProblem ? [] : untiedParts(context);
  if (parts.length < 2 || meaningOf(context.block, context.catalog).determinedBy([], { loosely: true }).isKey)
    return;
  const rows = await resultRows(context);
  const islands: Island[] = [];
  for (const sources of parts.filter((part) => !isLookedUp(part, context))) {
    const size = rows && (await sizeOf(sources, context));
    if (size === undefined || size > 1) islands.push({ sources, rows: size });
  }
  const [main, ...strays] = islands.sort((one, other) => other.sources.length - one.sources.length);
  if (strays.length === 0 || (rows && (await givesOneRow(parts, rows, context)))) return;
  // Without rows, only a foreign key that the query passes over makes the mistake certain enough.
  for (const stray of strays.filter((island) => rows ?? referencesAcross(island, main, context).length > 0)) {
    report(stray, main, rows, context);
  }
}

/** The rows that the part's own joins give. */
async function sizeOf(sources: Source[], context: BlockContext): Promise<number> {
  const ties = conditionsOf(context.block).filter(
    (condition) =>
      sourcesIn(condition).length > 1 && readsOnly(condition, sources) && isKnown(condition, context),
  );
  const [first, ...others] = sources;
  const plan = others.reduce(
    (left, source) => planOf({ ...planOfPair(first, source, []).steps[0], left: left.root }),
    planOf({ kind: 'source', source: first }),
  );
  for (const tie of ties) plan.steps.find((step) => readsOnly(tie, sourcesUnder(step)))!.conditions.push(tie);
  return countUpTo(MOST_COUNTED, plan, context);
}

/** As when two ids are looked up by name for an INSERT. */
async function givesOneRow(
  parts: Source[][],
  { plan, pinned }: ResultRows,
  context: BlockContext,
): Promise<boolean> {
  const size = await countUpTo(2, plan, context);
  if (pinned.length === 0 || size === 0) return size === 1;
  for (const identified of parts) {
    const several = await askOfRows(
      plan,
      {
        keys: pinned.filter((key) => readsOnly(key, identified)),
        identified,
        select: ({ from, keys, identity }) =>
          `SELECT COUNT(*) FROM (SELECT DISTINCT ${[...keys, ...identity].join(', ')} FROM ${from}) AS jedi_once` +
          `${groupBy(keys)} HAVING COUNT(*) > 1`,
      },
      context,
    );
    if (several) return false;
  }
  return true;
}

/** `settings s WHERE s.name = 'vat'` fetches a constant. With a foreign key to the rest, the join was forgotten. */
function isLookedUp(sources: Source[], context: BlockContext): boolean {
  const { block, catalog } = context;
  const rest = block.sources.filter((source) => !sources.includes(source));
  const isLinked = referencesAcross({ sources }, { sources: rest }, context).length > 0;
  const isSingle = (source: Source): boolean => meaningOfSource(source, catalog).determinedBy([]).isKey;
  const constants = meaningOf(block, catalog).determinedBy([], { loosely: true });
  return sources.every(isSingle) || (!isLinked && sources.every(constants.has));
}

function referencesAcross(one: Island, other: Island, { catalog }: BlockContext): Reference[] {
  return one.sources.flatMap((own) =>
    other.sources.flatMap((source) => referencesBetween(own, source, catalog)),
  );
}

function untiedParts(context: BlockContext): Source[][] {
  const { block, catalog } = context;
  const ties = new Ties<Source>();
  const conditions = [...conditionsOf(block), ...(block.having ? conjunctsOf(block.having) : [])];
  for (const condition of conditions.filter((each) => !looseOr(each))) ties.tieAll(sourcesIn(condition));
  for (const join of joinsIn(block.from)) {
    const isLookup =
      join.conditions.length > 0 && meaningOf(block, catalog).promiseOf(join).cardinality.endsWith('1');
    if (!isMeant(join) && !isLookup) continue;
    const [first] = sourcesUnder(join.right);
    ties.tie(first, block.sources[first.index - 1]);
  }
  for (const source of block.sources.filter(({ lateral }) => lateral)) ties.tie(source, block.sources[0]);
  for (const [one, other] of sharingAValue(conditions, context)) ties.tie(one, other);

  const leaders = new Set(block.sources.map((source) => ties.leaderOf(source)));
  return [...leaders].map((leader) => block.sources.filter((source) => ties.areTied(source, leader)));
}

function isMeant({ written, type, conditions }: Join): boolean {
  const isConstant =
    conditions.length > 0 && conditions.every((condition) => columnsIn(condition).length === 0);
  return written === 'cross' || (type !== 'inner' && isConstant);
}

/** `a.order_id = :id AND b.order_id = :id` joins a and b as surely as comparing them would. */
function sharingAValue(conditions: Expression[], { catalog }: BlockContext): [Source, Source][] {
  const fixed = conditions.flatMap(equatedIn).flatMap((operands) => {
    const [column] = plainColumns(operands);
    const value = operands.find(({ kind }) => kind === 'parameter' || kind === 'literal');
    return column && value ? [{ column, value }] : [];
  });
  const identity = (column: SourceColumn): unknown => {
    const origin = originOf(column, catalog);
    return (origin && identityOf(origin, catalog)?.column) ?? column;
  };
  return fixed.flatMap((one) =>
    fixed.flatMap((other): [Source, Source][] => {
      const areParameters = one.value.kind === 'parameter' && other.value.kind === 'parameter';
      const areSameKey = identity(one.column) === identity(other.column);
      const isShared = sameExpression(one.value, other.value)
        ? areParameters || areSameKey
        : areParameters && areSameKey;
      return isShared ? [[one.column.source, other.column.source]] : [];
    }),
  );
}

function report(stray: Island, main: Island, rows: ResultRows | undefined, context: BlockContext): void {
  const { block, catalog, faultyJoins, resolved } = context;
  const [source] = stray.sources;
  const join = joinsIn(block.from).find((candidate) =>
    [stray, main].every(({ sources }) => sourcesUnder(candidate).some((input) => sources.includes(input))),
  );
  if (!join) return;
  faultyJoins.add(join);
  const [strayName, mainName] = [stray, main].map(({ sources }) => namesOf(sources, block));
  const loose = conditionsOf(block).find(
    (condition) => looseOr(condition) && sourcesIn(condition).includes(source),
  );
  const idle = join.conditions.find(comparesWithItself);
  const sizes = [stray, main].map((island) => island.rows ?? MOST_COUNTED);
  const effect = sizes.includes(MOST_COUNTED)
    ? 'every row of one is paired with every row of the other'
    : `each of ${count(sizes[0], 'row')} is paired with each of ${count(sizes[1])}`;
  const cause = idle
    ? `${excerptAt(idle.range, resolved)} compares a column with itself, and no other`
    : 'No';
  context.report({
    range: loose?.range ?? source.range,
    message: loose
      ? `AND binds more tightly than OR, so in one branch nothing ties ${strayName} to ${mainName}, and ${effect} ` +
        'before filtering. Put the alternatives in parentheses.'
      : `${cause} condition ties ${strayName} to ${mainName}, so ${effect}` +
        `${conditionsOf(block).length > 0 ? ' before filtering' : ''}. Add the join condition, or write CROSS JOIN if that is meant.`,
    subject: [stray, main]
      .map(({ sources }) => subjectOfSources(sources))
      .sort()
      .join(' × '),
    certainty: rows ? 'observed' : 'possible',
    evidenceSql:
      rows &&
      selectFrom(
        { ...rows.plan, filters: [] },
        columnItems(identifyingColumns([main.sources[0], source], catalog), catalog),
        catalog,
      ),
    fixes: loose
      ? parenthesesFix(loose, resolved.statement.text)
      : [...keyFixes(stray, main, idle, context), ...crossJoinFix(join, context)],
  });
}

function comparesWithItself(condition: Expression): boolean {
  return equatedIn(condition).some(([left, right]) => plainColumn(left) && sameExpression(left, right));
}

function keyFixes(stray: Island, main: Island, idle: Expression | undefined, context: BlockContext): Fix[] {
  const { block, catalog, resolved } = context;
  return referencesAcross(stray, main, context).flatMap(({ child, parent, pairs }) => {
    const text = pairsText(pairs, catalog.syntax.dialect);
    const join = joinOver([child, parent], block);
    const edits =
      idle && join?.conditions.includes(idle)
        ? [{ range: idle.range, text }]
        : join && addedCondition(text, join, block, resolved.statement.text);
    return edits ? [{ title: `Join on ${text}`, edits }] : [];
  });
}

function addedCondition(condition: string, join: Join, block: Block, text: string): TextEdit[] | undefined {
  if (join.written === 'comma') {
    if (block.sources.some(({ padded }) => padded) || block.kind !== 'select') return undefined;
    return additionToWhere(condition, block, text);
  }
  if (join.written !== 'join' || join.using || join.right.kind !== 'source') return undefined;
  return join.conditions.length > 0
    ? extension(join.conditions, condition, text)
    : [insertion(join.right.source.range.end, ` ${inCaseOf(join.keyword, 'ON', text)} ${condition}`)];
}

function crossJoinFix({ type, keyword }: Join, { block, resolved }: BlockContext): Fix[] {
  // On MySQL a comma binds more loosely than CROSS JOIN, which matters to a later RIGHT JOIN.
  if (type !== 'inner' || joinsIn(block.from).some((join) => join.type === 'right' || join.using)) return [];
  const gapAt = (offset: number): string => (/\s/.test(resolved.statement.text[offset]) ? '' : ' ');
  const text = `${gapAt(keyword.start - 1)}${inCaseOf(block.anchor, 'CROSS JOIN', resolved.statement.text)}${gapAt(keyword.end)}`;
  return [{ title: 'Write CROSS JOIN', edits: [{ range: keyword, text }] }];
}

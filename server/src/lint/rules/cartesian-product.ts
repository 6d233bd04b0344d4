import type { Fix } from '../../core/findings';
import type { TextEdit } from '../../core/range';
import { Ties } from '../../core/ties';
import { count, listed } from '../../core/words';
import type { JoinView } from '../../profile/data';
import { sourcesIn } from '../../profile/join-conditions';
import { sourcesUnder } from '../../profile/plan';
import type { Expression } from '../../sql/ast';
import type { Block, Join, Source, SourceColumn } from '../../sql/blocks';
import { columnsIn, conjunctsOf, sameExpression } from '../../sql/expressions';
import type { BlockContext, Rule } from '../rule';
import {
  conditionsOf,
  equatedIn,
  joinOver,
  joinsIn,
  plainColumns,
  readsOnly,
  whereConjuncts,
} from '../../sql/conditions';
import { labelAmong, subjectOfSources } from '../../sql/labels';
import { determinedBy, lookedUpSource } from '../determined';
import { extension, insertion, pairsText } from '../fixes/edits';
import { columnItems, identifyingColumns, selectFrom } from '../evidence-sql';
import { identityOf } from '../identities';
import { projectGrouped } from '../join-groups';
import { originOf, referencesBetween } from '../keys';
import { resultRows, unfilteredRows } from '../result-rows';

export const cartesianProduct: Rule = {
  code: 'cartesian-product',
  manual: {
    summary: 'A table of several rows is tied to no other, and CROSS JOIN was not written.',
    details:
      'Each of its rows is paired with every row of the rest, which multiplies counts and sums. Any condition ' +
      'that reads two tables ties them, in ON or in WHERE. A filter on one table does not.',
    example: 'SELECT * FROM orders o, customers c WHERE o.total > 100;',
    silent: [
      'CROSS JOIN, or a LEFT JOIN on TRUE or on one value of a key, says that it is meant.',
      'A side has one row, as a grand total has, or the filters leave one row of every side.',
      'A declared key picks one row of a table, and no foreign key links that table to the rest.',
      'Both sides are compared with the same parameter, outer row or key value.',
    ],
    fix: 'Adds the declared foreign key as a condition, or writes CROSS JOIN.',
  },
  checkJoin,
};

interface Island {
  sources: Source[];
  rows: number;
}

async function checkJoin(context: BlockContext): Promise<void> {
  const { block } = context;
  const parts = untiedParts(context);
  if (parts.length < 2) return;
  if (block.resultProblem) return context.skip(block.anchor, block.resultProblem);

  const view = await unfilteredRows(context);
  const [main, ...strays] = parts
    .filter((sources) => !isLookedUp(sources, context))
    .map((sources) => ({ sources, rows: view.project(sources).length }))
    .filter(({ rows }) => rows > 1)
    .sort((one, other) => other.sources.length - one.sources.length);
  if (strays.length === 0 || (await givesOneRow(parts, context))) return;
  for (const stray of strays) report(stray, main, view, context);
}

/** As when two ids are looked up by name for an INSERT. */
async function givesOneRow(parts: Source[][], context: BlockContext): Promise<boolean> {
  const { view, pinned } = await resultRows(context);
  if (pinned.length === 0 || view.rows === 0) return view.rows === 1;
  for (const sources of parts) {
    const keys = pinned.filter((key) => readsOnly(key, sources));
    const { groups } = await projectGrouped(view, sources, keys);
    if (groups.sizes.some((size) => size > 1)) return false;
  }
  return true;
}

/** `settings s WHERE s.name = 'vat'` fetches a constant. With a foreign key to the rest, the join was forgotten. */
function isLookedUp(sources: Source[], { block, catalog }: BlockContext): boolean {
  const { rows } = determinedBy([], block);
  const rest = block.sources.filter((source) => !sources.includes(source));
  return sources.every(
    (source) =>
      rows.has(source) && rest.every((other) => referencesBetween(source, other, catalog).length === 0),
  );
}

function untiedParts(context: BlockContext): Source[][] {
  const { block } = context;
  const ties = new Ties<Source>();
  const conditions = [...conditionsOf(block), ...(block.having ? conjunctsOf(block.having) : [])];
  for (const condition of conditions) ties.tieAll(sourcesIn(condition));
  for (const join of joinsIn(block.from)) {
    if (!isMeant(join) && !lookedUpSource(join, block)) continue;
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

function report(stray: Island, main: Island, view: JoinView, context: BlockContext): void {
  const { block, catalog, faultyJoins } = context;
  const [source] = stray.sources;
  const join = joinsIn(block.from).find((candidate) =>
    [stray, main].every(({ sources }) => sourcesUnder(candidate).some((input) => sources.includes(input))),
  );
  if (!join) return;
  faultyJoins.add(join);
  const nameOf = ({ sources }: Island): string =>
    listed(sources.map((each) => labelAmong(each, block.sources)));
  context.report({
    range: source.range,
    message:
      `No condition ties ${nameOf(stray)} to ${nameOf(main)}, so each of ${count(stray.rows, 'row')} is paired ` +
      `with each of ${count(main.rows)}${conditionsOf(block).length > 0 ? ' before filtering' : ''}. Add the join condition, or write CROSS JOIN if that is meant.`,
    subject: [stray, main]
      .map(({ sources }) => subjectOfSources(sources))
      .sort()
      .join(' × '),
    evidenceSql: selectFrom(
      view.plan,
      columnItems([main.sources[0], source].flatMap(identifyingColumns), catalog),
      catalog,
    ),
    fixes: [...keyFixes(stray, main, context), ...crossJoinFix(join, context)],
  });
}

function keyFixes(stray: Island, main: Island, { block, catalog, resolved }: BlockContext): Fix[] {
  const references = stray.sources.flatMap((one) =>
    main.sources.flatMap((other) => referencesBetween(one, other, catalog)),
  );
  return references.flatMap(({ child, parent, pairs }) => {
    const condition = pairsText(pairs, catalog.syntax.dialect);
    const join = joinOver([child, parent], block);
    const edits = join && addedCondition(condition, join, block, resolved.statement.text);
    return edits ? [{ title: `Join on ${condition}`, edits }] : [];
  });
}

function addedCondition(condition: string, join: Join, block: Block, text: string): TextEdit[] | undefined {
  if (join.written === 'comma') {
    if (block.sources.some(({ padded }) => padded) || block.kind !== 'select') return undefined;
    return block.where
      ? extension(whereConjuncts(block), condition, text)
      : [insertion(block.fromRange.end, ` WHERE ${condition}`)];
  }
  if (join.written !== 'join' || join.using || join.right.kind !== 'source') return undefined;
  return join.conditions.length > 0
    ? extension(join.conditions, condition, text)
    : [insertion(join.right.source.range.end, ` ON ${condition}`)];
}

function crossJoinFix({ type, keyword }: Join, { block, resolved }: BlockContext): Fix[] {
  // On MySQL a comma binds more loosely than CROSS JOIN, which matters to a later RIGHT JOIN.
  if (type !== 'inner' || joinsIn(block.from).some((join) => join.type === 'right' || join.using)) return [];
  const gapAt = (offset: number): string => (/\s/.test(resolved.statement.text[offset]) ? '' : ' ');
  const text = `${gapAt(keyword.start - 1)}CROSS JOIN${gapAt(keyword.end)}`;
  return [{ title: 'Write CROSS JOIN', edits: [{ range: keyword, text }] }];
}

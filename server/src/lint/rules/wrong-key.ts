import type { Catalog, TableInfo } from '../../core/catalog';
import { refersTo } from '../../core/tables';
import type { Fix } from '../../core/findings';
import type { Expression } from '../../sql/ast';
import type { Block, SourceColumn } from '../../sql/blocks';
import { sameName } from '../../sql/names';
import type { BlockContext, Rule } from '../rule';
import {
  columnExpression,
  conditionsOf,
  equalitiesIn,
  equalityExpression,
  joinOver,
  joinsIn,
  plainColumn,
  type Equality,
} from '../../sql/conditions';
import { isNamedAfter, subjectOf } from '../../rank/name-hints';
import { columnLabel, subjectOfColumns } from '../../sql/labels';
import { checkPartialKeys } from '../partial-key';
import { pairsText, usingClauseOf } from '../fixes/edits';
import { selectStrayMatches } from '../rows/evidence-sql';
import { givesRows, haveRows } from '../rows/ask';
import { areQuicklyRead } from '../rows/listing';
import { hasForeignKeyRole, identityOf, isWholePrimaryKey } from '../../logic/identities';
import type { TableColumn } from '../../logic/meaning';
import { isFollowed, originOf, referencesBetween, type Reference } from '../../logic/references';

export const wrongKey: Rule = {
  code: 'wrong-key',
  manual: {
    summary:
      'A condition pairs columns that the declared keys say are of different things, or uses only part of a ' +
      'composite foreign key.',
    details:
      'Two id columns nearly always share some numbers, so such a join returns rows that look right. Each ' +
      'column is followed along its foreign keys, through views and CTEs, to the table that it identifies. ' +
      'Correlated subqueries and `IN (SELECT …)` are checked too. Part of a composite key is only a hint while ' +
      'the whole key would match the same rows.',
    example: 'SELECT * FROM orders o JOIN customers c ON c.id = o.id;',
    silent: [
      'Both columns lead to the same key, as two references to one product do.',
      'A column is in no declared key, or its name suggests a reference that was never declared.',
      'Other conditions supply the rest of a composite key, or the part that is used is unique by itself.',
    ],
    fix: 'Joins on the declared foreign key.',
  },
  checkBlock,
};

async function checkBlock(context: BlockContext): Promise<void> {
  const { block, catalog } = context;
  const equalities = equalitiesIn(conditionsOf(block));
  for (const equality of [...equalities, ...membershipsIn(block)]) {
    const references = referencesBetween(equality.left.source, equality.right.source, catalog);
    if (references.some((reference) => isFollowed(reference, equalities))) continue;
    const identities = differentIdentities(equality, references.length > 0, catalog);
    if (identities && !context.explained.has(equality.condition))
      await report(equality, identities, references, context);
  }
  if (!block.openEnded) await checkPartialKeys(equalities, context);
}

/** `x IN (SELECT y …)` pairs x with y. */
function membershipsIn(block: Block): Equality[] {
  return block.semiJoins.flatMap(({ condition }) => {
    if (condition.kind !== 'in-query') return [];
    const left = plainColumn(condition.operand);
    const [inner] = condition.query.blocks ?? [];
    const right = inner?.select.length === 1 && !inner.problem && plainColumn(inner.select[0].expression);
    return left && right ? [{ left, right, condition: inner.select[0].expression }] : [];
  });
}

function differentIdentities(
  { left, right }: Equality,
  areRelated: boolean,
  catalog: Catalog,
): TableColumn[] | undefined {
  const origins = [left, right].flatMap((column) => originOf(column, catalog) ?? []);
  const identities = origins.flatMap((origin) => identityOf(origin, catalog) ?? []);
  if (identities.length < 2 || identities[0].column === identities[1].column) return undefined;

  const [one] = origins;
  const areNamesakes = ([first, second]: TableColumn[]): boolean =>
    sameName(first.column.name, second.column.name);
  if (areNamesakes(origins) && (areNamesakes(identities) || subjectOf(one.column.name) !== '')) {
    const bypassesForeignKey = areRelated && origins.every(isWholePrimaryKey);
    return bypassesForeignKey || areKnownApart(identities, catalog) ? identities : undefined;
  }
  const isUndeclaredReference = ({ column }: TableColumn, position: number): boolean =>
    isNamedAfter(column.name, identities[1 - position].table.name) && identities[position].column === column;
  if (origins.some(isUndeclaredReference)) return undefined;
  const isTrusted = ({ table, column }: TableColumn): boolean =>
    hasForeignKeyRole(column, catalog) || (column.family === 'integer' && hasForeignKeyRole(table, catalog));
  return areRelated || origins.every(isTrusted) ? identities : undefined;
}

/**
 * Tables often share a key without declaring it, as `films.film_id` and `film_texts.film_id` may. A name that
 * says nothing, such as `id`, or that names its own table alone, is no sign of that.
 */
function areKnownApart(identities: TableColumn[], catalog: Catalog): boolean {
  return identities.every(({ table, column }, position) => {
    const isBare =
      subjectOf(column.name) === '' && (column.family === 'integer' || sameName(column.name, 'id'));
    const isOwn =
      isNamedAfter(column.name, table.name) &&
      !isNamedAfter(column.name, identities[1 - position].table.name);
    return hasForeignKeyRole(column, catalog) && (isBare || isOwn);
  });
}

async function report(
  equality: Equality,
  identities: TableColumn[],
  references: Reference[],
  context: BlockContext,
): Promise<void> {
  const { block, catalog, faultyJoins } = context;
  const { left, right, condition } = equality;
  const join = joinOver([left.source, right.source], block);
  if (join) faultyJoins.add(join);
  const says = (column: SourceColumn, { table, column: key }: TableColumn): string =>
    originOf(column, catalog)?.column === key
      ? `${columnLabel(column)} is a key of ${table.name}`
      : `${columnLabel(column)} refers to ${table.name}.${key.name}`;
  const declared = references.map(({ pairs }) => pairsText(pairs, catalog.syntax.dialect));
  const advice =
    declared.length > 0
      ? `The declared key is ${declared.join(', or ')}.`
      : `No foreign key links these tables directly${detourBetween(left, right, catalog)}.`;
  context.report({
    range: condition.range,
    message: `${says(left, identities[0])}, but ${says(right, identities[1])}: any match is a coincidence. ${advice}`,
    subject: subjectOfColumns([left, right], ' = '),
    certainty: 'proved',
    evidenceSql:
      join && (await context.attempt(condition.range, () => evidenceOf(equality, references, context))),
    fixes: declared.flatMap((text) => keyFix(condition, text, block)),
  });
}

/** Names a table that has a foreign key to or from each of the two. */
function detourBetween(left: SourceColumn, right: SourceColumn, catalog: Catalog): string {
  const ends = [left, right].map((column) => originOf(column, catalog)!.table);
  const refers = (child: TableInfo, parent: TableInfo): boolean =>
    child.foreignKeys.some((key) => refersTo(key, parent));
  const middles = catalog.tables.filter(
    (table) => !ends.includes(table) && ends.every((end) => refers(table, end) || refers(end, table)),
  );
  return middles.length === 1 ? `: join them through ${middles[0].name}` : ': check the columns';
}

/** There is none while the wrong columns match nothing, or happen to match just the right rows. */
async function evidenceOf(
  { left, right }: Equality,
  references: Reference[],
  context: BlockContext,
): Promise<string | undefined> {
  const { catalog } = context;
  const sources = [left.source, right.source];
  if (!(await haveRows(sources, context)) || !(await areQuicklyRead(sources, context))) return undefined;
  const written = equalityExpression(columnExpression(left), columnExpression(right));
  const sql = selectStrayMatches(left.source, right.source, [written], references, catalog);
  return (await givesRows(sql, context)) ? sql : undefined;
}

function keyFix(condition: Expression, key: string, block: Block): Fix[] {
  const title = `Join on ${key}`;
  const join = joinsIn(block.from).find(({ conditions }) => conditions.includes(condition));
  if (join?.using) {
    const range = usingClauseOf(join);
    return range && join.using.length === 1 ? [{ title, edits: [{ range, text: `ON ${key}` }] }] : [];
  }
  const isPlain = condition.kind === 'binary' && condition.left.kind === 'column';
  return isPlain ? [{ title, edits: [{ range: condition.range, text: key }] }] : [];
}

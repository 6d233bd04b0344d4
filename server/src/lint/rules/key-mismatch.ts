import type { ColumnInfo } from '../../core/catalog';
import { Refusal } from '../../core/errors';
import type { Fix } from '../../core/findings';
import { isNumeric } from '../../core/tables';
import { count } from '../../core/words';
import { originOf } from '../../logic/references';
import { planOfPair, type JoinPlan } from '../../profile/plan';
import type { Expression } from '../../sql/ast';
import type { SourceColumn } from '../../sql/blocks';
import { nameAsWritten, sameName } from '../../sql/names';
import { printExpression } from '../../sql/print';
import type { BlockContext, Rule } from '../rule';
import {
  columnExpression,
  conditionsOf,
  equalitiesIn,
  equalityExpression,
  joinOver,
  joinsIn,
  type Equality,
} from '../../sql/conditions';
import { columnLabel, subjectOfColumns } from '../../sql/labels';
import { insertion } from '../fixes/edits';
import { firstRow, haveRows } from '../rows/ask';
import { columnItems, selectFrom } from '../rows/evidence-sql';
import { countUpTo } from '../rows/listing';
import { surprisingMatch } from '../rows/spelling';

export const keyMismatch: Rule = {
  code: 'key-mismatch',
  manual: {
    summary:
      'The types or collations of two joined columns differ, so that matches change or the database refuses.',
    details:
      "Compared with a number, the texts `'7'`, `'07'` and `'7.0'` are all 7, and on MySQL so is `'7a'`. " +
      'MySQL compares the two as floating-point numbers, so a long id can match its neighbours. Between ' +
      "two collations, SQLite takes the left operand's, so the order of the operands matters. MySQL prefers a " +
      'binary collation, and refuses others with error 1267.',
    example: 'SELECT * FROM imports i JOIN products p ON p.id = i.product_code;',
    silent: [
      'The declarations differ, but the same rows match either way.',
      'The condition chooses for itself, with COLLATE or CAST.',
    ],
    fix: 'Names one of the two collations with COLLATE.',
  },
  checkJoin,
};

interface Key {
  column: SourceColumn;
  declared: ColumnInfo;
}

interface Mismatch {
  fact: string;
  /** Missing where the server refuses the join. */
  evidenceSql?: string;
}

async function checkJoin(context: BlockContext): Promise<void> {
  const { block, catalog, faultyJoins } = context;
  if (catalog.schemaOnly) return;
  for (const equality of equalitiesIn(conditionsOf(block))) {
    const { left, right, condition } = equality;
    const join = joinOver([left.source, right.source], block);
    const keys = [left, right].flatMap((column) => {
      const declared = originOf(column, catalog)?.column;
      return declared ? [{ column, declared }] : [];
    });
    if (!join || faultyJoins.has(join) || keys.length < 2) continue;
    const areTexts = keys.every(({ declared }) => declared.family === 'text');
    const mismatch = await context.attempt(condition.range, () =>
      areTexts ? collationMismatch(keys, context) : typeMismatch(keys, context),
    );
    if (!mismatch) continue;
    context.explained.add(condition);
    if (!mismatch.evidenceSql) faultyJoins.add(join);
    const advice = areTexts
      ? 'Choose one with COLLATE, or give both columns the same.'
      : 'Give both columns one type, or CAST one of them.';
    context.report({
      range: condition.range,
      message: `${mismatch.fact} ${advice}`,
      subject: subjectOfColumns([left, right], ' = '),
      certainty: mismatch.evidenceSql ? 'observed' : 'proved',
      evidenceSql: mismatch.evidenceSql,
      fixes: areTexts ? collateFixes(equality, keys, context) : [],
    });
  }
}

function collationOf({ declared }: Key): string {
  return declared.collation ?? 'BINARY';
}

async function collationMismatch(keys: Key[], context: BlockContext): Promise<Mismatch | undefined> {
  const { catalog } = context;
  const [one, other] = keys.map(collationOf);
  if (sameName(one, other)) return undefined;
  const [left, right] = keys.map(({ column }) => columnLabel(column));
  const declarations = `${left} has the collation ${one} and ${right} has ${other}`;
  if (catalog.syntax.dialect === 'mysql' && (await isRefused(keys, context))) {
    return {
      fact: `${declarations}, so the server refuses to compare them (error 1267, illegal mix of collations).`,
    };
  }

  const conditions = keys.map((key) => comparisonUnder(key, keys, context));
  if (
    !(await haveRows(
      keys.map(({ column }) => column.source),
      context,
    ))
  )
    return undefined;
  const plans = conditions.map((condition) => pairOn(condition, keys));
  const pairs = [await countUpTo(Infinity, plans[0], context), await countUpTo(Infinity, plans[1], context)];
  if (pairs[0] === pairs[1]) return undefined;
  const stricter = pairs[0] < pairs[1] ? 0 : 1;
  const items = columnItems(
    keys.map(({ column }) => column),
    catalog,
  );
  return {
    fact:
      `${declarations}: ${count(pairs[0], 'pair')} of rows would match under the first, ` +
      `and ${count(pairs[1])} under the second.`,
    evidenceSql: selectFrom(
      plans[1 - stricter],
      items,
      catalog,
      `NOT ${printExpression(conditions[stricter], catalog)}`,
    ),
  };
}

/** The comparison under that key's collation. On SQLite, standing on the left is enough for that. */
function comparisonUnder(key: Key, keys: Key[], { catalog }: BlockContext): Expression {
  const operand = columnExpression(key.column);
  const other = columnExpression(keys[1 - keys.indexOf(key)].column);
  if (catalog.syntax.dialect === 'sqlite') return equalityExpression(operand, other);
  return equalityExpression(
    { kind: 'collate', range: operand.range, operand, collation: collationOf(key) },
    other,
  );
}

function pairOn(condition: Expression, [left, right]: Key[]): JoinPlan {
  return planOfPair(left.column.source, right.column.source, [condition]);
}

function asWritten([left, right]: Key[]): Expression {
  return equalityExpression(columnExpression(left.column), columnExpression(right.column));
}

async function isRefused(keys: Key[], context: BlockContext): Promise<boolean> {
  try {
    await firstRow(`${selectFrom(pairOn(asWritten(keys), keys), ['1'], context.catalog)} LIMIT 0`, context);
    return false;
  } catch (error) {
    if (error instanceof Refusal && /\b1267\b|mix of collations/i.test(error.message)) return true;
    throw error;
  }
}

async function typeMismatch(keys: Key[], context: BlockContext): Promise<Mismatch | undefined> {
  if (!mayConvert(keys[0].declared, keys[1].declared, context)) return undefined;
  if (
    !(await haveRows(
      keys.map(({ column }) => column.source),
      context,
    ))
  )
    return undefined;
  const surprise = await surprisingMatch(keys[0].column, keys[1].column, context);
  if (!surprise) return undefined;
  const [one, other] = keys.map(
    ({ column, declared }) =>
      `${columnLabel(column)} ${declared.type ? `is ${declared.type}` : 'has no type'}`,
  );
  return { fact: `${one} and ${other}, so ${surprise.fact}.`, evidenceSql: surprise.evidenceSql };
}

function mayConvert(one: ColumnInfo, other: ColumnInfo, { catalog }: BlockContext): boolean {
  const families = [one.family, other.family];
  if (isNumeric(one) && isNumeric(other)) {
    return (
      catalog.syntax.dialect === 'mysql' && families.includes('float') && !sameName(one.type, other.type)
    );
  }
  if (catalog.syntax.dialect === 'sqlite') return one.family !== other.family;
  return families.includes('text') && [one, other].some(isNumeric);
}

function collateFixes({ condition }: Equality, keys: Key[], { block, catalog }: BlockContext): Fix[] {
  const isImplied = joinsIn(block.from).some((join) => join.using && join.conditions.includes(condition));
  if (isImplied || condition.kind !== 'binary' || condition.left.kind !== 'column') return [];
  return [condition.left, condition.right].map((operand, position) => {
    const collation = collationOf(keys[position]);
    const name = /^\w+$/.test(collation) ? collation : nameAsWritten(collation, catalog.syntax.dialect);
    return { title: `Compare under ${collation}`, edits: [insertion(operand.range.end, ` COLLATE ${name}`)] };
  });
}

// The counts that key histograms give in memory, from aggregate queries that return one row each.
import type { Catalog } from '../../core/catalog';
import type { SideCounts, StepCounts } from '../../fd/join-step';
import type { Expression } from '../../sql/ast';
import type { SourceColumn } from '../../sql/blocks';
import type { DataAccess } from '../data';
import { keepsUnmatched, type PlanStep } from '../plan';
import { groupBy, numbered, printColumn, printConjunction } from '../plan-sql';
import { alikeColumns, conditionsOf, SIDES } from '../step-conditions';

const ALIASES = ['jedi_left', 'jedi_right'];

/** For each join value of a side: its rows, those that match, their matches, and the most of one row. */
interface Tally {
  rows: string;
  matched: string;
  matches: string;
  most: string;
}

/** `froms` gives the rows of the two sides. */
export async function countStep(step: PlanStep, froms: string[], data: DataAccess): Promise<StepCounts> {
  const totals = conditionsOf(step).crossing.every((condition) => alikeColumns(condition))
    ? await numbersOf(byKeysSql(step, froms, data.catalog), data)
    : [
        ...(await numbersOf(byRowsSql(step, 0, froms, data.catalog), data)),
        ...(await numbersOf(byRowsSql(step, 1, froms, data.catalog), data)),
      ];
  let joined = 0;
  const [left, right] = SIDES.map((side, index): SideCounts => {
    const [values, rows, matched, matches, mostMatches, ...shares] = totals.splice(0, 7);
    const preserved = Number(keepsUnmatched(step, side));
    joined += (index === 0 ? matches : 0) + preserved * (rows - matched);
    const coverage = (shares[0] + preserved * shares[1]) / (values || 1);
    return { rows, unmatched: rows - matched, mostMatches, coverage };
  });
  return { rows: joined, sides: [left, right] };
}

export async function numbersOf(sql: string, { database, budget }: DataAccess): Promise<number[]> {
  return (await database.query(sql, 1, budget)).rows[0].map(Number);
}

/** Lays the two sides' key histograms over each other, so that nothing is joined. */
function byKeysSql(step: PlanStep, froms: string[], catalog: Catalog): string {
  const { crossing, filters, columnsBySide } = conditionsOf(step);
  const histograms = froms.map((from, side) => {
    const keys = crossing.map((condition) => printColumn(columnsBySide([condition])[side][0], catalog));
    const passing =
      filters[side].length > 0
        ? `COUNT(CASE WHEN ${printConjunction(filters[side], catalog)} THEN 1 END)`
        : 'COUNT(*)';
    const matchable = `CASE WHEN ${keys.map((key) => `${key} IS NULL`).join(' OR ') || '0'} THEN 0 ELSE ${passing} END`;
    const counts = [`COUNT(*) AS n${side}`, `${matchable} AS m${side}`];
    const none = [`0 AS n${1 - side}`, `0 AS m${1 - side}`];
    const items = [...numbered(keys), ...(side === 0 ? [...counts, ...none] : [...none, ...counts])];
    return `SELECT ${items.join(', ')} ${from}${groupBy(keys)}`;
  });
  const totals = [0, 1].map((side) =>
    totalsSql({
      rows: `n${side}`,
      matched: `CASE WHEN m${1 - side} > 0 THEN m${side} ELSE 0 END`,
      matches: 'm0 * m1',
      most: `CASE WHEN m${side} > 0 THEN m${1 - side} ELSE 0 END`,
    }),
  );
  const sums = ['n0', 'm0', 'n1', 'm1'].map((name) => `SUM(${name}) AS ${name}`);
  return `SELECT ${totals.join(', ')} FROM ${overlaid(histograms, sums, crossing.length)}`;
}

/** For any other condition, the database matches the numbered rows of one side with the other. */
function byRowsSql(step: PlanStep, side: number, froms: string[], catalog: Catalog): string {
  const { crossing, columnsBySide } = conditionsOf(step);
  const columns = columnsBySide(step.conditions);
  const attributes = columnsBySide(crossing)[side];
  const [left, right] = froms.map((from, index) => {
    const selected = numbered(columns[index].map((column) => printColumn(column, catalog)));
    const id = index === side ? 'ROW_NUMBER() OVER ()' : '0';
    return `(SELECT ${[`${id} AS id`, ...selected].join(', ')} ${from}) AS ${ALIASES[index]}`;
  });
  function nameOf(column: SourceColumn): string | undefined {
    const own = columns.findIndex((list) => list.includes(column));
    return own < 0 ? undefined : `${ALIASES[own]}.c${columns[own].indexOf(column)}`;
  }
  // MySQL would look values up in an index on the derived table, and so convert them as `=` does not.
  const tests = step.conditions.map((condition) => {
    const isHidden = catalog.syntax.dialect === 'mysql' && comparesOtherTypes(condition);
    return printConjunction(
      [condition],
      catalog,
      isHidden ? (column) => `COALESCE(${nameOf(column)})` : nameOf,
    );
  });
  const keys = attributes.map((column) => printColumn(column, catalog));
  const all = [...numbered(keys), 'COUNT(*) AS n', '0 AS hit', '0 AS m'];
  const matched = [...attributes.map(nameOf), '0', '1', 'COUNT(*)'];
  const parts = [
    `SELECT ${all.join(', ')} ${froms[side]}${groupBy(keys)}`,
    `SELECT ${matched.join(', ')} FROM ${left} JOIN ${right} ON ${tests.join(' AND ')} GROUP BY ${ALIASES[side]}.id`,
  ];
  const sums = ['SUM(n) AS n', 'SUM(hit) AS hit', 'SUM(m) AS m', 'MAX(m) AS most'];
  const totals = totalsSql({ rows: 'n', matched: 'hit', matches: 'm', most: 'most' });
  return `SELECT ${totals} FROM ${overlaid(parts, sums, keys.length)}`;
}

function comparesOtherTypes(condition: Expression): boolean {
  if (condition.kind !== 'binary' || !['=', '<=>'].includes(condition.operator)) return false;
  const [left, right] = [condition.left, condition.right].map((operand) =>
    operand.kind === 'column' ? operand.column?.base?.column : undefined,
  );
  if (!left || !right) return false;
  return left.family !== right.family || (left.family === 'float' && left.type !== right.type);
}

/** One row for each combination of the parts' first columns. */
function overlaid(parts: string[], sums: string[], keyCount: number): string {
  const keys = Array.from({ length: keyCount }, (_, index) => `c${index}`);
  return `(SELECT ${sums.join(', ')} FROM (${parts.join(' UNION ALL ')}) AS jedi_parts${groupBy(keys)}) AS jedi_values`;
}

function totalsSql({ rows, matched, matches, most }: Tally): string {
  const shares = [matches, `${rows} - ${matched}`].map((part) => `SUM((${part}) * 1e0 / NULLIF(${rows}, 0))`);
  const sums = [rows, matched, matches].map((part) => `SUM(${part})`);
  return [`COUNT(NULLIF(${rows}, 0))`, ...sums, `MAX(${most})`, ...shares].join(', ');
}

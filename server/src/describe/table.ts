import type { TableInfo } from '../core/catalog';
import { isSubset, obtain } from '../core/collections';
import type { MeasuredReference, ReferenceSide, TableDescription } from '../core/description';
import { isLocalRefusal, UnknownTable } from '../core/errors';
import { quoteName, quoteTable } from '../core/quote';
import { declaredKeys, namesAt } from '../core/tables';
import { guessReferences } from '../design/guess-references';
import { referencesFrom } from '../design/references';
import { joinClause } from '../design/selects';
import type { DataAccess } from '../profile/data';
import type { TableKey } from '../rank/links';
import { findTable, parentOf, positionsIn } from '../sql/names';

/** Nobody asked for this work, so it must not keep a check waiting. */
const MOST_ROWS_READ = 2_000_000;
const MOST_NEIGHBOURS = 60;

/** Measures the references that lead from and to a table: the declared ones, and those that the data shows. */
export async function describeTable(
  wanted: { schema: string; table: string },
  data: DataAccess,
): Promise<TableDescription> {
  const { catalog, database } = data;
  const table = findTable(catalog, wanted.table, wanted.schema);
  if (!table) throw new UnknownTable(wanted.table);
  const others = catalog.tables.filter((other) => other !== table && other.schema === table.schema);
  const children = [table, ...others]
    .filter(({ kind, problem }) => kind === 'table' && !problem)
    .map((child) => ({ child, ...candidatesOf(child, table, data) }))
    .filter(({ declared, guessed }) => declared.length + guessed.length > 0)
    .slice(0, MOST_NEIGHBOURS);

  let allowance = MOST_ROWS_READ;
  const affords = async (tables: TableInfo[]): Promise<boolean> => {
    let rows = 0;
    for (const one of tables) rows += (await database.estimate(one)).rows;
    if (rows > allowance) return false;
    allowance -= rows;
    return true;
  };
  const counter = new Counter(data);
  const references: MeasuredReference[] = [];
  for (const { child, declared, guessed } of children) {
    try {
      for (const [from, to] of declared) {
        if (await affords([child, to.table])) references.push(await counter.declared(from, to));
      }
      // Discovery reads every table that the child refers to.
      const parents = child.foreignKeys.flatMap((key) => parentOf(key, catalog) ?? []);
      if (guessed.length > 0 && (await affords([child, ...guessed, ...parents])))
        references.push(...(await counter.observed(child, table)));
    } catch (error) {
      // Completion and hovers then go by the catalog alone.
      if (!isLocalRefusal(error)) throw error;
    }
  }
  return { references };
}

/** The child's declared references that touch `table`, and the parents to which its names alone point. */
function candidatesOf(
  child: TableInfo,
  table: TableInfo,
  { catalog }: DataAccess,
): { declared: [TableKey, TableKey][]; guessed: TableInfo[] } {
  const touches = (parent: TableInfo): boolean => child === table || parent === table;
  const declared = child.foreignKeys.flatMap((key): [TableKey, TableKey][] => {
    const parent = parentOf(key, catalog);
    if (!parent || parent.schema !== table.schema || !touches(parent)) return [];
    if (!declaredKeys(parent).some((columns) => isSubset(columns, key.parentColumns))) return [];
    const from = { table: child, key: positionsIn(child, key.columns) };
    return [[from, { table: parent, key: positionsIn(parent, key.parentColumns) }]];
  });
  const parents = guessReferences(child, catalog).flatMap((guess) => guess.parents.map((key) => key.table));
  return { declared, guessed: parents.some(touches) ? parents : [] };
}

class Counter {
  private readonly sizes = new Map<TableInfo, Promise<number[]>>();

  constructor(private readonly data: DataAccess) {}

  async declared(child: TableKey, parent: TableKey): Promise<MeasuredReference> {
    const { dialect } = this.data.database;
    const key = namesAt(parent.table, parent.key).map((name) => `p.${quoteName(name, dialect)}`);
    const groups = `SELECT COUNT(*) AS row_count ${joinClause(child, parent, dialect)} GROUP BY ${key.join(', ')}`;
    const [children, parents] = await this.numbers(`SELECT SUM(row_count), COUNT(*) FROM (${groups}) g`);
    return {
      child: await this.side(child, children),
      parent: await this.side(parent, parents),
      basis: 'declared',
    };
  }

  async observed(from: TableInfo, touching: TableInfo): Promise<MeasuredReference[]> {
    const measured: MeasuredReference[] = [];
    for (const { child, parent, declared, matched, parents } of (await referencesFrom(from, this.data))
      .references) {
      if (declared || (from !== touching && parent.table !== touching)) continue;
      const sides = { child: await this.side(child, matched), parent: await this.side(parent, parents) };
      measured.push({ ...sides, basis: 'observed' });
    }
    return measured;
  }

  private async side({ table, key }: TableKey, matched: number): Promise<ReferenceSide> {
    const sql = `SELECT COUNT(*) FROM ${quoteTable(table, this.data.database.dialect)}`;
    const [rows] = await obtain(this.sizes, table, () => this.numbers(sql));
    return { table: table.name, columns: namesAt(table, key), rows, matched };
  }

  private async numbers(sql: string): Promise<number[]> {
    return (await this.data.database.query(sql, 1, this.data.budget)).rows[0].map(Number);
  }
}

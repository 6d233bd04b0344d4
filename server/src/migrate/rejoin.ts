// The joins that bring back the columns that have left a table.
import type { Dialect, TableInfo } from '../core/catalog';
import { obtain } from '../core/collections';
import { namesAt } from '../core/tables';
import type { CopyAnalysis } from '../design/analysis';
import { dropOf, homeKey, moveOf, newNameOf, type Plan } from './plan';
import { equalities, qualifiedBy, written, type Value } from './sql-text';

/** Gives a table an alias, which no other use of a table in the same statement has. */
export type Aliaser = (table: string) => string;

export function numberedAliases(): Aliaser {
  let made = 0;
  return () => (made++ === 0 ? 't' : `j${made - 1}`);
}

/** A table in the FROM clause. */
interface Row {
  table: TableInfo;
  alias: string;
}

export class Rejoin {
  readonly alias: string;
  private readonly aliasByJoin = new Map<string, string>();
  private readonly joins: string[] = [];

  constructor(
    private readonly table: TableInfo,
    private readonly plan: Plan,
    private readonly dialect: Dialect,
    private readonly aliasFor = numberedAliases(),
  ) {
    this.alias = aliasFor(table.name);
  }

  /** The column as the table holds it before the migration. */
  stored(column: number, { table, alias }: Row = this.start()): Value {
    const info = table.columns[column];
    return { sql: `${alias}.${written(info.name, this.dialect)}`, column: info };
  }

  /** The column, from wherever the plan puts it. A column that leads there may have left too. */
  value(column: number, row = this.start()): Value {
    const drop = dropOf(row.table, column, this.plan);
    if (drop) return this.original(drop, row);
    const move = moveOf(row.table, column, this.plan);
    if (!move) return this.stored(column, row);
    const alias = this.join(move.home, homeKey(move), move.key, row);
    return {
      sql: `${alias}.${written(newNameOf(column, move), this.dialect)}`,
      column: row.table.columns[column],
    };
  }

  original({ path, original }: Pick<CopyAnalysis, 'path' | 'original'>, from = this.start()): Value {
    let row = from;
    for (const { child, parent } of path) {
      const { table } = parent;
      row = { table, alias: this.join(table.name, namesAt(table, parent.key), child.key, row) };
    }
    return this.value(original, row);
  }

  /** FROM, and the joins that the values asked for so far need. */
  from(name = this.table.name): string[] {
    return [`FROM ${written(name, this.dialect)} ${this.alias}`, ...this.joins];
  }

  private start(): Row {
    return { table: this.table, alias: this.alias };
  }

  private join(table: string, theirKey: string[], ourKey: number[], row: Row): string {
    const ours = ourKey.map((column) => this.value(column, row).sql);
    return obtain(this.aliasByJoin, JSON.stringify([table, theirKey, ours]), () => {
      const alias = this.aliasFor(table);
      const condition = equalities(qualifiedBy(alias, theirKey, this.dialect), ours);
      this.joins.push(`LEFT JOIN ${written(table, this.dialect)} ${alias} ON ${condition}`);
      return alias;
    });
  }
}

/** The SELECT that gives a table's original rows from the migrated tables. */
export function rejoiningQuery(table: TableInfo, plan: Plan, dialect: Dialect): string {
  const rejoin = new Rejoin(table, plan, dialect);
  const items = table.columns.map(({ name }, column) => {
    const [{ sql }, wanted] = [rejoin.value(column), written(name, dialect)];
    return sql.endsWith(`.${wanted}`) ? sql : `${sql} AS ${wanted}`;
  });
  return `${[`SELECT ${items.join(', ')}`, ...rejoin.from()].join('\n')};`;
}

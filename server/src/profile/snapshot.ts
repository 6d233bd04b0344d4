import { Budget } from '../core/budget';
import type { Catalog, TableInfo } from '../core/catalog';
import { LimitReached, Refusal } from '../core/errors';
import { quoteTable } from '../core/quote';
import type { Settings } from '../core/settings';
import { count } from '../core/words';
import type { Database, EncodedTable } from '../db/database';
import { positions } from '../fd/column-set';
import { tableRelation } from '../fd/encoded-relation';
import { newWorkspace } from '../fd/workspace';
import type { Fd } from '../fd/relation';
import { DependencySearch } from '../fd/search';
import type { Source } from '../sql/blocks';
import { printSource } from '../sql/print';
import { resolveSql } from '../sql/resolve';
import { buildJoin } from './build-join';
import type { DataAccess } from './data';
import type { DataCache } from './data-cache';
import type { JoinContext } from './join-context';
import { FactoredView } from './join-view';
import { type JoinPlan, planJoin } from './plan';
import { printFrom } from './plan-sql';
import { columnsOf } from './steps';

/** For the keys, weights and partitions that matching and mining build on the largest table. */
const WORKING_BYTES_PER_ROW = 100;

export class Snapshot implements DataAccess {
  constructor(
    readonly database: Database,
    readonly catalog: Catalog,
    readonly settings: Settings,
    readonly budget: Budget,
    readonly cache: DataCache,
  ) {}

  get state(): object {
    return this.cache;
  }

  withFreshBudget(): Snapshot {
    return new Snapshot(
      this.database,
      this.catalog,
      this.settings,
      new Budget(this.settings.limits),
      this.cache,
    );
  }

  async sizeOf(table: TableInfo): Promise<{ rows: number; bytes: number }> {
    const name = quoteTable(table, this.database.dialect);
    const size = this.cache.sizes.get(name) ?? (await this.database.estimate(table));
    this.cache.sizes.set(name, size);
    return size;
  }

  async fitsInMemory(tables: readonly TableInfo[]): Promise<boolean> {
    let bytes = 0;
    let mostRows = 0;
    for (const table of new Set(tables)) {
      const size = await this.sizeOf(table);
      bytes += size.bytes;
      mostRows = Math.max(mostRows, size.rows);
    }
    return bytes + mostRows * WORKING_BYTES_PER_ROW <= this.budget.memoryBytes;
  }

  async table(table: TableInfo): Promise<EncodedTable> {
    return this.readSource(planOfTable(table, this.catalog).sources[0]);
  }

  async join(plan: JoinPlan): Promise<FactoredView> {
    const key = this.keyOf(plan);
    const context = await this.readSources(plan);
    const tables = [...context.tables.values()];
    let built = this.cache.joins.get(key);
    // A table that was read again may have its rows in another order.
    if (!built?.tables.every((table, index) => table.deref() === tables[index])) {
      built = { ...(await buildJoin(context, plan)), tables: tables.map((table) => new WeakRef(table)) };
      this.cache.joins.set(key, built);
    }
    return new FactoredView(plan, context, built);
  }

  dependencies(
    table: EncodedTable,
    leftSide: number,
    columns: readonly number[] = positions(table.columns.length),
  ): Fd[] {
    if (table.rows === 0) return [];
    const chosen = columns.map((position) => table.columns[position]);
    const search = new DependencySearch(tableRelation(chosen, table.rows, newWorkspace(this.budget)));
    search.deepen(leftSide, this.budget);
    return search.dependencies.map(({ lhs, rhs }) => ({
      lhs: lhs.map((index) => columns[index]),
      rhs: columns[rhs],
    }));
  }

  /** Equal for plans with the same result. It refuses a plan that is too large or unsafe to run. */
  keyOf(plan: JoinPlan): string {
    const { limits } = this.settings;
    if (plan.sources.length > limits.tables) {
      throw new LimitReached(`the join has more than ${count(limits.tables, 'table')}`, 'tables');
    }
    if (columnsOf(plan).length > limits.columns) {
      throw new LimitReached(`there are more than ${count(limits.columns, 'column')}`, 'columns');
    }
    return `${plan.sources.map(({ index, alias }) => `${index} ${alias}`).join()} ${printFrom(plan, this.catalog)}`;
  }

  async readSources(plan: JoinPlan): Promise<JoinContext> {
    const tables = new Map<Source, EncodedTable>();
    for (const source of plan.sources) {
      tables.set(source, await this.readSource(source));
      const bytes = [...new Set(tables.values())].reduce((total, table) => total + table.bytes, 0);
      this.budget.checkMemory(bytes, "reading the join's tables");
    }
    return { database: this.database, catalog: this.catalog, budget: this.budget, tables };
  }

  async readSource(source: Source): Promise<EncodedTable> {
    const { table, alias, columns } = source;
    const sql = printSource(source, this.catalog);
    const known = this.cache.tables.get(sql);
    if (known) return known;
    const refusal = this.cache.oversized.get(sql);
    if (refusal) throw refusal;
    const relation = {
      sql,
      table: sql.startsWith('(') ? undefined : table,
      label: table?.name ?? alias,
      columns: columns.map(({ name }) => name),
    };
    try {
      const encoded = await this.database.read(relation, this.budget);
      this.cache.tables.set(sql, encoded);
      return encoded;
    } catch (error) {
      if (error instanceof LimitReached && this.budget.remainingMilliseconds > 0)
        this.cache.oversized.set(sql, error);
      throw error;
    }
  }
}

export function planOfTable(table: TableInfo, catalog: Catalog): JoinPlan {
  if (table.problem) throw new Refusal(`${table.name} cannot be read: ${table.problem}`);
  return planJoin(
    resolveSql(`SELECT * FROM ${quoteTable(table, catalog.syntax.dialect)}`, catalog).blocks[0],
  );
}

// A table that is too large for memory: its first rows suggest facts, and the database counts each on all rows.
import type { TableInfo } from '../core/catalog';
import { LimitReached } from '../core/errors';
import { quoteTable } from '../core/quote';
import { count } from '../core/words';
import type { EncodedTable } from '../db/database';
import type { DataAccess } from '../profile/data';
import { isDeclared } from '../rank/links';
import type { Hop } from './analysis';
import type { Derivation } from './calculations/derived-columns';
import { derivationTerms } from './calculations/selects';
import { minimalDeclaredKeys } from './candidate-keys';
import { pathOf, type CopiedColumn } from './copied-columns';
import { keyLabel } from './labels';
import { isDeclaredKey, isWellSupported, type Reference, type ReferenceCounts } from './references';
import { attempt, type Scope } from './scope';
import { areFilled, copyTerms, joinsAlong, quotedColumns } from './selects';
import { factsOf, type TableDependency, type TableFacts } from './table-facts';

const SAMPLED_ROWS = 100_000;
/** A fact that the sample suggested is dropped when more than this share of all rows break it. */
const MOST_EXCEPTIONS = 0.1;
/** Sorting more rows takes more time for each. */
const SLOWDOWN = 1.5;

export class DatabaseCounter {
  /** `onQuery` is told before each query, since each has the time limit to itself. */
  constructor(
    private readonly data: DataAccess,
    private readonly onQuery: () => void,
  ) {}

  async factsOf(table: TableInfo, scope: Scope): Promise<TableFacts> {
    const encoded = await this.sampleOf(table);
    const facts = await factsOf(table, { ...scope, sample: { table, encoded } });
    const gaps = [
      `it is too large for memory, so findings were sought in its first ${count(encoded.rows, 'row')} and then counted in all; undeclared keys were not looked for`,
      ...facts.gaps,
    ];
    const known = gaps.length;
    const confirmed = async <T>(
      found: T[],
      label: (fact: T) => string,
      recount: (fact: T) => Promise<T | undefined>,
    ): Promise<T[]> => {
      const kept: T[] = [];
      for (const fact of found) {
        const counted = await attempt(`${label(fact)} was not counted`, gaps, () => recount(fact));
        if (counted) kept.push(counted);
      }
      return kept;
    };

    const [rows] = await this.numbers(table, (from) => `SELECT COUNT(*) FROM ${from} c`);
    const columnLabel = (key: number[]): string => keyLabel({ table, key });
    const references = await confirmed(
      facts.references,
      ({ child }) => `the reference of ${keyLabel(child)}`,
      (one) => this.recountReference(one),
    );
    const dependencies = await confirmed(
      facts.dependencies,
      ({ lhs }) => `a dependency on ${columnLabel(lhs)}`,
      (one) => this.recountDependency(one, facts),
    );
    const derivedColumns = await confirmed(
      facts.derivedColumns,
      ({ column }) => `a formula for ${columnLabel([column])}`,
      (one) => this.recountDerivation(one, facts),
    );
    return {
      ...facts,
      rows,
      keys: minimalDeclaredKeys(table),
      recommendedKey: undefined,
      references,
      dependencies,
      derivedColumns,
      inconclusive: gaps.length > known,
      gaps,
    };
  }

  /** For a parent that cannot be read. Its key must be declared. */
  async reference(hop: Hop): Promise<Reference> {
    const counts = await this.countReference(hop);
    const parents = isDeclaredKey(hop.child) ? counts.matched : 0;
    return {
      ...hop,
      ...counts,
      parents,
      declared: isDeclared(hop.child, hop.parent),
      convincing: counts.matched > 0,
      copies: [],
      complete: false,
    };
  }

  private sampleOf(table: TableInfo): Promise<EncodedTable> {
    const { database, budget } = this.data.withFreshBudget();
    const columns = table.columns.map(({ name }) => name);
    return database.read({ sql: this.firstRows(table), label: table.name, columns }, budget);
  }

  private firstRows(table: TableInfo): string {
    const { dialect } = this.data.database;
    const columns = quotedColumns(table, [...table.columns.keys()], dialect).join(', ');
    return `(SELECT ${columns} FROM ${quoteTable(table, dialect)} LIMIT ${Math.min(SAMPLED_ROWS, this.data.settings.limits.rows)})`;
  }

  private async countReference(hop: Hop): Promise<Omit<ReferenceCounts, 'parents'>> {
    const { dialect } = this.data.database;
    const { child, parent } = hop;
    const key = quotedColumns(child.table, child.key, dialect, 'c');
    const [found] = quotedColumns(parent.table, parent.key, dialect, 'p');
    const lost = [`${found} IS NULL`, ...key.map((name) => `${name} IS NOT NULL`)].join(' AND ');
    const blank = key.map((name) => `LENGTH(${name}) = 0`).join(' OR ');
    const [rows, matched, unmatched, blanks] = await this.numbers(
      child.table,
      (from) =>
        `SELECT COUNT(*), COUNT(${found}), SUM(${lost}), SUM(${lost} AND (${blank})) FROM ${from} c LEFT ${joinsAlong([hop], dialect)}`,
    );
    return { rows, matched, orphans: unmatched - blanks, blanks };
  }

  private async recountReference(sampled: Reference): Promise<Reference | undefined> {
    if (!sampled.pairing) return sampled;
    const counts = await this.countReference(sampled);
    const parents = isDeclaredKey(sampled.child) ? counts.matched : sampled.parents;
    const reference: Reference = { ...sampled, ...counts, parents, copies: [], pairing: undefined };
    if (!reference.declared && !isWellSupported(reference)) return undefined;
    for (const copy of sampled.copies) reference.copies.push(...(await this.recountCopy(copy, reference)));
    return reference;
  }

  private async recountCopy(sampled: CopiedColumn, reference: Reference): Promise<CopiedColumn[]> {
    const { dialect } = this.data.database;
    const path = pathOf(reference, sampled);
    const { copy, original, differs } = copyTerms(path, sampled, dialect);
    const [rows, exceptions] = await this.numbers(
      reference.child.table,
      (from) =>
        `SELECT SUM(${copy} IS NOT NULL OR ${original} IS NOT NULL), SUM(${differs}) FROM ${from} c ${joinsAlong(path, dialect)}`,
    );
    const determined = exceptions === 0 && reference.matched === reference.rows;
    return exceptions <= 2 * MOST_EXCEPTIONS * rows ? [{ ...sampled, rows, exceptions, determined }] : [];
  }

  private async recountDependency(
    sampled: TableDependency,
    facts: TableFacts,
  ): Promise<TableDependency | undefined> {
    const { table, dialect } = facts;
    const { lhs, direct } = sampled;
    const [left, right] = [lhs, direct].map((side) => quotedColumns(table, side, dialect));
    const renamed = [
      ...left.map((name, i) => `${name} AS l${i}`),
      ...right.map((name, i) => `${name} AS r${i}`),
    ];
    const perGroup = right.map((_, i) => `COUNT(DISTINCT r${i}) + MAX(r${i} IS NULL) AS values${i}`);
    const filled = right.map(
      (_, i) => `(r${i} IS NOT NULL${facts.hasBlanks(direct[i]) ? ` AND r${i} <> ''` : ''})`,
    );
    const [rows, repeatedGroups, repeatedRows, exceptions, repeatedCells, ...broken] = await this.numbers(
      table,
      (from) => {
        const combinations =
          `SELECT ${renamed.join(', ')}, COUNT(*) AS n FROM ${from} c WHERE ${areFilled(facts, lhs)} ` +
          `GROUP BY ${[...left, ...right].map((name) => `c.${name}`).join(', ')}`;
        const groups =
          `SELECT SUM(n) AS size, MAX(n) AS usual, SUM((n - 1) * (${filled.join(' + ')})) AS cells, ${perGroup.join(', ')} ` +
          `FROM (${combinations}) combinations GROUP BY ${left.map((_, i) => `l${i}`).join(', ')}`;
        return (
          `SELECT SUM(size), SUM(size > 1), SUM(size * (size > 1)), SUM(size - usual), SUM(cells), ` +
          `${right.map((_, i) => `SUM(values${i} > 1)`).join(', ')} FROM (${groups}) grouped`
        );
      },
    );
    if (exceptions > MOST_EXCEPTIONS * repeatedRows * Math.max(1, sampled.near.length)) {
      // The sample may have misled about only some of the columns.
      const rest = direct.filter((_, i) => broken[i] < Math.max(...broken));
      return rest.length > 0 ? this.recountDependency({ ...sampled, direct: rest }, facts) : undefined;
    }
    const near = direct.filter((_, i) => broken[i] > 0);
    return {
      ...sampled,
      rhs: direct,
      rows,
      repeatedGroups,
      near,
      exceptions,
      repeatedCells,
      example: undefined,
    };
  }

  private async recountDerivation(sampled: Derivation, facts: TableFacts): Promise<Derivation | undefined> {
    const { compared, differs } = derivationTerms(facts, sampled);
    const [rows, exceptions] = await this.numbers(
      facts.table,
      (from) => `SELECT COUNT(*), SUM(${differs}) FROM ${from} c WHERE ${compared}`,
    );
    const allowed = 'column' in sampled.formula ? 0 : MOST_EXCEPTIONS * rows;
    return exceptions <= allowed ? { ...sampled, rows, exceptions } : undefined;
  }

  /**
   * Runs a query that gives one row of numbers. A SQLite query that overruns can only be killed with the whole
   * review, so it is timed on the first rows before it is let loose on all.
   */
  private async numbers(table: TableInfo, query: (from: string) => string): Promise<number[]> {
    const { database, settings } = this.data;
    const run = async (from: string): Promise<number[]> => {
      this.onQuery();
      const { rows } = await database.query(query(from), 1, this.data.withFreshBudget().budget);
      return rows[0].map(Number);
    };
    const { timeSeconds } = settings.limits;
    const { rows } = await database.estimate(table);
    if (database.dialect === 'sqlite' && timeSeconds > 0 && rows > SAMPLED_ROWS) {
      const start = performance.now();
      await run(this.firstRows(table));
      const seconds = (SLOWDOWN * (performance.now() - start) * rows) / SAMPLED_ROWS / 1000;
      if (seconds > timeSeconds)
        throw new LimitReached(`that would take about ${count(seconds)} s`, 'timeSeconds');
    }
    return run(quoteTable(table, database.dialect));
  }
}

// The queries by which the database helps to test dependencies. They return few rows, however many they read.
import { Refusal } from '../../core/errors';
import type { EncodedTable } from '../../db/database';
import type { Source, SourceColumn } from '../../sql/blocks';
import type { DataAccess } from '../data';
import type { JoinPlan } from '../plan';
import { groupBy, numbered, printColumn, printConjunction, printFrom } from '../plan-sql';
import { filledKeys } from '../proofs';
import type { QueryPace } from './query-pace';

const PATTERNS_PER_QUERY = 256;
const CONFLICTS_FETCHED = 16;
/** A sample takes runs of so many keys, because neighbouring rows agree more often than others. */
const KEYS_IN_A_RUN = 64;
/** MySQL cannot index a TEXT or BLOB in a derived table, but it can their beginnings. */
const INDEXED_LENGTH = 64;
/** The usual collations whose weights are one plain list, so that equal texts differ only in trailing spaces. */
const ONE_LEVEL_COLLATION = /_(general|swedish|unicode|unicode_520|0900_ai|uca1400_ai)_ci$/;

export interface RowSource {
  plan: JoinPlan;
  columns: readonly SourceColumn[];
  /** At least the number of its rows. */
  rows: number;
  /** A plan with the same rows of these sources; with `repeats`, each as often. */
  around?(sources: readonly Source[], repeats: boolean): JoinPlan;
}

export interface Conflict {
  /** The right sides that have more than one value in some group. */
  varying: number[];
  /** The size of the smallest such group. */
  rows: number;
}

/** A table or join in the database. Columns are given as positions. */
export class RemoteRows {
  constructor(
    readonly source: RowSource,
    private readonly data: DataAccess,
    private readonly pace: QueryPace,
  ) {}

  head(most: number): Promise<EncodedTable> {
    return this.read(this.from(), most);
  }

  /** About `most` rows from all over the largest table, if an integer key can pick them. */
  async spread(most: number, largest: Source): Promise<EncodedTable | undefined> {
    const key = filledKeys(largest)
      .flat()
      .map((position) => largest.columns[position])
      .find(({ base }) => base?.column.family === 'integer');
    if (!key) return undefined;
    const period = Math.ceil((KEYS_IN_A_RUN * this.source.rows) / most);
    const from = this.from('', `${this.name(key)} % ${period} < ${KEYS_IN_A_RUN}`);
    const table = await this.pace.run(this.source.rows, 1, () => this.read(from, most));
    return table.rows > most / 4 ? table : undefined;
  }

  /** All the rows that have one of the column's first values: far more pairs of them agree than in a sample. */
  sharing(position: number, values: number, most: number): Promise<EncodedTable> {
    const [term] = this.lookupTerms(this.source.columns[position]);
    const first = `SELECT ${term} AS c0 ${this.narrowFrom([position], false)} LIMIT ${values}`;
    const from = this.from('', `${term} IN (SELECT c0 FROM (${first}) AS jedi_first)`);
    return this.pace.run(this.source.rows, 1, () => this.read(from, most));
  }

  /** The rows that agree with another on the columns, and whether those are all. */
  async repeated(
    positions: readonly number[],
    most: number,
  ): Promise<{ table: EncodedTable; isAll: boolean }> {
    const from = this.joinedToGroups(positions, ['SUM(COUNT(*)) OVER () AS total'], [], '', most >> 1);
    const table = await this.pace.run(this.source.rows, this.passesToGroup(positions.length), () =>
      this.read(from, most, ['jedi_groups.total']),
    );
    const columns = table.columns.slice(0, -1);
    // With the total, nothing rests on the join matching values just as GROUP BY does.
    const isAll =
      table.rows > 0
        ? Number(table.columns.at(-1)!.cell(0)) === table.rows
        : !(await this.mayLoseGroups(positions));
    return { table: { ...table, columns }, isAll };
  }

  /** The ways in which groups of `lhs` vary on `rights`. Unless `isAll`, other right sides may vary too. */
  async conflicts(
    lhs: readonly number[],
    rights: readonly number[],
  ): Promise<{ conflicts: Conflict[]; isAll: boolean }> {
    const { database, budget } = this.data;
    const long = lhs.filter((position) => this.isLong(this.source.columns[position]));
    const watched = [...rights, ...long];
    const flags = numbered(
      watched.map((position) => `CASE WHEN ${this.variesSql(position)} THEN 1 ELSE 0 END`),
    );
    const names = flags.map((_, index) => `c${index}`);
    const groups = `SELECT COUNT(*) AS n, ${flags.join(', ')} ${this.groupsSql(lhs, rights, 'exact')}`;
    const sql = `SELECT MIN(n), ${names.join(', ')} FROM (${groups}) AS jedi_groups${groupBy(names)} LIMIT ${PATTERNS_PER_QUERY}`;
    const { rows } = await this.pace.run(
      this.source.rows,
      (lhs.length > 0 ? this.passesToGroup(lhs.length) : 0) + rights.length,
      () => database.query(sql, PATTERNS_PER_QUERY, budget),
    );
    const conflicts = rows.map(([size, ...pattern]) => ({
      rows: Number(size),
      varying: watched.filter((_, index) => pattern[index] === '1'),
    }));
    if (conflicts.some(({ varying }) => varying.some((position) => long.includes(position))))
      throw new Refusal(
        'the server groups long values by their first bytes only, so it cannot verify dependencies',
      );
    return { conflicts, isAll: rows.length < PATTERNS_PER_QUERY };
  }

  /** Rows from a few groups in which `rhs` varies, with each of its values early among them. */
  conflicting(
    lhs: readonly number[],
    rhs: number,
    largestGroup: number,
    most: number,
  ): Promise<EncodedTable> {
    const from = this.joinedToGroups(
      lhs,
      ['1 AS one'],
      [rhs],
      ` AND COUNT(*) <= ${largestGroup}`,
      CONFLICTS_FETCHED,
    );
    const terms = [...lhs, rhs].map((position) => this.name(this.source.columns[position]));
    const ordered = `${from} ORDER BY ROW_NUMBER() OVER (PARTITION BY ${terms.join(', ')})`;
    return this.pace.run(this.source.rows, this.passesToGroup(lhs.length + 1), () =>
      this.read(ordered, most),
    );
  }

  /** As measured on SQLite, where a sort costs far more than a scan. */
  private passesToGroup(columns: number): number {
    return 5 + 3 * columns + 3 * this.source.plan.sources.length;
  }

  /** Where a value could fail to match its own group, only the groups can tell that there are none. */
  private async mayLoseGroups(positions: readonly number[]): Promise<boolean> {
    const { database, budget } = this.data;
    const columns = positions.map((position) => this.source.columns[position]);
    const isPlain = (column: SourceColumn): boolean =>
      column.source.table?.kind === 'table' &&
      (database.dialect === 'sqlite' ||
        ['integer', 'decimal'].includes(column.base?.column.family ?? '') ||
        this.fingerprint(column) !== undefined);
    if (columns.every(isPlain)) return false;
    const sql = `SELECT COUNT(*) ${this.groupsSql(positions, [], 'to look up')} LIMIT 1`;
    const { rows } = await this.pace.run(this.source.rows, this.passesToGroup(positions.length), () =>
      database.query(sql, 1, budget),
    );
    return rows.length > 0;
  }

  /** The rows in the first groups that `groupsSql` gives. The groups are looked up last, so that they get the index. */
  private joinedToGroups(
    lhs: readonly number[],
    items: string[],
    rights: number[],
    having: string,
    groups: number,
  ): string {
    const isSqlite = this.data.database.dialect === 'sqlite';
    const terms = lhs.flatMap((position) => this.lookupTerms(this.source.columns[position]));
    const selected = [...numbered(terms), ...items].join(', ');
    const derived = `(SELECT ${selected} ${this.groupsSql(lhs, rights, 'to look up')}${having} LIMIT ${groups}) AS jedi_groups`;
    const tests = terms.map((term, index) => `jedi_groups.c${index} ${isSqlite ? 'IS' : '<=>'} ${term}`);
    return this.from(
      ` ${isSqlite ? 'CROSS JOIN' : 'STRAIGHT_JOIN'} ${derived} ON ${tests.join(' AND ') || '1'}`,
    );
  }

  /** From FROM to HAVING: the groups of several rows, in which one of `rights` varies if there are any. */
  private groupsSql(lhs: readonly number[], rights: readonly number[], use: 'exact' | 'to look up'): string {
    const distinctNulls = this.data.settings.nulls === 'distinct';
    const columns = lhs.map((position) => this.source.columns[position]);
    const tests = [
      'COUNT(*) > 1',
      ...(distinctNulls ? columns.map((column) => `COUNT(${this.name(column)}) > 0`) : []),
      ...(rights.length > 0 ? [`(${rights.map((rhs) => this.variesSql(rhs)).join(' OR ')})`] : []),
    ];
    const from = this.narrowFrom([...lhs, ...rights], use !== 'exact' || distinctNulls);
    const terms = columns.map(
      (column) => (use !== 'exact' && this.fingerprint(column)) || this.groupingTerm(column),
    );
    return `${from}${groupBy(terms)} HAVING ${tests.join(' AND ')}`;
  }

  private variesSql(position: number): string {
    const column = this.source.columns[position];
    const name = this.name(column);
    // MIN and MAX need no table of values, but MySQL does not order every type as it groups it.
    const isOrdered =
      this.data.database.dialect === 'sqlite' ||
      ['integer', 'decimal', 'float', 'time'].includes(column.base?.column.family ?? '');
    const differs = isOrdered ? `MIN(${name}) <> MAX(${name})` : `COUNT(DISTINCT ${name}) > 1`;
    const fewestValues = this.data.settings.nulls === 'distinct' ? 0 : 1;
    return `(${differs} OR COUNT(${name}) BETWEEN ${fewestValues} AND COUNT(*) - 1)`;
  }

  /** MySQL 8.0 groups 0 and -0 apart, and 9.6 the NULLs of a TIME. */
  private groupingTerm(column: SourceColumn): string {
    const name = this.name(column);
    const declared = column.base?.column;
    if (this.data.database.dialect === 'sqlite' || !declared) return name;
    if (declared.family === 'float') return `${name} + 0e0`;
    return /^time\b/i.test(declared.type) ? `CAST(${name} AS CHAR)` : name;
  }

  /** A number that equal texts share. A server groups those in memory, and a few groups too many do no harm. */
  private fingerprint(column: SourceColumn): string | undefined {
    const { family, collation = '' } = column.base?.column ?? {};
    if (this.data.database.dialect === 'sqlite' || family !== 'text') return undefined;
    const name = this.name(column);
    if (collation.endsWith('_bin')) return `CRC32(RTRIM(${name}))`;
    if (!ONE_LEVEL_COLLATION.test(collation)) return undefined;
    const space = `WEIGHT_STRING(CONCAT(LEFT(${name}, 0), ' '))`;
    return `CRC32(TRIM(TRAILING ${space} FROM WEIGHT_STRING(${name})))`;
  }

  private lookupTerms(column: SourceColumn): string[] {
    const fingerprint = this.fingerprint(column);
    if (fingerprint) return [fingerprint];
    const name = this.name(column);
    return /text|blob/i.test(column.base?.column.type ?? '') && this.isLong(column)
      ? [`LEFT(${name}, ${INDEXED_LENGTH})`, name]
      : [name];
  }

  private isLong({ base }: SourceColumn): boolean {
    return (
      this.data.database.dialect === 'mysql' &&
      ['text', 'binary', 'other'].includes(base?.column.family ?? 'other')
    );
  }

  private narrowFrom(positions: readonly number[], repeats: boolean): string {
    const { plan, columns, around } = this.source;
    const sources = positions.map((position) => columns[position].source);
    return printFrom(around?.(sources, repeats) ?? plan, this.data.catalog);
  }

  private from(joined = '', test?: string): string {
    const { catalog } = this.data;
    const { plan } = this.source;
    const tests = [
      ...(plan.filters.length > 0 ? [printConjunction(plan.filters, catalog)] : []),
      ...(test ? [test] : []),
    ];
    return `${printFrom({ ...plan, filters: [] }, catalog)}${joined}${tests.length > 0 ? ` WHERE ${tests.join(' AND ')}` : ''}`;
  }

  private read(from: string, most: number, more: string[] = []): Promise<EncodedTable> {
    const { database, budget } = this.data;
    const selected = numbered([...this.source.columns.map((column) => this.name(column)), ...more]);
    const columns = selected.map((_, index) => `c${index}`);
    return database.read(
      { sql: `(SELECT ${selected.join(', ')} ${from} LIMIT ${most})`, label: 'a sample', columns },
      budget,
    );
  }

  private name(column: SourceColumn): string {
    return printColumn(column, this.data.catalog);
  }
}

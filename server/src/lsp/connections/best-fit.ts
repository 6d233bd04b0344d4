// Which of the databases and schemas at hand a file is meant for. The command line chooses in the same way.
import path from 'node:path';
import { dialectOfName } from '../../config/schema-dialect';
import type { Catalog, TableInfo } from '../../core/catalog';
import { quoteTable } from '../../core/quote';
import type { Statement } from '../../core/statement';
import { resolveStatement } from '../../sql/resolve';
import { inSlices } from '../work/timing';

export interface Candidate {
  name: string;
  /** An absolute path. */
  address: string;
  /** The name of the .env file that leads to it. */
  namedIn?: string;
  isSchema: boolean;
  /** Undefined if it cannot be read. */
  catalog(): Promise<Catalog | undefined>;
  /** Whether a SELECT gives a row. */
  finds(sql: string): Promise<boolean>;
}

export interface Fit {
  /** How many query blocks the catalog knows all the names of. One with a wrong name counts half. */
  score: number;
  isPerfect: boolean;
  tables: Set<TableInfo>;
}

const STATEMENTS_TO_FIT = 40;
const TABLES_TO_TRY = 20;
/** Filled by a migration tool even in a database that is otherwise empty. */
const BOOKKEEPING = /migration|^_|_version$|^ar_internal|^flyway_|^django_|^auth_permission$/i;
const FOR_DEVELOPMENT = /(?:^|[^a-z])(?:dev|development|local)(?![a-z])/i;
const NOT_FOR_DEVELOPMENT =
  /(?:^|[^a-z])(?:tests?|testing|testdata|spec|e2e|ci|fixtures?|shadow|backups?|bak|old|prod|production)(?![a-z])/i;

/**
 * The best fit; of equals, one with rows, then one for development, then the nearest to `file`. Several are left
 * only where databases cannot be told apart. `fits` is false if none knows the statements' tables.
 */
export async function bestFit<T extends Candidate>(
  statements: readonly Statement[],
  candidates: readonly T[],
  file: string | undefined,
): Promise<{ best: T[]; fits: boolean }> {
  const readable: { candidate: T; catalog: Catalog; fit: Fit }[] = [];
  for (const candidate of candidates.toSorted((a, b) => Number(a.isSchema) - Number(b.isSchema))) {
    // No schema can beat a database that knows every name, and each takes a worker to read.
    if (candidate.isSchema && readable.some((one) => !one.candidate.isSchema && one.fit.isPerfect)) break;
    const catalog = await candidate.catalog();
    if (catalog) readable.push({ candidate, catalog, fit: await fitOf(statements, catalog) });
  }
  let left = await highest(readable, ({ fit }) => fit.score);
  left = await highest(left, ({ candidate }) => Number(!candidate.isSchema));
  left = await highest(left, async ({ candidate, catalog, fit }) =>
    Number(await hasRows(candidate, catalog, fit)),
  );
  left = await highest(left, ({ candidate }) => favourOf(candidate));
  left = await highest(left, ({ candidate }) => nearness(candidate.address, file));
  const best = left.map(({ candidate }) => candidate);
  // A schema file and its migrations are twins, so either will do.
  return { best: best[0]?.isSchema ? best.slice(0, 1) : best, fits: left[0]?.fit.score > 0 };
}

export async function fitOf(
  statements: readonly Statement[],
  catalog: Catalog,
  enough = Infinity,
): Promise<Fit> {
  const fit: Fit = { score: 0, isPerfect: true, tables: new Set() };
  for await (const statement of inSlices(statements.slice(0, STATEMENTS_TO_FIT))) {
    const { blocks, createdTables } = resolveStatement(statement, catalog);
    fit.score += createdTables.filter((created) => created.table).length;
    for (const { sources, problem, resultProblem } of blocks) {
      const known = sources.flatMap((source) => source.table ?? []);
      const unknown = sources.filter((source) => !source.table && !source.query).length;
      // A misspelt name still leaves a partial fit, so that the hover can say what is wrong.
      if (known.length > 0 && known.length >= unknown) fit.score += problem ? 0.5 : 1;
      fit.isPerfect &&= !problem && !resultProblem;
      for (const table of known) fit.tables.add(table);
    }
    if (fit.score >= enough) break;
  }
  return fit;
}

async function highest<T>(
  items: readonly T[],
  scoreOf: (item: T) => number | Promise<number>,
): Promise<readonly T[]> {
  if (items.length < 2) return items;
  const scores: number[] = [];
  for (const item of items) scores.push(await scoreOf(item));
  const top = Math.max(...scores);
  return items.filter((_, position) => scores[position] === top);
}

async function hasRows(candidate: Candidate, catalog: Catalog, fit: Fit): Promise<boolean> {
  if (candidate.isSchema) return false;
  const isPlain = ({ kind, problem }: TableInfo): boolean => kind === 'table' && !problem;
  const used = [...fit.tables].filter(isPlain);
  const tables =
    used.length > 0
      ? used
      : catalog.tables.filter((table) => isPlain(table) && !BOOKKEEPING.test(table.name));
  const tests = tables
    .slice(0, TABLES_TO_TRY)
    .map((table) => `EXISTS (SELECT 1 FROM ${quoteTable(table, 'sqlite')})`);
  return tests.length > 0 && candidate.finds(`SELECT 1 WHERE ${tests.join(' OR ')}`);
}

function favourOf({ name, namedIn }: Candidate): number {
  if (namedIn !== undefined) return NOT_FOR_DEVELOPMENT.test(namedIn) ? -1 : 2;
  return NOT_FOR_DEVELOPMENT.test(name) ? -1 : Number(FOR_DEVELOPMENT.test(name));
}

/** How many folders it shares with the file. A folder named for the same dialect counts as one more. */
function nearness(address: string, file = ''): number {
  const [own, other] = [address, path.dirname(file)].map((place) => place.split(path.sep));
  const shared = own.findIndex((part, at) => part !== other[at]);
  const dialect = dialectOfName(address, 'whole');
  return (
    (shared < 0 ? own.length : shared) +
    Number(dialect !== undefined && dialect === dialectOfName(file, 'whole'))
  );
}

// The database of a run that names none.
import fs from 'node:fs';
import path from 'node:path';
import { discover, SEARCH_DEPTH, type Found } from '../config/discovery';
import { isSchemaEntry, isSqliteEntry } from '../config/entries';
import { PROJECT_FILE } from '../config/project-file';
import { isInside } from '../config/walk';
import { obtain } from '../core/collections';
import { Refusal } from '../core/errors';
import type { Statement } from '../core/statement';
import { bestFit, type Candidate } from '../lsp/connections/best-fit';
import type { Connection } from './session';
import { note } from './terminal';

const NO_DATABASE = `no database is chosen: give --db or --schema, or a defaultConnection in ${PROJECT_FILE}`;
/** So many candidates keep their processes, which spares the usual project a second start. */
const FREE_LOOKS = 4;

export class FoundDatabases {
  private readonly searches = new Map<string, Promise<Found[]>>();
  private looks = 0;
  private readonly used = new Set<Found>();
  private readonly answers = new Map<Found, Map<string, Promise<boolean>>>();

  /** The one that fits the statements of `file`. A server is never among them, since nobody chose it. */
  async choose(
    statements: readonly Statement[],
    file: string | undefined,
    connect: (found: Found) => Connection,
  ): Promise<Connection> {
    const root = projectRootOf(file);
    const all = await obtain(this.searches, root, () => discover(root, SEARCH_DEPTH));
    const shown = (name: string): string => path.relative('', path.join(root, name)) || '.';
    const problems = all.flatMap(({ problem }) => problem ?? []);
    const candidates = all.flatMap((found) => {
      const isServer = !isSqliteEntry(found.entry) && !isSchemaEntry(found.entry);
      if (isServer)
        problems.push(`--db ${shown(found.name)} connects to the server that its DATABASE_URL names`);
      return isServer || found.problem ? [] : [this.candidateOf(found, root, connect(found), problems)];
    });
    const { best, fits } = await bestFit(statements, candidates, file);
    if (best.length === 0) throw new Refusal([NO_DATABASE, ...problems.slice(0, 3)].join('; '));
    // Where none fits, any of them serves to say which tables are unknown.
    if (best.length > 1 && (fits || statements.length === 0)) {
      const names = best.map(({ name }) => shown(name)).join(', ');
      throw new Refusal(`several databases fit equally well: ${names}; choose one with --db`);
    }
    const [{ name, isSchema, found }] = best;
    const flag = `${isSchema ? '--schema' : '--db'} ${shown(name)}`;
    if (!this.used.has(found)) note(`no database is named, so ${flag} is used`);
    this.used.add(found);
    return connect(found);
  }

  private candidateOf(
    found: Found,
    root: string,
    connection: Connection,
    problems: string[],
  ): Candidate & { found: Found } {
    const attempt = async <T>(work: Promise<T>): Promise<T | undefined> => {
      try {
        return await work;
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        return void problems.push(error.message);
      } finally {
        // Each has a process of its own, and there may be many to look at.
        if (!this.used.has(found) && ++this.looks > FREE_LOOKS) await connection.rest();
      }
    };
    const answers = obtain(this.answers, found, () => new Map());
    return {
      ...{ found, name: found.name, namedIn: found.namedIn },
      address: path.join(root, found.name),
      isSchema: isSchemaEntry(found.entry),
      catalog: () => attempt(connection.catalog()),
      finds: (sql) =>
        obtain(answers, sql, async () =>
          Boolean((await attempt(connection.ask('rows', { sql, maxRows: 1 })))?.rows.length),
        ),
    };
  }
}

/** The checkout that the file is in; or else the working folder, or the file's own if it lies elsewhere. */
function projectRootOf(file: string | undefined): string {
  const start = file === undefined ? process.cwd() : path.dirname(path.resolve(file));
  for (let folder = start; folder !== path.dirname(folder); folder = path.dirname(folder)) {
    if ([PROJECT_FILE, '.git'].some((mark) => fs.existsSync(path.join(folder, mark)))) return folder;
  }
  return isInside(start, process.cwd()) ? process.cwd() : start;
}

import fs from 'node:fs';
import path from 'node:path';
import { resolveConnection } from '../config/connections';
import { entryOfEnvFile, isEnvFile } from '../config/dotenv';
import { isEnvReference } from '../config/environment';
import { findProjectFile, PROJECT_FILE, type Project } from '../config/project-file';
import { DDL_FILE } from '../config/schema-files';
import { mergeSettings, type SettingsOverrides } from '../config/settings';
import { readStart } from '../config/text-file';
import { isMysqlUrl, sqlitePathOfUrl } from '../config/url';
import type { Catalog, Dialect } from '../core/catalog';
import { obtain } from '../core/collections';
import { describeConnection, type ConnectionSpec } from '../core/connection';
import { Refusal } from '../core/errors';
import { HOST_READS_SQLITE } from '../core/host';
import { isReplayed } from '../core/replayed';
import type { Settings } from '../core/settings';
import type { Statement } from '../core/statement';
import { count } from '../core/words';
import type { Method, Requests, Service } from '../service/requests';
import type { FoundDatabases } from './found-databases';
import { serviceInThisProcess, startWorker } from './services';
import { note } from './terminal';

const MOST_PROBLEMS = 10;

export interface SessionFlags {
  db?: string;
  schema?: string[];
  dialect?: Dialect;
  code?: boolean;
  /** False for --no-config. */
  config?: string | false;
}

/** The project file and the settings that apply to one SQL file, or to the working folder. */
export interface Scope {
  project?: Project;
  settings: Settings;
}

/** A database, as one scope sees it. */
export interface Connection {
  settings: Settings;
  /** Never holds a password. */
  label: string;
  /** Of the default schema, read once a run. */
  catalog(): Promise<Catalog>;
  /** Gives up its process until it is asked again. */
  rest(): Promise<void>;
  ask<M extends Method>(
    method: M,
    params: Requests[M]['params'],
    onProgress?: (progress: Requests[M]['progress']) => void,
  ): Promise<Requests[M]['result']>;
}

/** What a connection is wanted for. */
export interface Purpose {
  /** From a `connection` directive. */
  name?: string;
  file?: string;
  /** Asked for only if a database must be found that fits them. */
  statements?(): Statement[];
}

/** One run of a command: its project files, and a service for each database that it uses. */
export class Session {
  private readonly scopes = new Map<string | undefined, Scope>();
  private readonly services = new Map<string, Service>();
  private readonly catalogs = new Map<string, Promise<Catalog>>();
  private readonly told = new Set<Catalog>();
  private found?: FoundDatabases;

  constructor(
    private readonly flags: SessionFlags,
    private readonly overrides: SettingsOverrides[],
    readonly signal: AbortSignal,
  ) {}

  /** Whether --db or --schema was given, which overrides `connection` directives. */
  get hasFixedDatabase(): boolean {
    return this.flags.db !== undefined || this.flags.schema !== undefined;
  }

  get fixingFlag(): string {
    return this.flags.schema ? '--schema' : '--db';
  }

  /** Whether a folder stands for its program source too. */
  async wantsCodeIn(folder: string): Promise<boolean> {
    const { project, settings } = await this.scopeOf(path.join(folder, PROJECT_FILE));
    return settings.sourceFiles && (this.flags.code ?? project?.codeInFolders ?? false);
  }

  async scopeOf(sqlFile?: string): Promise<Scope> {
    const file = this.projectFileOf(sqlFile);
    let scope = this.scopes.get(file);
    if (!scope) {
      const project = file === undefined ? undefined : (await import('../config/project')).readProject(file);
      scope = { project, settings: mergeSettings(project?.settings, ...this.overrides) };
      this.scopes.set(file, scope);
    }
    return scope;
  }

  /** To what the flags name; or else the named connection, the default one, or one that is found. */
  async connect(scope: Scope, { name, file, statements }: Purpose = {}): Promise<Connection> {
    const spec = this.chosenSpec(scope, name);
    let connection = spec && this.connectTo(spec, scope);
    if (!connection) {
      this.found ??= new (await import('./found-databases')).FoundDatabases();
      connection = await this.found.choose(statements?.() ?? [], file, ({ entry }) =>
        this.connectTo(resolveConnection(entry, { folder: process.cwd() }), scope),
      );
    }
    this.tellProblems(await connection.catalog());
    return connection;
  }

  async close(): Promise<void> {
    await Promise.all([...this.services.values()].map((service) => service.close()));
  }

  private chosenSpec({ project }: Scope, name = project?.defaultConnection): ConnectionSpec | undefined {
    const { db, schema } = this.flags;
    if (schema?.includes('')) throw new Refusal('--schema is empty');
    if (schema) return resolveConnection({ schema }, { folder: process.cwd() });
    if (db !== undefined) return specOfFlag(db, project);
    if (name !== undefined) return configuredSpec(project, name);
    if (!project?.connections.size) return undefined;
    throw new Refusal(
      `no database is chosen: give --db, or a defaultConnection; ${configuredNames(project)}`,
    );
  }

  private connectTo(given: ConnectionSpec, { settings }: Scope): Connection {
    const spec =
      given.dialect === 'ddl' ? { ...given, writtenFor: this.flags.dialect ?? given.writtenFor } : given;
    // Only a time limit, or a query on a server, calls for a process that can be killed.
    const staysHere =
      this.hasFixedDatabase &&
      spec.dialect === 'sqlite' &&
      settings.limits.timeSeconds === 0 &&
      HOST_READS_SQLITE;
    const key = JSON.stringify({ ...spec, password: undefined, staysHere });
    const ask: Connection['ask'] = (method, params, onProgress) => {
      const service = obtain(this.services, key, () =>
        staysHere ? serviceInThisProcess(spec) : startWorker(spec),
      );
      return service.request(method, params, { settings, onProgress, signal: this.signal });
    };
    return {
      ...{ settings, label: labelOf(spec), ask },
      catalog: () => obtain(this.catalogs, key, () => ask('catalog', { schemas: [] })),
      rest: async () => {
        const service = this.services.get(key);
        this.services.delete(key);
        await service?.close();
      },
    };
  }

  private tellProblems(catalog: Catalog): void {
    if (!isReplayed(catalog) || this.told.has(catalog)) return;
    this.told.add(catalog);
    for (const { place, reason } of catalog.problems.slice(0, MOST_PROBLEMS)) {
      note(`${path.relative('', place.file)}:${place.line}: not replayed: ${reason}`);
    }
    const more = catalog.problems.length - MOST_PROBLEMS;
    if (more > 0) note(`and ${count(more)} more were not replayed`);
  }

  private projectFileOf(sqlFile?: string): string | undefined {
    const { config } = this.flags;
    if (config !== undefined) return config || undefined;
    return (sqlFile && findProjectFile(path.dirname(sqlFile))) || findProjectFile(process.cwd());
  }
}

function labelOf(spec: ConnectionSpec): string {
  if (spec.dialect === 'mysql') return describeConnection(spec);
  return (spec.dialect === 'ddl' ? spec.paths : [spec.path]).map((file) => path.basename(file)).join(', ');
}

function configuredSpec(project: Project | undefined, name: string): ConnectionSpec {
  const entry = project?.connections.get(name);
  if (project && entry) return resolveConnection(entry, { folder: project.folder });
  throw new Refusal(`no connection is named ${name}; ${configuredNames(project)}`);
}

function specOfFlag(db: string, project: Project | undefined): ConnectionSpec {
  if (project?.connections.has(db)) return configuredSpec(project, db);
  const folder = process.cwd();
  if (isMysqlUrl(db) || sqlitePathOfUrl(db) || isEnvReference(db))
    return resolveConnection({ url: db }, { folder });
  if (isEnvFile(db)) return resolveConnection(entryOfEnvFile(db), { folder });
  if (db === '') throw new Refusal('--db is empty');
  if (!fs.existsSync(db)) {
    // This may be a mistyped URL with a password in it, so it is not repeated.
    if (/:\/\/|:.*@/.test(db))
      throw new Refusal('--db takes a SQLite file, a mysql:// URL or a configured name');
    if (project?.connections.size && !/[./\\]/.test(db)) {
      throw new Refusal(`no file or connection is named ${db}; ${configuredNames(project)}`);
    }
  }
  if (DDL_FILE.test(db) && !readStart(db, 6).toString().startsWith('SQLite')) {
    throw new Refusal(`${db} is no database; --schema takes DDL and migrations`);
  }
  return resolveConnection({ path: db }, { folder });
}

function configuredNames(project: Project | undefined): string {
  if (!project) return `there is no ${PROJECT_FILE} here, so give --db`;
  return `${project.file} has ${[...project.connections.keys()].join(', ') || 'none'}`;
}

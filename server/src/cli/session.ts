import fs from 'node:fs';
import path from 'node:path';
import { resolveConnection } from '../config/connections';
import { isEnvReference } from '../config/environment';
import { findProjectFile, PROJECT_FILE, type Project } from '../config/project-file';
import { mergeSettings, type SettingsOverrides } from '../config/settings';
import { isMysqlUrl, sqlitePathOfUrl } from '../config/url';
import type { Dialect } from '../core/catalog';
import { obtain } from '../core/collections';
import { describeConnection, type ConnectionSpec } from '../core/connection';
import { Refusal } from '../core/errors';
import { HOST_READS_SQLITE } from '../core/host';
import type { Settings } from '../core/settings';
import type { Method, Requests, Service } from '../service/requests';
import { serviceInThisProcess, startWorker } from './services';

export interface SessionFlags {
  db?: string;
  schema?: string[];
  dialect?: Dialect;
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
  ask<M extends Method>(
    method: M,
    params: Requests[M]['params'],
    onProgress?: (progress: Requests[M]['progress']) => void,
  ): Promise<Requests[M]['result']>;
}

/** One run of a command: its project files, and a service for each database that it uses. */
export class Session {
  private readonly scopes = new Map<string | undefined, Scope>();
  private readonly services = new Map<string, Service>();

  constructor(
    private readonly flags: SessionFlags,
    private readonly overrides: SettingsOverrides[],
    readonly signal: AbortSignal,
  ) {}

  /** Whether --db was given, which overrides `connection` directives. */
  get hasFixedDatabase(): boolean {
    return this.flags.db !== undefined || this.flags.schema !== undefined;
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

  /** To --db, or else the named connection, or else the default one. */
  connect({ project, settings }: Scope, name?: string): Connection {
    const { db, schema, dialect } = this.flags;
    const spec = schema
      ? resolveConnection({ schema, dialect }, { folder: process.cwd() })
      : db === undefined
        ? configuredSpec(project, name)
        : specOfFlag(db, project);
    const service = this.serviceOf(spec, settings);
    return {
      settings,
      label: spec.dialect === 'sqlite' ? path.basename(spec.path) : describeConnection(spec),
      ask: (method, params, onProgress) =>
        service.request(method, params, { settings, onProgress, signal: this.signal }),
    };
  }

  async close(): Promise<void> {
    await Promise.all([...this.services.values()].map((service) => service.close()));
  }

  private projectFileOf(sqlFile?: string): string | undefined {
    const { config } = this.flags;
    if (config !== undefined) return config || undefined;
    return (sqlFile && findProjectFile(path.dirname(sqlFile))) || findProjectFile(process.cwd());
  }

  private serviceOf(spec: ConnectionSpec, { limits }: Settings): Service {
    // Only a time limit, or a query on a server, calls for a process that can be killed.
    const staysHere =
      this.hasFixedDatabase && spec.dialect === 'sqlite' && limits.timeSeconds === 0 && HOST_READS_SQLITE;
    const key = JSON.stringify({ ...spec, password: undefined, staysHere });
    return obtain(this.services, key, () => (staysHere ? serviceInThisProcess(spec) : startWorker(spec)));
  }
}

function configuredSpec(project: Project | undefined, name = project?.defaultConnection): ConnectionSpec {
  const entry = name === undefined ? undefined : project?.connections.get(name);
  if (project && entry) return resolveConnection(entry, { folder: project.folder });
  if (name !== undefined) throw new Refusal(`no connection is named ${name}; ${configuredNames(project)}`);
  throw new Refusal(`no database is chosen: give --db, or a defaultConnection in ${PROJECT_FILE}`);
}

function specOfFlag(db: string, project: Project | undefined): ConnectionSpec {
  if (project?.connections.has(db)) return configuredSpec(project, db);
  const folder = process.cwd();
  if (isMysqlUrl(db) || sqlitePathOfUrl(db) || isEnvReference(db))
    return resolveConnection({ url: db }, { folder });
  if (db === '') throw new Refusal('--db is empty');
  if (!fs.existsSync(db)) {
    // This may be a mistyped URL with a password in it, so it is not repeated.
    if (/:\/\/|:.*@/.test(db))
      throw new Refusal('--db takes a SQLite file, a mysql:// URL or a configured name');
    if (project?.connections.size && !/[./\\]/.test(db)) {
      throw new Refusal(`no file or connection is named ${db}; ${configuredNames(project)}`);
    }
  }
  return resolveConnection({ path: db }, { folder });
}

function configuredNames(project: Project | undefined): string {
  if (!project) return `there is no ${PROJECT_FILE} here, so give --db`;
  return `${project.file} has ${[...project.connections.keys()].join(', ') || 'none'}`;
}

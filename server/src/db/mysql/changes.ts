import { createHash, randomUUID } from 'node:crypto';
import type { Catalog } from '../../core/catalog';
import { readSchema, type SchemaContents } from './catalog';
import type { Session } from './session';

/** How long a write that leaves no trace in a table's times can go unnoticed. */
const DOUBT_MILLISECONDS = 5 * 60_000;
const SCHEMA_STATEMENTS = /^Com_(alter|create|drop|rename|grant|revoke)/;
/** They can take rows away without a trace in a table's times, as ALTER TABLE … TRUNCATE PARTITION does. */
const EMPTYING_STATEMENTS = /^Com_(truncate|alter_table|rename_table)$/;
const WRITING_STATEMENTS = /^Com_(insert|update|delete|replace|load|truncate|alter_table|commit|xa_commit)/;

interface WatchedSchema {
  /** Differs whenever the schema may have changed. */
  hint: string;
  contents: SchemaContents;
  digest: string;
}

/**
 * Keeps the catalog of the schemas in use, and notices changes with what any account may read: the
 * tables' times, and the server's counts of statements.
 */
export class ChangeWatcher {
  private readonly schemas = new Map<string, WatchedSchema | undefined>();
  private readonly catalogs = new Map<string, Catalog>();
  private doubts = { count: 0, since: performance.now(), writes: undefined as string | undefined };

  async version(session: Session): Promise<string> {
    if (session.defaultSchema) this.watch(session.defaultSchema);
    const counters = await session.texts("SHOW GLOBAL STATUS LIKE 'Com%'");
    const counted = (names: RegExp): string => counters.filter(([name]) => names.test(name)).join();
    const parts: unknown[] = [this.countDoubts(counted(WRITING_STATEMENTS)), counted(EMPTYING_STATEMENTS)];
    for (const schema of this.schemas.keys()) {
      const times = await readTimes(session, schema);
      const { digest } = await this.refresh(session, schema, counted(SCHEMA_STATEMENTS) + times.created);
      parts.push(digest, times.created, times.updated);
    }
    return digestOf(parts);
  }

  /** As of the last `version`, unless a schema is new. */
  async catalog(session: Session, named: readonly string[]): Promise<Catalog> {
    const { syntax, defaultSchema, caseSensitiveTables, server, onlyFullGroupBy } = session;
    const traits = { syntax, defaultSchema, caseSensitiveTables, server, onlyFullGroupBy };
    const spelt = (name: string): string =>
      caseSensitiveTables || name.toLowerCase() !== defaultSchema?.toLowerCase() ? name : defaultSchema;
    const names = [...new Set([defaultSchema ?? [], named.map(spelt)].flat())];
    names.forEach((name) => this.watch(name));
    if (names.some((name) => !this.schemas.get(name))) await this.version(session);
    const key = JSON.stringify([traits, names]);
    const contents = names.map((name) => this.schemas.get(name)!.contents);
    if (!this.catalogs.has(key)) {
      const tables = contents.flatMap((schema) => schema.tables);
      const storedFunctions = contents.flatMap((schema) => schema.storedFunctions);
      this.catalogs.set(key, { ...traits, tables, storedFunctions });
    }
    return this.catalogs.get(key)!;
  }

  private watch(schema: string): void {
    if (!this.schemas.has(schema)) this.schemas.set(schema, undefined);
  }

  private async refresh(session: Session, schema: string, hint: string): Promise<WatchedSchema> {
    const known = this.schemas.get(schema);
    if (known?.hint === hint) return known;
    const contents = await readSchema(session, schema);
    const digest = digestOf(contents);
    if (known?.digest === digest) return Object.assign(known, { hint });
    const watched = { hint, contents, digest };
    this.schemas.set(schema, watched);
    this.catalogs.clear();
    return watched;
  }

  /** Some engines keep no times, and a view may read other schemas. So in time any write counts as one. */
  private countDoubts(writes: string): number {
    const { count, since } = this.doubts;
    this.doubts.writes ??= writes;
    const unchanged = writes !== '' && writes === this.doubts.writes;
    if (!unchanged && performance.now() - since > DOUBT_MILLISECONDS) {
      this.doubts = { count: count + 1, since: performance.now(), writes };
    }
    return this.doubts.count;
  }
}

/** Times count whole seconds. While one is that recent it could hide another write, so it never repeats. */
async function readTimes(session: Session, schema: string): Promise<{ created: string; updated: string }> {
  const recent = (time: string): string => `ABS(TIMESTAMPDIFF(SECOND, ${time}, NOW())) <= 1`;
  const rows = await session.texts(
    `SELECT TABLE_NAME, CREATE_TIME, ${recent('CREATE_TIME')}, UPDATE_TIME, ${recent('UPDATE_TIME')}
     FROM information_schema.TABLES WHERE TABLE_SCHEMA = ${session.literal(schema)} ORDER BY TABLE_NAME`,
  );
  const stamp = (at: number): string =>
    rows.some((row) => row[at + 1] === '1') ? randomUUID() : digestOf(rows.map((row) => [row[0], row[at]]));
  return { created: stamp(1), updated: stamp(3) };
}

function digestOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('base64url');
}

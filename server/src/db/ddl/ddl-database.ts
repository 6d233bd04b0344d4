import { createHash } from 'node:crypto';
import { fileStamp } from '../../config/file-stamp';
import { listSchemaFiles, type SchemaFiles } from '../../config/schema-files';
import type { Budget } from '../../core/budget';
import type { Catalog, Dialect } from '../../core/catalog';
import type { DdlSpec } from '../../core/connection';
import { DatabaseUnavailable, Refusal } from '../../core/errors';
import type { Database } from '../database';
import { replayCatalog } from './catalog';

export async function openDdl(spec: DdlSpec): Promise<Database> {
  const database = new DdlDatabase(spec);
  await database.version();
  return database;
}

/** A schema with no rows, which `version` replays again if one of its files has changed. */
class DdlDatabase implements Database {
  private state?: { version: string; catalog: Catalog };

  constructor(private readonly spec: DdlSpec) {}

  get dialect(): Dialect {
    return this.state!.catalog.syntax.dialect;
  }

  async catalog(): Promise<Catalog> {
    return this.state!.catalog;
  }

  async version(): Promise<string> {
    try {
      const files = listSchemaFiles(this.spec.paths, this.spec.writtenFor);
      const version = versionOf(files);
      const catalog =
        this.state?.version === version ? this.state.catalog : await replayCatalog(this.spec, files);
      this.state = { version, catalog };
      return version;
    } catch (error) {
      throw error instanceof Refusal ? new DatabaseUnavailable(error.message) : error;
    }
  }

  snapshot<T>(_budget: Budget, work: (version: string) => Promise<T>): Promise<T> {
    return work(this.state!.version);
  }

  async estimate(): Promise<{ rows: number; bytes: number }> {
    return { rows: 0, bytes: 0 };
  }

  read = async (): Promise<never> => noRows();
  lookUp = async (): Promise<never> => noRows();
  query = async (): Promise<never> => noRows();
  matchKeys = noRows;
  identityTerms = noRows;

  async close(): Promise<void> {}
}

function versionOf({ replayed, manifests }: SchemaFiles): string {
  const hash = createHash('sha256');
  for (const file of [...replayed.map(({ file }) => file), ...manifests])
    hash.update(`${file} ${fileStamp(file)}\n`);
  return hash.digest('base64');
}

function noRows(): never {
  throw new Refusal('this needs rows, and only the schema is known; use a database');
}

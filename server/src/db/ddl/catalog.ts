// From files of DDL to a catalog.
import path from 'node:path';
import { hasCodeMigrationsBeside } from '../../config/code-migrations';
import { dialectOfManifest, dialectOfName, dialectOfText } from '../../config/schema-dialect';
import type { SchemaFiles } from '../../config/schema-files';
import { readTextFile } from '../../config/text-file';
import type { Dialect } from '../../core/catalog';
import type { DdlSpec } from '../../core/connection';
import { Refusal } from '../../core/errors';
import type { ReplayedCatalog } from '../../core/replayed';
import { withoutRows } from '../../sql/dump';
import { TEMPORARY } from './model';
import { mysqlCatalogOf } from './mysql-catalog';
import type { SchemaText } from './replay';
import { replayConsistently } from './snapshots';
import { sqliteCatalogOf } from './sqlite-catalog';
import { upSteps } from './up-steps';

/** How much of each file shows its dialect. */
const SAMPLE = 50_000;

/** Throws a Refusal if the files make no table. */
export async function replayCatalog(spec: DdlSpec, files: SchemaFiles): Promise<ReplayedCatalog> {
  const texts = files.replayed.map(({ file, role }) => ({ file, role, text: upSteps(read(file), file) }));
  const dialect = spec.writtenFor ?? inferDialect(spec, files, texts);
  const { schema, problems, hasGaps } = replayConsistently(texts, dialect);
  const tables = schema.tables.filter((table) => table.schema !== TEMPORARY);
  if (tables.length === 0) {
    const cause = problems.slice(0, 1).map(({ place, reason }) => `; ${place.file}:${place.line}: ${reason}`);
    throw new Refusal(`${spec.paths.join(', ')} makes no table${cause.join()}`);
  }
  return {
    ...(dialect === 'mysql' ? mysqlCatalogOf(schema) : await sqliteCatalogOf(schema)),
    schemaOnly: true,
    files: files.all,
    declarations: tables.map(({ name, place, columns }) => ({
      name,
      place,
      columns: columns.map(({ name, place }) => ({ name, place })),
    })),
    problems,
    mayLackNames: hasGaps || spec.paths.some(hasCodeMigrationsBeside),
  };
}

function read(file: string): string {
  return readTextFile(file, undefined, withoutRows).text;
}

function inferDialect({ paths }: DdlSpec, { manifests }: SchemaFiles, texts: readonly SchemaText[]): Dialect {
  const sample = texts.flatMap(({ role, text }) => (role === 'code' ? [] : text.slice(0, SAMPLE)));
  const dialect =
    dialectOfManifest(manifests.map(read).join('\n')) ??
    dialectOfName(path.basename(paths[0]), 'whole') ??
    dialectOfText(sample.join('\n')) ??
    dialectOfName(paths[0].split(path.sep).slice(-2).join('/'), 'part') ??
    'sqlite';
  if (dialect !== 'postgres') return dialect;
  throw new Refusal(
    `${paths.join(', ')} is written for PostgreSQL; if it is for SQLite or MySQL, set the dialect`,
  );
}

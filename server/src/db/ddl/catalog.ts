// From files of DDL to a catalog.
import path from 'node:path';
import { hasCodeMigrationsBeside } from '../../config/code-migrations';
import { dialectOfManifest, dialectOfName, dialectOfText } from '../../config/schema-dialect';
import type { SchemaFiles } from '../../config/schema-files';
import { readTextFile } from '../../config/text-file';
import type { DdlSpec } from '../../core/connection';
import { Refusal } from '../../core/errors';
import type { ReplayedCatalog } from '../../core/replayed';
import { withoutRows } from '../../sql/dump';
import { TEMPORARY } from './model';
import { mysqlCatalogOf } from './mysql-catalog';
import type { Replay, SchemaText } from './replay';
import { replayConsistently } from './snapshots';
import { sqliteCatalogOf } from './sqlite-catalog';
import { upSteps } from './up-steps';

/** How much of each file shows its dialect. */
const SAMPLE = 50_000;

/** Throws a Refusal if the files make no table. */
export async function replayCatalog(spec: DdlSpec, files: SchemaFiles): Promise<ReplayedCatalog> {
  const texts = files.replayed.map(({ file, role }) => ({ file, role, text: upSteps(read(file), file) }));
  const { schema, problems, hasGaps } = replayInItsDialect(spec, files, texts);
  const tables = schema.tables.filter((table) => table.schema !== TEMPORARY);
  if (tables.length === 0) {
    const cause = problems.slice(0, 1).map(({ place, reason }) => `; ${place.file}:${place.line}: ${reason}`);
    throw new Refusal(`${spec.paths.join(', ')} makes no table${cause.join()}`);
  }
  const isQueries = ({ role, text }: SchemaText): boolean =>
    role === 'unordered' && !/\b(?:CREATE|ALTER|DROP)\s/i.test(text);
  const queryFiles = new Set(texts.filter(isQueries).map(({ file }) => file));
  return {
    ...(schema.dialect === 'mysql' ? mysqlCatalogOf(schema) : await sqliteCatalogOf(schema)),
    schemaOnly: true,
    files: files.all.filter((file) => !queryFiles.has(file)),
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

function replayInItsDialect({ paths, writtenFor }: DdlSpec, files: SchemaFiles, texts: SchemaText[]): Replay {
  const sample = (): string =>
    texts.map(({ role, text }) => (role === 'code' ? '' : text.slice(0, SAMPLE))).join('\n');
  const stated =
    writtenFor ??
    dialectOfManifest(files.manifests.map(read).join('\n')) ??
    dialectOfName(path.basename(paths[0]), 'whole');
  const dialect =
    stated ??
    dialectOfText(sample()) ??
    dialectOfName(paths[0].split(path.sep).slice(-2).join('/'), 'part') ??
    'sqlite';
  if (dialect === 'postgres') {
    throw new Refusal(
      `${paths.join(', ')} is written for PostgreSQL; if it is for SQLite or MySQL, set the dialect`,
    );
  }
  const replay = replayConsistently(texts, dialect);
  if (stated || replay.problems.length === 0 || dialect === 'mysql') return replay;
  // Plain DDL may show that it is MySQL's only by what SQLite cannot do. SQLite's own words fail there in turn.
  const other = replayConsistently(texts, 'mysql');
  return other.problems.length === 0 ? other : replay;
}

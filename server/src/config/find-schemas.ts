// Which of a project's files are its schema or its migrations.
import path from 'node:path';
import { groupBy } from '../core/collections';
import { codeMigrationsAdvice, isCodeMigration } from './code-migrations';
import { dialectOfName, dialectOfText } from './schema-dialect';
import { DDL_FILE, versionOf } from './schema-files';
import { readStart } from './text-file';

const SCHEMA_FOLDER = /migrat|^(?:schemas?|ddl|drizzle|sqldelight|evolutions)$/i;
const SCHEMA_FILE =
  /(?:^|[-_.])(?:schema|structure|ddl|tables|dump|init|create|install|setup|database|db|sqlite3?|mysql|mariadb)[-_.]/i;
/** Folders in which any file that makes tables is a schema. */
const DATABASE_FOLDER = /^(?:db|database|sql)$/i;
const SAMPLE = { files: 30, bytes: 2 ** 15 };

interface FoundSchema {
  root: string;
  problem?: string;
}

export function mayBeSchemaPart(file: string): boolean {
  return DDL_FILE.test(file) || isCodeMigration(file);
}

/** Each root is a file or a folder that can stand for a database. `files` are those under `folder`. */
export function findSchemas(folder: string, files: readonly string[]): FoundSchema[] {
  const groups = groupBy(files.filter(mayBeSchemaPart), (file) => schemaRootOf(path.relative(folder, file)));
  const schemas = [...groups].flatMap(([name, parts]): FoundSchema | [] => {
    if (name === undefined || dialectOfName(name, 'part') === 'postgres') return [];
    const root = path.join(folder, name);
    const ddl = parts.filter((file) => DDL_FILE.test(file));
    if (ddl.length === 0)
      return /migrat/i.test(name) ? { root, problem: codeMigrationsAdvice(name, parts) } : [];
    const sample = [...ddl.slice(0, SAMPLE.files), ...ddl.slice(SAMPLE.files).slice(-SAMPLE.files)]
      .map((file) => readStart(file, SAMPLE.bytes).toString('latin1').replaceAll('\0', ''))
      .join('\n');
    return /\bCREATE\s+TABLE\b/i.test(sample) && dialectOfText(sample) !== 'postgres' ? { root } : [];
  });
  const usable = schemas.filter(({ problem }) => !problem);
  // A folder is replayed with all that it holds.
  const isInFolder = ({ root }: FoundSchema): boolean =>
    DDL_FILE.test(root) && usable.some((other) => other.root === path.dirname(root));
  // Django has migrations in every app, and the advice is needed once.
  return [
    ...usable.filter((schema) => !isInFolder(schema)),
    ...schemas.filter(({ problem }) => problem).slice(0, 1),
  ];
}

/** The schema that a file would be part of. Both count from the folder that is searched. */
export function schemaRootOf(file: string): string | undefined {
  const folders = file.split(path.sep);
  const name = folders.pop()!;
  const isVersion = (part: string): boolean => /^v?\d/i.test(part) && versionOf(part).length > 0;
  const own = folders.slice(0, folders.findLastIndex((part) => !isVersion(part)) + 1);
  const last = own.findLastIndex((part) => SCHEMA_FOLDER.test(part));
  if (/\.sqm?$/i.test(name)) return path.join(...own.slice(0, own.indexOf('sqldelight') + 1 || undefined));
  if (last >= 0) {
    const dialect = own.findIndex((part, at) => at > last && dialectOfName(part, 'whole'));
    return path.join(...own.slice(0, Math.max(last, dialect) + 1));
  }
  if (!DDL_FILE.test(name)) return undefined;
  // Numbered files at the top of a project are as often a course's exercises.
  if (own.length > 0 && (isVersion(name) || own.length < folders.length)) return path.join(...own);
  return SCHEMA_FILE.test(name) || DATABASE_FOLDER.test(own.at(-1) ?? '') ? file : undefined;
}

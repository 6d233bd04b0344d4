// Migrations that are programs, which only their own tool can run.
import path from 'node:path';
import { walk } from './walk';

/** By the ending of a migration's name: how its tool writes the schema as SQL. */
const TOOLS: [RegExp, string][] = [
  [/\.rb$/, 'in Rails, db/structure.sql with schema_format = :sql'],
  [/\.py$/, 'in Django, the output of manage.py sqlmigrate'],
  [/\.php$/, 'in Laravel, the file of artisan schema:dump'],
  [/\.prisma$/, 'in Prisma, the folder prisma/migrations'],
];

/** A program whose name begins with a version, as Rails, Django, Knex, goose, Flyway and Doctrine write them. */
export function isCodeMigration(file: string): boolean {
  const name = path.basename(file);
  return (
    /^(?:\d{2}|\d[-_]|V\d[\d._]*__|v\d+(?=\.)|(?:Version|Migration)\d).*\.(?:rb|py|[cm]?[jt]s|php|go|java|kt|cs|rs|exs)$/.test(
      name,
    ) && !/[._](?:test|spec|d)\.\w+$/.test(name)
  );
}

/** Such a schema file may be only what the migrations start from. */
export function hasCodeMigrationsBeside(file: string): boolean {
  const folders = ['migrations', 'migrate'].map((name) => path.join(path.dirname(file), name));
  return folders.some((folder) => [...walk(folder, 1, () => true)].some(isCodeMigration));
}

export function codeMigrationsAdvice(place: string, files: readonly string[]): string {
  const example =
    TOOLS.find(([ending]) => ending.test(files[0]))?.[1] ?? 'from mysqldump --no-data or sqlite3 .schema';
  return (
    `the schema in ${place} is code, which jedi-sql does not run; ` +
    `use a database that it has been applied to, or a dump of its schema (${example})`
  );
}

// Which files make up a schema, and in what order their tool would run them.
import fs from 'node:fs';
import path from 'node:path';
import { fieldsOf } from '../core/collections';
import { Refusal } from '../core/errors';
import { codeMigrationsAdvice, isCodeMigration } from './code-migrations';
import { dialectOfName } from './schema-dialect';
import { fileProblem } from './text-file';
import { walk } from './walk';
import type { Dialect } from '../core/catalog';

export interface SchemaFile {
  file: string;
  /** A step has its place in a sequence; so has `code`, a step that only its tool can run. */
  role: 'step' | 'code' | 'unordered';
}

export interface SchemaFiles {
  /** What is replayed, in order. */
  replayed: SchemaFile[];
  /** Every file of DDL there, also those that are passed over. */
  all: string[];
  /** Files in which a tool says what it writes for, or in what order. */
  manifests: string[];
}

export const DDL_FILE = /\.(?:sql|ddl|sqm?)$/i;
const MANIFEST = /^(?:_journal\.json|migration_lock\.toml|sqlc\.(?:ya?ml|json))$/;
const DEEPEST = 12;

/** Throws a Refusal where a path holds no DDL. */
export function listSchemaFiles(paths: readonly string[], dialect?: Dialect): SchemaFiles {
  const parts = paths.map((root) => listPath(root, dialect));
  return {
    replayed: parts.flatMap((part) => part.replayed),
    all: parts.flatMap((part) => part.all),
    manifests: parts.flatMap((part) => part.manifests),
  };
}

function listPath(root: string, dialect: Dialect | undefined): SchemaFiles {
  if (!isFolder(root)) {
    if (/\.(?:rb|py|[cm]?[jt]s|php|prisma)$/i.test(root))
      throw new Refusal(codeMigrationsAdvice(root, [root]));
    return { replayed: [{ file: root, role: 'step' }], all: [root], manifests: [] };
  }
  const found = ownDialectOnly(root, [...walk(root, DEEPEST, (name) => !name.startsWith('.'))], dialect);
  const all = found.filter((file) => DDL_FILE.test(file) && !path.basename(file).startsWith('.'));
  const manifests = found.filter((file) => MANIFEST.test(path.basename(file)));
  const code = found.filter(isCodeMigration);
  if (all.length === 0) {
    throw new Refusal(code.length > 0 ? codeMigrationsAdvice(root, code) : `${root} holds no .sql file`);
  }
  const upward = withoutDownSteps(root, all);
  const replayed =
    inJournalOrder(manifests) ??
    inDelightOrder(upward) ??
    inFlywayOrder([...upward, ...code]) ??
    inVersionOrder(root, [...upward, ...code]);
  return { replayed, all, manifests };
}

function isFolder(root: string): boolean {
  try {
    return fs.statSync(root).isDirectory();
  } catch (error) {
    throw new Refusal(`cannot read ${root}: ${fileProblem(error)}`);
  }
}

/** Projects that serve several databases keep a folder, or a file, for each. */
function ownDialectOnly(root: string, files: string[], wanted: Dialect | undefined): string[] {
  const labelOf = (file: string): string | undefined => {
    const name = path.relative(root, file);
    // A migration such as 4_mysql_quirk.sql is one for all.
    return dialectOfName(name, /\d/.test(name) ? 'whole' : 'part');
  };
  const labels = new Set(files.filter((file) => DDL_FILE.test(file)).flatMap((file) => labelOf(file) ?? []));
  if (labels.size < 2) return files;
  if (!wanted && labels.has('sqlite') && labels.has('mysql')) {
    throw new Refusal(`${root} holds DDL for both SQLite and MySQL: name one's folder, or set the dialect`);
  }
  const own = wanted ?? (labels.has('mysql') ? 'mysql' : 'sqlite');
  return files.filter((file) => (labelOf(file) ?? own) === own);
}

const DOWN_STEP = /(?:^|[/.])(?:down|downgrade|undo|rollback|revert)[/.]|(?:^|\/)U\d[\d._]*__[^/]*$/i;

function withoutDownSteps(root: string, files: string[]): string[] {
  const present = new Set(files);
  // A name such as 7_count_down.sql is a down step only beside its twin.
  const hasUpTwin = (file: string): boolean =>
    /[-_]down\.\w+$/.test(file) && present.has(file.replace(/down(?=\.\w+$)/, 'up'));
  return files.filter((file) => !DOWN_STEP.test(partsOf(root, file).join('/')) && !hasUpTwin(file));
}

/** Drizzle runs what its journal lists, and nothing else. */
function inJournalOrder(manifests: string[]): SchemaFile[] | undefined {
  const journals = manifests.filter((file) => path.basename(file) === '_journal.json');
  if (journals.length !== 1) return undefined;
  try {
    const { entries } = JSON.parse(fs.readFileSync(journals[0], 'utf8').trim());
    return (entries as unknown[]).map((entry) =>
      stepOf(path.join(journals[0], '..', '..', `${path.basename(fieldsOf(entry).tag as string)}.sql`)),
    );
  } catch {
    throw new Refusal(`${journals[0]} is not a valid Drizzle journal, so the migrations have no order`);
  }
}

/** SQLDelight's .sq files hold the present schema, unless the project derives it from its .sqm files. */
function inDelightOrder(files: string[]): SchemaFile[] | undefined {
  const current = files.filter((file) => /\.sq$/i.test(file)).sort();
  if (current.length === 0) return undefined;
  const hasTables = current.some((file) => /^\s*CREATE\s+TABLE\b/im.test(fs.readFileSync(file, 'utf8')));
  const numberOf = (file: string): string[] => path.basename(file).match(/\d+/g) ?? [];
  const steps = hasTables ? [] : files.filter((file) => /\.sqm$/i.test(file));
  if (!hasTables && steps.length === 0) return undefined;
  return [
    ...steps.sort((a, b) => compareVersions(numberOf(a), numberOf(b))).map(stepOf),
    ...current.map((file): SchemaFile => ({ file, role: 'unordered' })),
  ];
}

/** The latest baseline, the versions after it whatever their folders, and then the repeatable ones. */
function inFlywayOrder(files: string[]): SchemaFile[] | undefined {
  const versioned = (prefix: string): { file: string; version: string[] }[] =>
    files
      .flatMap((file) => {
        const parts = /^([VB])(\d+(?:[._]\d+)*)(?:__|\.\w+$)/.exec(path.basename(file));
        return parts?.[1] === prefix ? { file, version: parts[2].split(/[._]/) } : [];
      })
      .sort((a, b) => compareVersions(a.version, b.version));
  const baseline = versioned('B').slice(-1);
  const later = versioned('V').filter(({ version }) =>
    baseline.every((base) => compareVersions(version, base.version) > 0),
  );
  if (baseline.length + later.length === 0) return undefined;
  const repeatable = files
    .filter((file) => path.basename(file).startsWith('R__'))
    .sort((a, b) => compareTexts(path.basename(a), path.basename(b)));
  return [...[...baseline, ...later].map(({ file }) => file), ...repeatable].map(stepOf);
}

/** Files with no version come first, since migrations may build on them. */
function inVersionOrder(root: string, files: string[]): SchemaFile[] {
  const versions = new Map(files.map((file) => [file, partsOf(root, file).flatMap(versionOf)]));
  return files
    .sort((a, b) => compareVersions(versions.get(a)!, versions.get(b)!) || compareTexts(a, b))
    .map((file) => (versions.get(file)!.length > 0 ? stepOf(file) : { file, role: 'unordered' }));
}

/** The numbers that begin a name, or end it as in patch-12.sql. A date is one number however it is written. */
export function versionOf(name: string): string[] {
  const joined = name.replace(/^(\d{4})[-_](\d\d)[-_](\d\d)(?:[-_](\d{6}))?(?!\d)/, '$1$2$3$4');
  const numbers = /^v?\d+(?:[-._]\d+(?![a-z\d]))*|(?<=[-_])v?\d+(?:[-._]\d+)*(?=(?:[-._]up)?\.[a-z]+$)/i.exec(
    joined,
  );
  const version = numbers?.[0].match(/\d+/g) ?? [];
  // A day sorts with the timestamps of that day.
  return version.map((part, index) =>
    index === 0 && /^20\d{6,11}$/.test(part) ? part.padEnd(14, '0') : part,
  );
}

function compareVersions(one: readonly string[], other: readonly string[]): number {
  for (let index = 0; index < Math.min(one.length, other.length); index++) {
    const width = Math.max(one[index].length, other[index].length);
    const order = compareTexts(one[index].padStart(width, '0'), other[index].padStart(width, '0'));
    if (order !== 0) return order;
  }
  return one.length - other.length;
}

function compareTexts(one: string, other: string): number {
  return one < other ? -1 : Number(one > other);
}

function stepOf(file: string): SchemaFile {
  return { file, role: DDL_FILE.test(file) ? 'step' : 'code' };
}

function partsOf(root: string, file: string): string[] {
  return file.slice(root.length).split(path.sep).filter(Boolean);
}

// The databases and schemas that a folder holds, for the editor and the command line alike.
import fs from 'node:fs';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { Refusal } from '../core/errors';
import { ENV_FILE, entryOfEnvFile } from './dotenv';
import { isSqliteEntry, type ConnectionEntry } from './entries';
import { findSchemas, mayBeSchemaPart, schemaRootOf } from './find-schemas';
import { readStart } from './text-file';
import { walk } from './walk';

export interface Found {
  /** Its path from the folder, with forward slashes. A server has that of its .env file. */
  name: string;
  entry: ConnectionEntry;
  /** The name of the .env file that leads to it. */
  namedIn?: string;
  /** Why it cannot be used. */
  problem?: string;
}

export const DATABASE_EXTENSIONS = ['db', 'db3', 's3db', 'sqlite', 'sqlite3'];
export const SEARCH_DEPTH = 10;

const HEADER = 'SQLite format 3\0';
const MOST_OF_A_KIND = 20;
const SEARCH_MILLISECONDS = 10_000;
const SLICE_MILLISECONDS = 8;
/** Where tools keep databases of their own, or copies of the project. */
const TOOL_FOLDER =
  /^(?:\.(?:cache|\w+_cache|cargo|gradle|idea|m2|next|npm|nuxt|nx|pnpm-store|rustup|svelte-kit|terraform|tox|turbo|venv|vs|vscode-test|yarn)|venv|vendor)$/;

/** Looks at most `depth` folders down, the nearest first. It opens no database and contacts no server. */
export async function discover(folder: string, depth: number): Promise<Found[]> {
  const files = await filesOfInterest(folder, depth);
  const nameOf = (file: string): string => path.relative(folder, file).split(path.sep).join('/') || '.';
  const databases = new Map<string, Found>();
  const addDatabase = (file: string, namedIn?: string): void => {
    if (readStart(file, HEADER.length).toString('latin1') !== HEADER) return;
    const real = fs.realpathSync.native(file);
    if (!databases.has(real)) databases.set(real, { name: nameOf(file), entry: { path: file }, namedIn });
  };
  const servers: Found[] = [];
  for (const file of files.filter((file) => ENV_FILE.test(path.basename(file)))) {
    const entry = usableEntryOf(file);
    if (entry && isSqliteEntry(entry)) addDatabase(entry.path, nameOf(file));
    else if (entry) servers.push({ name: nameOf(file), entry, namedIn: nameOf(file) });
  }
  for (const file of files.filter(mayBeDatabase)) if (databases.size < MOST_OF_A_KIND) addDatabase(file);
  const schemas = findSchemas(folder, files).map(({ root, problem }) => ({
    name: nameOf(root),
    entry: { schema: root },
    problem,
  }));
  return [[...databases.values()], schemas, servers].flatMap((kind) => kind.slice(0, MOST_OF_A_KIND));
}

/** Whether a search that gave `found` could end differently now that this file is made, changed or deleted. */
export function outdates(file: string, folder: string, found: readonly Found[]): boolean {
  if (!mayBeSchemaPart(file)) return isOfInterest(file);
  const root = schemaRootOf(path.relative(folder, file));
  if (root === undefined) return false;
  const isKnown = ({ name, problem }: Found): boolean => !problem && path.normalize(name) === root;
  return !found.some(isKnown) || !fs.existsSync(file);
}

function isOfInterest(file: string): boolean {
  return mayBeDatabase(file) || ENV_FILE.test(path.basename(file)) || mayBeSchemaPart(file);
}

async function filesOfInterest(folder: string, depth: number): Promise<string[]> {
  const files: string[] = [];
  const began = performance.now();
  let sliceStart = began;
  for (const file of walk(folder, depth, (name) => !TOOL_FOLDER.test(name))) {
    if (isOfInterest(file)) files.push(file);
    if (performance.now() - sliceStart < SLICE_MILLISECONDS) continue;
    await setImmediate();
    sliceStart = performance.now();
    if (sliceStart - began > SEARCH_MILLISECONDS) break;
  }
  const levels = (file: string): number => file.split(path.sep).length;
  return files.sort().sort((a, b) => levels(a) - levels(b));
}

function mayBeDatabase(file: string): boolean {
  return DATABASE_EXTENSIONS.includes(path.extname(file).slice(1).toLowerCase());
}

function usableEntryOf(envFile: string): ConnectionEntry | undefined {
  try {
    return entryOfEnvFile(envFile);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

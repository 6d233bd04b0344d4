import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { obtain } from '../../core/collections';
import { DatabaseUnavailable, messageOf, Refusal } from '../../core/errors';
import { foldAscii } from '../../core/tables';
import { type Driver, loadBuiltIn } from './driver';
import { keepsChanging, Locked } from './errors';
import { type Access, type Effort, SqliteFile } from './file';
import { type FileState, isUnchanged, logIndexStamp, settledState } from './file-state';
import { OpenFiles } from './open-files';

/** How long a lock or constant writes are waited out. */
const PATIENCE_MILLISECONDS = 1000;
const PAUSE_MILLISECONDS = 10;
/** A file that was written this recently, and is empty or broken, may be in the middle of being overwritten. */
const YOUNG_MILLISECONDS = 500;
/** An open handle stops others from deleting a file on Windows. A copy is in nobody's way, and dear to make. */
const IDLE_MILLISECONDS = { 'in place': 3000, copy: 60_000 };
/** SQLite's own limit. */
const MOST_ATTACHED = 10;

/** A database and the files that are attached to it. They are open only while in use. */
export class FileSet {
  private readonly main: SqliteFile;
  /** Every file that was ever attached, by its path. */
  private readonly others = new Map<string, SqliteFile>();
  /** By schema, the latest last. */
  private readonly attached = new Map<string, SqliteFile>();
  private kept?: OpenFiles;
  private idleTimer?: NodeJS.Timeout;
  private hasChangedDriver = false;

  constructor(
    readonly path: string,
    private driver: Driver,
  ) {
    this.main = new SqliteFile(path, driver);
  }

  /** Takes entries of the form `schema=file`, and returns their schemas. Each stays until its name is used again. */
  attach(entries: readonly string[]): string[] {
    const schemas = new Map<string, string>();
    for (const entry of entries) {
      const [, schema, written] = /^([^=]+)=(.*)$/s.exec(entry) ?? [];
      if (!schema || /^(main|temp)$/i.test(schema)) continue;
      const file = locate(written, this.path);
      for (const old of this.attached.keys()) {
        if (foldAscii(old) === foldAscii(schema)) this.attached.delete(old);
      }
      this.attached.set(
        schema,
        obtain(this.others, file, () => new SqliteFile(file, this.driver)),
      );
      schemas.set(foldAscii(schema), schema);
    }
    for (const schema of [...this.attached.keys()].slice(0, -MOST_ATTACHED)) this.attached.delete(schema);
    return [...schemas.values()];
  }

  /** Built from the files' stamps, so that two processes agree on it while nothing changes. */
  version(): string {
    return [versionOf(settledState(this.path)), ...[...this.others.values()].map(versionOrProblem)].join();
  }

  /** The version that `open` would give now. It also tells which file has which name. */
  versionAsAttached(): string {
    const others = [...this.attached].map(([schema, file]) => [schema, file.path, versionOrProblem(file)]);
    return [versionOf(settledState(this.path)), ...others.sort()].join();
  }

  /** A connection to the files as they are now, until `release`. */
  async open(prefersCopy: boolean): Promise<OpenFiles> {
    clearTimeout(this.idleTimer);
    for (const start = performance.now(); ; await sleep(PAUSE_MILLISECONDS)) {
      const version = this.versionAsAttached();
      if (this.kept?.version === version && !prefersCopy) return this.kept;
      this.close();
      const isLastTry = performance.now() - start > PATIENCE_MILLISECONDS;
      const files = this.tryOpen(version, { prefersCopy, isLastTry });
      if (!files) continue;
      this.kept = files;
      if (!(await this.changeDriverFor(files))) return files;
      this.close();
    }
  }

  release(): void {
    const kinds = this.kept?.kinds ?? [];
    if (kinds.includes('beside the application')) return this.close();
    const idle = IDLE_MILLISECONDS[kinds.includes('in place') ? 'in place' : 'copy'];
    this.idleTimer = setTimeout(() => this.close(), idle).unref();
  }

  close(): void {
    clearTimeout(this.idleTimer);
    this.kept?.close();
    this.kept = undefined;
  }

  private tryOpen(version: string, effort: Effort): OpenFiles | undefined {
    const files = new OpenFiles(version, this.driver);
    const add = (schema: string, file: SqliteFile): boolean => {
      const state = settledState(file.path);
      const isAdded = addWhenWhole(file, state, effort, (access) => files.add(schema, file.path, access));
      // What was opened may be newer than the version, and must then share no cached results with it.
      if (isAdded && !(isUnchanged(state) && version.includes(stampsOf(state)))) files.version = randomUUID();
      return isAdded;
    };
    const addAttached = ([schema, file]: [string, SqliteFile]): boolean => {
      try {
        return add(schema, file);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        files.unreadable.push({ name: schema, problem: error.message });
        // A lock can go without a trace in the file's stamps.
        if (error instanceof Locked) files.version = randomUUID();
        return true;
      }
    };
    let isOpen = false;
    try {
      isOpen = add('main', this.main) && [...this.attached].every(addAttached);
      return isOpen ? files : undefined;
    } finally {
      if (!isOpen) files.close();
    }
  }

  /** Only Node's own SQLite can read the views that have a "string" in double quotes. */
  private async changeDriverFor(files: OpenFiles): Promise<boolean> {
    if (!files.needsDoubleQuotedStrings || this.hasChangedDriver) return false;
    this.hasChangedDriver = true;
    const driver = await loadBuiltIn({ doubleQuotedStrings: true }).catch(() => undefined);
    if (driver) this.driver = driver;
    return driver !== undefined;
  }
}

/** False if it is worth trying again in a moment. */
function addWhenWhole(
  file: SqliteFile,
  state: FileState,
  effort: Effort,
  add: (access: Access) => void,
): boolean {
  const mayBeHalfWritten = state.age < YOUNG_MILLISECONDS && !effort.isLastTry;
  try {
    const access = state.bytes === 0 && mayBeHalfWritten ? undefined : file.access(state, effort);
    if (access) add(access);
    else if (effort.isLastTry) throw keepsChanging(file.path);
    return access !== undefined;
  } catch (error) {
    if (!(error instanceof DatabaseUnavailable)) throw error;
    const hasChanged = !isUnchanged(state);
    if (!effort.isLastTry && (error instanceof Locked || mayBeHalfWritten || hasChanged)) return false;
    throw hasChanged ? keepsChanging(file.path) : error;
  }
}

function stampsOf({ main, log }: FileState): string {
  return `${main}/${log}/`;
}

function versionOf(state: FileState): string {
  return stampsOf(state) + (state.isQuiet ? logIndexStamp(state) : randomUUID());
}

function versionOrProblem(file: SqliteFile): string {
  try {
    return versionOf(settledState(file.path));
  } catch (error) {
    return messageOf(error);
  }
}

/** SQLite counts from the folder of whoever runs the script, which can only be guessed. */
function locate(written: string, main: string): string {
  const name = /^file:(?:\/\/(?=\/))?([^?]*)/.exec(written)?.[1].replaceAll('%20', ' ') ?? written;
  const places = [path.dirname(main), process.cwd()].map((folder) => path.resolve(folder, name));
  return places.find((place) => fs.existsSync(place)) ?? places[0];
}

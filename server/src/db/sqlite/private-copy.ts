import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const FOLDER = /^jedi-sql-copy-(\d+)-/;
const COMPARED_BYTES = 2 ** 20;

/** A database's files, copied to a temporary folder that only this user can open. */
export class PrivateCopy {
  readonly path: string;
  private readonly folder: string;

  constructor(private readonly original: string) {
    removeAbandonedCopies();
    this.folder = fs.mkdtempSync(path.join(os.tmpdir(), `jedi-sql-copy-${process.pid}-`));
    this.path = path.join(this.folder, 'copy');
  }

  add(suffix: '' | '-wal'): void {
    fs.copyFileSync(this.original + suffix, this.path + suffix, fs.constants.COPYFILE_FICLONE);
  }

  matchesOriginal(): boolean {
    const descriptors: number[] = [];
    try {
      for (const file of [this.original, this.path]) descriptors.push(fs.openSync(file, 'r'));
      const buffers = descriptors.map(() => Buffer.allocUnsafe(COMPARED_BYTES));
      for (;;) {
        const [a, b] = buffers.map((buffer, at) => buffer.subarray(0, fs.readSync(descriptors[at], buffer)));
        if (!a.equals(b)) return false;
        if (a.length === 0) return true;
      }
    } finally {
      for (const descriptor of descriptors) fs.closeSync(descriptor);
    }
  }

  /** Whoever has the files open can go on reading them, but on Windows, where they stay until they are closed. */
  remove(): void {
    removeIfPossible(this.folder);
  }
}

/** A process that is killed in the middle of copying leaves its folder behind. */
function removeAbandonedCopies(): void {
  for (const name of fs.readdirSync(os.tmpdir())) {
    const owner = FOLDER.exec(name)?.[1];
    if (owner && hasEnded(Number(owner))) removeIfPossible(path.join(os.tmpdir(), name));
  }
}

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

function removeIfPossible(folder: string): void {
  try {
    const isOurs = !process.getuid || fs.lstatSync(folder).uid === process.getuid();
    if (isOurs) fs.rmSync(folder, { recursive: true });
  } catch {
    // It is gone already, or a later copy will clear it away.
  }
}

import fs from 'node:fs';
import { fileStamp } from '../../config/file-stamp';

/** Notices a write without opening the database, and so also while the worker is busy or gone. */
export function sqliteStamp(file: string): string {
  let real = file;
  try {
    real = fs.realpathSync.native(file);
  } catch {
    // A missing file has the empty stamp.
  }
  return `${fileStamp(real)}/${fileStamp(`${real}-wal`)}`;
}

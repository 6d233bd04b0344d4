import fs from 'node:fs';

/** Differs after a file is written, replaced or deleted. An empty file counts as none. */
export function fileStamp(file: string): string {
  try {
    const { ino, size, mtimeNs } = fs.statSync(file, { bigint: true });
    return size === 0n ? '' : `${ino}:${size}:${mtimeNs}`;
  } catch {
    return '';
  }
}

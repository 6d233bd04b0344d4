import fs from 'node:fs';
import path from 'node:path';

/** Folders of other people's code, and of version control. */
const FOREIGN = /^(?:node_modules|site-packages|__pycache__|\.git|\.hg|\.svn)$/;

/**
 * The files at most `depth` folders below `root`, the nearest first. Symbolic links are followed after all else,
 * and no folder is entered twice, so a file is listed under its own path if it has one there.
 */
export function* walk(root: string, depth: number, enters: (name: string) => boolean): Iterable<string> {
  const entered = new Set<string>();
  const folders = [{ folder: root, level: 0 }];
  const linked: typeof folders = [];
  for (let next; (next = folders.shift() ?? linked.shift());) {
    const { folder, level } = next;
    for (const entry of entriesOf(folder, entered)) {
      const file = path.join(folder, entry.name);
      const target = entry.isSymbolicLink() ? targetOf(file) : entry;
      if (target?.isFile()) yield file;
      else if (target?.isDirectory() && level < depth && !FOREIGN.test(entry.name) && enters(entry.name)) {
        if (target === entry) folders.push({ folder: file, level: level + 1 });
        else if (!leadsAbove(file, root)) linked.push({ folder: file, level: level + 1 });
      }
    }
  }
}

function entriesOf(folder: string, entered: Set<string>): fs.Dirent[] {
  try {
    const real = fs.realpathSync.native(folder);
    if (entered.has(real)) return [];
    entered.add(real);
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function targetOf(link: string): fs.Stats | undefined {
  try {
    return fs.statSync(link);
  } catch {
    return undefined;
  }
}

/** A link to a folder that holds the root would bring in all the root's neighbours. */
function leadsAbove(link: string, root: string): boolean {
  return isInside(fs.realpathSync.native(root), fs.realpathSync.native(link));
}

export function isInside(file: string, folder: string): boolean {
  const relative = path.relative(folder, file);
  return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
}

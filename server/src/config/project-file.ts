// Finding the project file needs no parser, so a run without one never loads it.
import fs from 'node:fs';
import path from 'node:path';
import type { ConnectionEntry } from './entries';
import type { SettingsOverrides } from './settings';

export const PROJECT_FILE = 'jedi-sql.json';
export const PROJECT_VERSION = 1;

export interface Project {
  file: string;
  /** Where its relative paths count from. */
  folder: string;
  connections: Map<string, ConnectionEntry>;
  /** The one that it names as the default, or else its only one. */
  defaultConnection?: string;
  /** A folder on the command line stands for its program source too. */
  codeInFolders?: boolean;
  settings: SettingsOverrides;
}

/** The nearest project file in `folder` or above it, going no higher than `topFolder`. */
export function findProjectFile(folder: string, topFolder?: string): string | undefined {
  for (let current = path.resolve(folder); ; current = path.dirname(current)) {
    const file = path.join(current, PROJECT_FILE);
    if (fs.existsSync(file)) return file;
    const isTop = topFolder !== undefined && path.relative(topFolder, current) === '';
    if (isTop || current === path.dirname(current)) return undefined;
  }
}

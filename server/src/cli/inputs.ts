import fs from 'node:fs';
import path from 'node:path';
import { addAbortSignal } from 'node:stream';
import { decodeChunks, readTextFile, type DecodedText } from '../config/text-file';
import { LimitReached, Refusal } from '../core/errors';
import { isProgram, languageOfPath, PROGRAM_EXTENSIONS } from '../core/languages';
import type { Limits } from '../core/settings';
import { withoutRows } from '../sql/dump';

export interface Input {
  /** As it appears in the output. */
  label: string;
  /** Absent for standard input. */
  file?: string;
}

const STANDARD_INPUT: Input = { label: '<stdin>' };
const CODE = `**/*.{sq,${PROGRAM_EXTENSIONS.join()}}`;
const NOT_OWN_CODE = ['**/{node_modules,vendor,site-packages,dist,target}/**', '**/*.min.js'];
const NO_SQL = 'no SQL is given: name a file or folder, or pipe SQL in';

/** Expands folders and globs, keeping the order of the arguments. Without any, piped input is read. */
export async function findInputs(
  args: string[],
  wantsCodeIn: (folder: string) => Promise<boolean>,
): Promise<Input[]> {
  if (args.length === 0) {
    if (process.stdin.isTTY) throw new Refusal(NO_SQL);
    return [STANDARD_INPUT];
  }
  const inputs = new Map<string | undefined, Input>();
  const isExclusion = (arg: string): boolean => arg.startsWith('!') && !fs.existsSync(arg);
  for (const arg of args.filter((arg) => !isExclusion(arg))) {
    if (arg === '-') {
      inputs.set(undefined, STANDARD_INPUT);
      continue;
    }
    const labels = await filesOf(arg, wantsCodeIn);
    if (labels.length === 0)
      throw new Refusal(
        `no SQL file matches ${arg}${fs.existsSync(arg) ? '; --code reads program source too' : ''}`,
      );
    for (const label of labels) inputs.set(path.resolve(label), { label, file: path.resolve(label) });
  }
  for (const arg of args.filter(isExclusion)) {
    for (const label of await filesOf(arg.slice(1), async () => true)) inputs.delete(path.resolve(label));
  }
  if (inputs.size === 0) throw new Refusal('no SQL file is left after the exclusions');
  return [...inputs.values()];
}

export async function readInput(
  { label, file }: Input,
  limits: Limits,
  signal: AbortSignal,
): Promise<DecodedText> {
  const checkSize = (bytes: number): void => {
    if (bytes <= limits.fileMegabytes * 2 ** 20) return;
    throw new LimitReached(`${label} is larger than ${limits.fileMegabytes} MB`, 'fileMegabytes');
  };
  if (!file) return readPiped(checkSize, signal);
  return readTextFile(label, checkSize, isProgram(languageOfPath(file) ?? 'sql') ? undefined : withoutRows);
}

async function readPiped(checkSize: (bytes: number) => void, signal: AbortSignal): Promise<DecodedText> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of addAbortSignal(signal, process.stdin)) {
    checkSize((size += chunk.length));
    chunks.push(chunk);
  }
  // Forgetting the files in a CI script must not pass as a clean run.
  if (size === 0) throw new Refusal(NO_SQL);
  return decodeChunks(chunks, STANDARD_INPUT.label, withoutRows);
}

async function filesOf(arg: string, wantsCodeIn: (folder: string) => Promise<boolean>): Promise<string[]> {
  const exists = fs.existsSync(arg);
  if (exists ? !fs.statSync(arg).isDirectory() : !/[*?[{]/.test(arg)) return [arg];
  const { glob } = await import('tinyglobby');
  if (exists) {
    const options = { cwd: arg, caseSensitiveMatch: false };
    const files = await glob('**/*.sql', { ...options, ignore: ['**/node_modules/**'] });
    if (await wantsCodeIn(arg)) files.push(...(await glob(CODE, { ...options, ignore: NOT_OWN_CODE })));
    return files.sort().map((file) => path.join(arg, file));
  }
  const pattern = arg.replaceAll(path.sep, '/');
  const ignore = arg.includes('node_modules') ? [] : ['**/node_modules/**'];
  const files = await glob(pattern, { ignore, absolute: path.isAbsolute(arg), expandDirectories: false });
  return files.sort().map((file) => path.normalize(file));
}

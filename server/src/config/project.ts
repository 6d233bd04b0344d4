import path from 'node:path';
import { findNodeAtLocation, getNodeValue, parseTree, printParseErrorCode } from 'jsonc-parser';
import type { Node, ParseError } from 'jsonc-parser';
import { Refusal } from '../core/errors';
import { PROJECT_VERSION, type Project } from './project-file';
import { projectSchema } from './schema';
import { LineIndex, type Position } from './line-index';
import { readSmallFile } from './text-file';
import { Mistake, validate, type KeyPath } from './validate';

export class ProjectMistake extends Refusal {
  readonly position: Position;

  constructor(
    readonly file: string,
    text: string,
    offset: number,
    readonly problem: string,
  ) {
    const position = new LineIndex(text).positionAt(offset);
    super(`${file}, line ${position.line}: ${problem}`);
    this.position = position;
  }
}

/** Throws a Refusal that names the file, the line and the key of the first mistake. */
export function readProject(file: string): Project {
  return parseProject(readSmallFile(file), file);
}

export function parseProject(text: string, file: string): Project {
  const tree = parseJsonTree(text, file);
  try {
    return projectOf(getNodeValue(tree), file);
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    throw new ProjectMistake(file, text, offsetOfKey(tree, error.keyPath), error.message);
  }
}

/** Offsets count in `text` as given, with any byte-order mark. */
export function parseJsonTree(text: string, file: string): Node {
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    // People paste no-break spaces from web pages; outside strings they can only mean a space.
    const json = text.replace(
      /("(?:[^"\\\r\n]|\\.)*")|[\uFEFF\u00A0]/g,
      (_, string?: string) => string ?? ' ',
    );
    tree = parseTree(json, errors, { allowTrailingComma: true, allowEmptyContent: true });
  } catch {
    throw new ProjectMistake(file, text, 0, 'it is nested too deeply to be a project file');
  }
  if (errors.length > 0) {
    const problem = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
    throw new ProjectMistake(file, text, errors[0].offset, `not valid JSON: ${problem.toLowerCase()}`);
  }
  if (!tree)
    throw new ProjectMistake(
      file,
      text,
      0,
      `it is empty; it needs at least { "version": ${PROJECT_VERSION} }`,
    );
  const repeated = repeatedKey(tree);
  if (repeated)
    throw new ProjectMistake(file, text, repeated.offset, `the key ${repeated.value} is given twice`);
  return tree;
}

function projectOf(value: unknown, file: string): Project {
  // A newer file has keys that we do not know, and to complain of those would mislead.
  const version = (value as { version?: unknown } | null)?.version;
  if (typeof version === 'number' && version > PROJECT_VERSION) {
    throw new Mistake(
      ['version'],
      `is ${version}, but this jedi-sql reads ${PROJECT_VERSION}; update jedi-sql`,
    );
  }

  const {
    connections: entries = {},
    defaultConnection,
    codeInFolders,
    ...settings
  } = validate(projectSchema, value);
  const connections = new Map(Object.entries(entries));
  const names = [...connections.keys()];
  // An accent may be typed as one character or as two.
  const chosen = names.find((name) => name.normalize() === defaultConnection?.normalize());
  if (defaultConnection !== undefined && chosen === undefined) {
    throw new Mistake(
      ['defaultConnection'],
      `must name one of the connections: ${names.join(', ') || 'none'}`,
    );
  }
  return {
    file,
    folder: path.dirname(path.resolve(file)),
    connections,
    defaultConnection: chosen ?? (names.length === 1 ? names[0] : undefined),
    codeInFolders,
    settings,
  };
}

function repeatedKey(node: Node): Node | undefined {
  const seen = new Set<unknown>();
  for (const child of node.children ?? []) {
    const key = node.type === 'object' ? child.children?.[0] : undefined;
    if (key && seen.has(key.value)) return key;
    seen.add(key?.value);
    const inner = repeatedKey(child);
    if (inner) return inner;
  }
  return undefined;
}

/** Where the key stands or, when it is missing, the object that should hold it. */
function offsetOfKey(tree: Node, keyPath: KeyPath): number {
  const node = findNodeAtLocation(tree, keyPath);
  if (!node) return offsetOfKey(tree, keyPath.slice(0, -1));
  return node.parent?.type === 'property' ? node.parent.offset : node.offset;
}

import type { Node, Parser } from '@vscode/tree-sitter-wasm';
import { obtain } from '../../core/collections';
import { messageOf, Refusal } from '../../core/errors';
import type { ProgramLanguage } from '../../core/languages';

export type { Node };

/** A program with its syntax tree. */
export interface Program {
  text: string;
  language: ProgramLanguage;
  root: Node;
}

type Library = typeof import('@vscode/tree-sitter-wasm');

let library: Promise<Library> | undefined;
const parsers = new Map<ProgramLanguage, Promise<Parser>>();

/** The tree lives outside the garbage-collected heap, so nothing of it may outlast `read`. */
export async function readProgram<T>(
  text: string,
  language: ProgramLanguage,
  grammarFolder: string,
  read: (program: Program) => T,
): Promise<T> {
  const parser = await obtain(parsers, language, () => loadParser(language, grammarFolder));
  const tree = parser.parse(text)!;
  try {
    return read({ text, language, root: tree.rootNode });
  } finally {
    tree.delete();
  }
}

async function loadParser(language: ProgramLanguage, folder: string): Promise<Parser> {
  try {
    const { Parser, Language } = await (library ??= loadLibrary(folder));
    return new Parser().setLanguage(await Language.load(`${folder}/tree-sitter-${language}.wasm`));
  } catch (error) {
    throw new Refusal(`The grammar for ${language} could not be loaded: ${messageOf(error)}`);
  }
}

async function loadLibrary(folder: string): Promise<Library> {
  const loaded = ((await import('@vscode/tree-sitter-wasm')) as unknown as { default: Library }).default;
  await loaded.Parser.init({ locateFile: (file) => `${folder}/${file}` });
  return loaded;
}

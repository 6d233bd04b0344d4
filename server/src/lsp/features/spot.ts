import type { TextDocumentPositionParams } from 'vscode-languageserver';
import { offsetInStatement } from '../../sql/placement';
import type { Context } from '../context';
import { entryAt, type Entry, type Layout } from '../files/layout';
import type { SqlFile } from '../files/sql-file';

/** A statement, and an offset within it. */
export interface Spot {
  file: SqlFile;
  layout: Layout;
  entry: Entry;
  offset: number;
}

/** The spot at a position, once its statement has the connection and the catalog that it is going to have. */
export async function locate(
  params: TextDocumentPositionParams,
  context: Context,
): Promise<Spot | undefined> {
  const find = finderOf(params, context);
  const first = await find();
  if (!first) return undefined;
  if (!first.entry.link.session) await context.workspace.searched;
  const analysis = (await find())?.entry.analysis;
  const session = analysis?.subject.session;
  // The session keeps its own problem.
  if (session && !session.problem) await session.reach(analysis.schemas).catch(() => undefined);
  return find();
}

/** Finds the spot afresh at each call, since any wait may bring a new layout. After an edit there is none. */
export function finderOf(
  { textDocument, position }: TextDocumentPositionParams,
  context: Context,
): () => Promise<Spot | undefined> {
  const file = context.files.find(textDocument.uri);
  const version = file?.document.version;
  return async () => {
    const layout = await file?.current();
    if (!file || !layout || layout.version !== version) return undefined;
    const fileOffset = file.document.offsetAt(position);
    const entry = entryAt(layout, fileOffset);
    const offset = entry && offsetInStatement(entry.statement, fileOffset);
    return entry && offset !== undefined ? { file, layout, entry, offset } : undefined;
  };
}

import type { DefinitionParams, Location } from 'vscode-languageserver';
import type { Range } from '../../core/range';
import { findNamed } from '../../sql/names';
import { findDeclaration } from '../connections/declarations';
import type { Session } from '../connections/session';
import type { Context } from '../context';
import { inSlices, waitAtMost } from '../work/timing';
import { nameAt, originOf, tableOf, type Named } from './name-at';
import { finderOf, locate } from './spot';

/** An alias needs no catalog, so a server that does not answer must not hold it up for long. */
const LONGEST_WAIT_MILLISECONDS = 5000;

/** Aliases and CTEs are defined in the statement; tables and columns in DDL, wherever the workspace has it. */
export async function definition(params: DefinitionParams, context: Context): Promise<Location | null> {
  const find = finderOf(params, context);
  await waitAtMost(LONGEST_WAIT_MILLISECONDS, locate(params, context));
  const spot = await find();
  const resolved = spot?.entry.analysis?.resolved;
  const named = resolved && nameAt(resolved, spot.offset);
  if (!named) return null;
  const { file, entry } = spot;
  const range = inStatement(named);
  if (range) return { uri: file.uri, range: file.rangeOf(entry, range) };

  const table = tableOf(named);
  const column = named.kind === 'column' ? named.base?.column.name : undefined;
  const { session } = entry.link;
  if (!table || !session) return null;
  return ddlOf(context, session, file.uri, table.name, column);
}

function inStatement(named: Named): Range | undefined {
  if (named.kind === 'table') return undefined;
  if (named.kind === 'column') return named.column && originOf(named.column);
  const { source, isQualifier } = named;
  if (isQualifier && source.aliasRange) return source.aliasRange;
  return source.foreign ? undefined : source.cte?.name.range;
}

/** Where the workspace's schema declares a table or its column, or else where an open file creates it. */
export async function ddlOf(
  context: Context,
  session: Session,
  uri: string | undefined,
  table: string,
  column?: string,
): Promise<Location | null> {
  const declared = await findDeclaration(context, session, uri, table, column);
  if (declared) return declared;
  for (const file of context.files.all) {
    const entries = (await file.current()).entries.filter(({ link }) => link.session === session);
    for await (const entry of inSlices(entries)) {
      const created = entry.analysis?.resolved.createdTables.find((one) => one.table?.name === table);
      const range =
        column === undefined ? created?.nameRange : findNamed(created?.columns ?? [], column)?.range;
      if (range) return { uri: file.uri, range: file.rangeOf(entry, range) };
    }
  }
  return null;
}

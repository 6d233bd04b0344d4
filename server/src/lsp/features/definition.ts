import type { DefinitionParams, Location } from 'vscode-languageserver';
import type { TableInfo } from '../../core/catalog';
import type { Range } from '../../core/range';
import { findNamed } from '../../sql/names';
import type { Context } from '../context';
import { inSlices } from '../work/timing';
import { nameAt, originOf, tableOf, type Named } from './name-at';
import { locate, type Spot } from './spot';

/** Aliases and CTEs are defined in the statement; tables and columns in DDL, wherever the workspace has it. */
export async function definition(params: DefinitionParams, context: Context): Promise<Location | null> {
  const spot = await locate(params, context);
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
  return inOpenFiles(spot, table, column, context);
}

function inStatement(named: Named): Range | undefined {
  if (named.kind === 'table') return undefined;
  if (named.kind === 'column') return named.column && originOf(named.column);
  const { source, isQualifier } = named;
  if (isQualifier && source.aliasRange) return source.aliasRange;
  return source.foreign ? undefined : source.cte?.name.range;
}

async function inOpenFiles(
  { entry: { link } }: Spot,
  table: TableInfo,
  column: string | undefined,
  { files }: Context,
): Promise<Location | null> {
  for (const file of files.all) {
    const entries = (await file.current()).entries.filter((entry) => entry.link.session === link.session);
    for await (const entry of inSlices(entries)) {
      const created = entry.analysis?.resolved.createdTables.find((one) => one.table === table);
      const range =
        column === undefined ? created?.nameRange : findNamed(created?.columns ?? [], column)?.range;
      if (range) return { uri: file.uri, range: file.rangeOf(entry, range) };
    }
  }
  return null;
}

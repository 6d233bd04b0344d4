// Where the workspace's DDL declares a table or a column.
import type { Location } from 'vscode-languageserver';
import { URI } from 'vscode-uri';
import type { Catalog } from '../../core/catalog';
import { isReplayed, type ReplayedCatalog } from '../../core/replayed';
import { findNamed, tablesSpelledLike } from '../../sql/names';
import type { Connections } from './connections';
import type { Session } from './session';
import type { Workspace } from './workspace';

/** For a real database it looks in the schema that is most like it. `uri` is the file that asks. */
export async function findDeclaration(
  { workspace, connections }: { workspace: Workspace; connections: Connections },
  session: Session,
  uri: string | undefined,
  table: string,
  column?: string,
): Promise<Location | undefined> {
  await workspace.searched;
  const scope = (uri && workspace.scopeOf(uri)) || workspace.scopeOfSession(session);
  const own = session.definition.kind === 'schema' ? [session.definition] : undefined;
  const catalogs: ReplayedCatalog[] = [];
  for (const { id, kind } of own ?? scope?.definitions ?? []) {
    const catalog =
      kind === 'schema' &&
      (await connections
        .find(id)
        ?.reach()
        .catch(() => undefined));
    if (catalog && isReplayed(catalog)) catalogs.push(catalog);
  }
  catalogs.sort((a, b) => likeness(b, session.catalog) - likeness(a, session.catalog));
  for (const { declarations } of catalogs) {
    const declared = findNamed(declarations, table);
    const place = (column === undefined ? declared : findNamed(declared?.columns ?? [], column))?.place;
    if (!place) continue;
    const start = { line: place.line - 1, character: place.column - 1 };
    const end = { ...start, character: start.character + place.length };
    return { uri: URI.file(place.file).toString(), range: { start, end } };
  }
  return undefined;
}

/** The tables that they share. The same dialect decides between equals. */
function likeness(schema: Catalog, database: Catalog | undefined): number {
  const shared =
    database?.tables.filter(({ name }) => tablesSpelledLike(schema, name).length > 0).length ?? 0;
  return 2 * shared + Number(schema.syntax.dialect === database?.syntax.dialect);
}

// Grouping the rows of a join as GROUP BY would.
import { sequence } from '../fd/codes';
import type { JoinRow, JoinView, Projection } from '../profile/data';
import type { Expression } from '../sql/ast';
import type { Source } from '../sql/blocks';
import { columnsIn } from '../sql/expressions';
import { plainColumn, plainColumns } from '../sql/conditions';
import { groupRows, type Groups } from '../rank/row-groups';

/** The projection onto the sources and onto all that the keys read, with its groups. */
export async function projectGrouped(
  view: JoinView,
  sources: readonly Source[],
  keys: readonly Expression[],
): Promise<{ projection: Projection; groups: Groups }> {
  const needed = [...sources, ...keys.flatMap(columnsIn).map((column) => column.source)];
  const projection = view.project(view.plan.sources.filter((source) => needed.includes(source)));
  const codes: Int32Array[] = [];
  for (const key of keys) codes.push(await codesOf(key, projection, view));
  return { projection, groups: groupsOf(codes, projection.length) };
}

/** Splits the groups by the rows of the sources. */
export function splitByRows(groups: Groups, sources: readonly Source[], projection: Projection): Groups {
  return groupsOf([groups.ids, ...sources.map((source) => projection.rows(source))], projection.length);
}

function groupsOf(keys: readonly Int32Array[], length: number): Groups {
  // Shifted so that NULL (0) and padding (-1) form groups like any other value.
  const columns = keys.map((key) => ({
    codes: key.map((code) => code + 2),
    size: key.reduce((highest, code) => Math.max(highest, code), 0) + 3,
  }));
  return groupRows(columns, sequence(length));
}

export async function codesOf(
  expression: Expression,
  projection: Projection,
  view: JoinView,
): Promise<Int32Array> {
  const column = plainColumn(expression);
  return column ? projection.codes(column) : view.evaluate(expression, projection);
}

/** Two rows of one group in which the target differs, if there are any. */
export async function mixedRows(
  view: JoinView,
  keys: readonly Expression[],
  target: Expression,
): Promise<[JoinRow, JoinRow] | undefined> {
  const keyColumns = plainColumns(keys);
  const targetColumn = plainColumn(target);
  if (targetColumn && keyColumns.length === keys.length) return view.counterexample(keyColumns, targetColumn);

  const sources = [...new Set([target, ...keys].flatMap(columnsIn).map((column) => column.source))];
  const { projection, groups } = await projectGrouped(view, sources, keys);
  const codes = await codesOf(target, projection, view);
  const firstOf = (position: number): number => groups.firstRows[groups.ids[position]];
  const odd = codes.findIndex((code, position) => code !== codes[firstOf(position)]);
  return odd < 0 ? undefined : [rowAt(firstOf(odd), sources, projection), rowAt(odd, sources, projection)];
}

function rowAt(position: number, sources: readonly Source[], projection: Projection): JoinRow {
  const row: JoinRow = [];
  for (const source of sources) row[source.index] = projection.rows(source)[position];
  return row;
}

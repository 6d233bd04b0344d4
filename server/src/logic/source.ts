// One table, view, CTE or derived table.
import type { TableInfo } from '../core/catalog';
import { declaredKeys } from '../core/tables';
import type { Query } from '../sql/ast';
import type { Source } from '../sql/blocks';
import { sameName } from '../sql/names';
import { viewQuery } from '../sql/resolve';
import { resultOfQuery, unknownResult, type Result } from './query';
import { anyRows, extended, identifiedBy, strict, type Attribute, type Relation } from './relation';
import type { Rows, Scope, Value } from './scope';
import { kindOfColumn, kindPassedOn, ROW_NUMBER_KIND, UNKNOWN_KIND } from './value-kinds';

/** Also enters the source and its columns in the scope. */
export function relationOfSource(source: Source, scope: Scope): Relation {
  const rows: Rows = { source, path: [...scope.path, source] };
  const { relation, values } =
    source.table?.kind === 'table' ? resultOfTable(source.table, rows, scope) : resultOfSubquery(rows, scope);
  scope.rows.set(source, rows);
  source.columns.forEach((column, position) => scope.values.set(column, values[position]));
  return relation;
}

function resultOfTable(table: TableInfo, rows: Rows, { dialect, pass }: Scope): Result {
  const { columns } = rows.source;
  const values = columns.map(({ base, isRowid }): Value => {
    const isNumbering = isRowid || (!!base && base.column.name === table.rowidAlias);
    const kind = isNumbering ? ROW_NUMBER_KIND : base ? kindOfColumn(base.column, dialect) : UNKNOWN_KIND;
    return {
      attribute: {},
      kind: kindPassedOn(kind, dialect),
      lineage: { kind: 'column', base, rows: [rows] },
    };
  });
  const attributesWhere = (test: (column: Source['columns'][number]) => unknown): Attribute[] =>
    values.filter((_, position) => test(columns[position])).map(({ attribute }) => attribute);
  const named = (name: string): Attribute[] => {
    const exact = attributesWhere((column) => column.name === name);
    return exact.length > 0 ? exact : attributesWhere((column) => sameName(column.name, name));
  };
  const keys = [...declaredKeys(table), ...(pass.moreKeys?.(table) ?? [])]
    .map((key) => key.map(named))
    .filter((key) => key.every((found) => found.length === 1))
    .map((key) => key.flat())
    .concat(attributesWhere(({ isRowid }) => isRowid).map((rowid) => [rowid]));
  const relation = extended(anyRows(rows, attributesWhere(Boolean)), {
    dependencies: keys.map((key) => ({ from: key, to: [rows], guards: key })),
    presence: [
      { from: [], to: attributesWhere(({ base, isRowid }) => isRowid || base?.column.nullable === false) },
    ],
  });
  return { relation, values };
}

function resultOfSubquery(rows: Rows, scope: Scope): Result {
  const { dialect, pass } = scope;
  const { source } = rows;
  const query = source.problem ? undefined : (source.query ?? viewQuery(source, pass.catalog));
  const result = query && canEnter(query, pass) ? resultOfQuery(query, rows, pass) : undefined;
  if (result?.values.length !== source.columns.length) return unknownResult(source.columns.length, rows);
  const relation = identifiedBy(result.relation, rows);
  return {
    relation: source.lateral ? withinRuns(relation, [...scope.rows.values()]) : relation,
    values: result.values.map((value) => ({ ...value, kind: kindPassedOn(value.kind, dialect) })),
  };
}

function canEnter(query: Query, pass: Scope['pass']): boolean {
  return !pass.open.has(query) && pass.subqueriesLeft-- > 0;
}

/** A lateral subquery runs anew for each row before it, and its facts hold only within one run. */
function withinRuns(relation: Relation, earlier: readonly Attribute[]): Relation {
  const run: Attribute = {};
  const dependencies = relation.dependencies.map((each) => ({ ...each, from: [...each.from, run] }));
  return extended(
    { ...relation, dependencies, paddings: [] },
    {
      attributes: [run],
      dependencies: [strict(relation.row, [run]), strict(earlier, [run])],
      presence: [{ from: [], to: [run] }],
    },
  );
}

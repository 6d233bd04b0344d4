// SQLite's json_each and json_tree. Each document's rows are read once, with the document as a hidden
// column, so that the function joins the source that it reads as any table would.
import type { Expression, TableName } from '../ast';
import type { Join, Source } from '../blocks';
import { columnsIn } from '../expressions';
import { expressionOf, plainColumn } from './columns';
import type { Output } from './scope';

const COLUMNS = ['key', 'value', 'type', 'atom', 'id', 'parent', 'fullkey', 'path'];

export function isJsonFunction({ name }: TableName): boolean {
  return /^json_(each|tree)$/i.test(name.text);
}

/** `earlier` are the sources before it in its block. */
export function jsonOutput(source: Source, args: Expression[], earlier: Source[]): Output {
  const columns = COLUMNS.map((name) => ({ name }));
  const [inputs = [], ...others] = args.map((arg) => [
    ...new Set(columnsIn(arg).map((column) => column.source)),
  ]);
  if (![...inputs, ...others.flat()].some((input) => earlier.includes(input))) return { columns };
  const [input] = inputs;
  // Padding would give such an expression a value that no row of its source gives it.
  if (inputs.length > 1 || others.flat().length > 0 || (input.padded && args[0].kind !== 'column')) {
    return {
      columns,
      problem: `${source.tableFunction}(…) is supported only where its document comes from one table's row`,
    };
  }
  source.documentSource = input;
  return { columns: [...columns, { name: 'json', hidden: true }] };
}

/** The condition that pairs the function's rows with those of its document, if the join brings one in. */
export function documentCondition({ right }: Join): Expression[] {
  if (right.kind !== 'source' || !right.source.documentSource) return [];
  const { columns, args, nameRange: range } = right.source;
  const left = expressionOf(plainColumn(columns[COLUMNS.length]), range);
  return [{ kind: 'binary', operator: '=', left, right: args![0], range }];
}

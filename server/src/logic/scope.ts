// What the names of one block stand for, in one use of that block.
import type { Catalog, ColumnInfo, Dialect, TableInfo } from '../core/catalog';
import { obtain } from '../core/collections';
import type { Expression, Query } from '../sql/ast';
import type { Source, SourceColumn } from '../sql/blocks';
import { columnsIn, isAggregate, childrenOf, parameterName } from '../sql/expressions';
import { isSpelledOneWay } from './comparison';
import { LOOSELY, strict, type Attribute, type Dependency } from './relation';
import { isRepeatable } from './repeatable';
import { kindOf, kindOfColumn, UNKNOWN_KIND, type ValueKind } from './value-kinds';

/** The rows of one use of a table, or of a subquery that makes rows of its own by grouping or UNION. */
export interface Rows {
  source: Source;
  /** From the block's own source, through views, CTEs and derived tables, down to `source`. */
  path: readonly Source[];
}

export interface TableColumn {
  table: TableInfo;
  column: ColumnInfo;
}

export interface Lineage {
  kind: 'column' | 'expression' | 'aggregate' | 'window' | 'unknown';
  /** The column of a stored table, where it is passed on unchanged. */
  base?: TableColumn;
  /** What computes it, in the block of the last source on the path. Its range may lie in a view's text. */
  expression?: Expression;
  /** It has one value for each combination of these. None for a constant. */
  rows: readonly Rows[];
}

export interface Value {
  attribute: Attribute;
  kind: ValueKind;
  lineage: Lineage;
}

/** What lasts for one pass. */
export interface Pass {
  catalog: Catalog;
  /** Keys to trust beside the declared ones. */
  moreKeys?(table: TableInfo): readonly (readonly string[])[];
  /** The queries being read, so that a recursive one ends. */
  open: Set<Query>;
  /** CTEs that each use the last one twice would double the work at every level. */
  subqueriesLeft: number;
  parameters: Map<string, Attribute>;
}

export class Scope {
  readonly values = new Map<SourceColumn, Value>();
  /** A `Rows` is also the attribute that identifies its row. */
  readonly rows = new Map<Source, Rows>();

  constructor(
    readonly pass: Pass,
    /** Columns of other sources belong to an enclosing query, and are constants here. */
    readonly sources: readonly Source[],
    readonly path: readonly Source[],
  ) {}

  get dialect(): Dialect {
    return this.pass.catalog.syntax.dialect;
  }

  ownColumnsIn(expression: Expression): SourceColumn[] {
    return columnsIn(expression).filter(({ source }) => this.sources.includes(source));
  }

  valueOf(expression: Expression): Value | undefined {
    return expression.kind === 'column' && expression.column ? this.values.get(expression.column) : undefined;
  }

  /** Stands for a plain column or a named parameter in an equality. */
  termOf(expression: Expression): Attribute | undefined {
    const name = parameterName(expression);
    return name === undefined
      ? this.valueOf(expression)?.attribute
      : obtain(this.pass.parameters, name, () => ({}));
  }

  kindOf(expression: Expression): ValueKind {
    return kindOf(expression, this.dialect, (column) => {
      const stored = column.base?.table.kind === 'table' ? column.base.column : undefined;
      return this.values.get(column)?.kind ?? (stored ? kindOfColumn(stored, this.dialect) : UNKNOWN_KIND);
    });
  }

  /** What fixes the expression's value in a row, if anything does: to the byte, or else `loosely`. */
  inputsOf(expression: Expression, loosely = false): Attribute[] | undefined {
    if (readsOtherRows(expression) || !isRepeatable(expression, this.pass.catalog)) return undefined;
    const inputs: Attribute[] = [];
    for (const column of this.ownColumnsIn(expression)) {
      const value = this.values.get(column);
      if (!value) return undefined;
      const isEnough = loosely || isSpelledOneWay(value.kind, this.dialect);
      inputs.push(isEnough ? value.attribute : this.rows.get(column.source)!);
    }
    return inputs;
  }

  /** That the expression's inputs determine the attribute. */
  dependenciesOn(expression: Expression, to: Attribute): Dependency[] {
    const exact = this.inputsOf(expression);
    if (!exact) return [];
    const loose = this.inputsOf(expression, true)!;
    const differ = loose.some((input, position) => input !== exact[position]);
    return [strict(exact, [to]), ...(differ ? [{ from: loose, to: [to], guards: [LOOSELY] }] : [])];
  }
}

/** Whether it holds an aggregate or a window function. */
export function readsOtherRows(expression: Expression): boolean {
  const isWindow = expression.kind === 'call' && !!expression.over;
  return isWindow || isAggregate(expression) || childrenOf(expression).some(readsOtherRows);
}

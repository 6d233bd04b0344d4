// One SELECT: grouping, the select list, window functions and DISTINCT.
import type { Expression } from '../sql/ast';
import type { ResolvedSelect } from '../sql/blocks';
import { childrenOf, columnsIn, conjunctsOf, isAggregate, sameExpression } from '../sql/expressions';
import { filtered } from './filter';
import { relationAfterWhere } from './from';
import { isNull } from './null-rejection';
import type { Result } from './query';
import {
  anyRows,
  determination,
  extended,
  neverNullIn,
  ONE_ROW,
  strict,
  type Attribute,
  type Relation,
} from './relation';
import { readsOtherRows, type Lineage, type Rows, type Scope, type Value } from './scope';

/** The rows at some point of a SELECT, with the expressions that have been computed for them. */
class Selection {
  private readonly computed: { expression: Expression; value: Value }[] = [];
  /** Once rows are grouped, whether an attribute of the input has one value in a group. */
  private isOfGroup: (attribute: Attribute) => boolean = () => true;
  /** A total over no rows is still one row, of NULLs. */
  private mayLackInput = false;

  constructor(
    public relation: Relation,
    private readonly rows: Rows,
    private readonly scope: Scope,
  ) {}

  /** Each group is taken for one of its rows, so what held of the input still holds. */
  group(keys: readonly Expression[]): void {
    const attributes = keys.map((key) => this.valueOf(key).attribute);
    const fixed = determination(this.relation, neverNullIn(this.relation))(attributes);
    const row: Attribute = {};
    this.relation = { ...extended(this.relation, anyRows(row, attributes)), row: [row] };
    this.add({ dependencies: [strict(attributes, [row])] });
    this.isOfGroup = (attribute) => fixed.has(attribute);
  }

  /** For rows that stand for no one row of the input: a grand total, or those of ROLLUP. */
  total(isSingle: boolean): void {
    this.relation = isSingle ? ONE_ROW : anyRows({}, []);
    this.isOfGroup = () => false;
    this.mayLackInput = true;
  }

  keep(conditions: readonly Expression[]): void {
    if (!this.mayLackInput) this.relation = filtered(this.relation, conditions, this.scope);
  }

  distinct(values: readonly Value[]): void {
    const row: Attribute = {};
    const attributes = values.map(({ attribute }) => attribute);
    this.relation = { ...extended(this.relation, anyRows(row, attributes)), row: [row] };
    this.add({ dependencies: [strict(attributes, [row])] });
  }

  valueOf(expression: Expression): Value {
    const column = this.scope.valueOf(expression);
    if (column && this.isOfGroup(column.attribute)) return column;
    const known = this.computed.find((other) => sameExpression(other.expression, expression));
    if (
      known &&
      (!!this.scope.inputsOf(expression) || known.expression.range.start === expression.range.start)
    ) {
      return known.value;
    }
    const value = this.compute(expression, column);
    this.computed.push({ expression, value });
    return value;
  }

  private compute(expression: Expression, bare: Value | undefined): Value {
    const attribute: Attribute = {};
    const inputs = this.scope.inputsOf(expression, true);
    const isOfInput = !!inputs && inputs.every(this.isOfGroup);
    const needed = isOfInput ? this.whatItNeeds(expression) : [];
    const fromInputs = isOfInput ? this.scope.dependenciesOn(expression, attribute) : [];
    this.add({
      attributes: [attribute],
      dependencies: [
        strict(this.relation.row, [attribute]),
        ...fromInputs.map((each) => ({ ...each, survivesPadding: needed.length > 0 })),
      ],
      presence: [
        ...this.whatFills(expression).map((from) => ({ from, to: [attribute] })),
        { from: [attribute], to: needed },
      ],
    });
    if (expression.kind === 'call' && expression.over) this.addWindow(expression, attribute);
    const lineage = isOfInput ? this.lineageFromInput(expression) : this.ownLineage(expression, bare);
    return { attribute, kind: this.scope.kindOf(expression), lineage };
  }

  private addWindow({ name, over }: Expression & { kind: 'call' }, attribute: Attribute): void {
    const partition = over!.partitionBy.map((part) => this.valueOf(part).attribute);
    if (name === 'ROW_NUMBER')
      this.add({ dependencies: [strict([...partition, attribute], this.relation.row)] });
    else if (/^(COUNT|SUM|AVG|MIN|MAX)$/.test(name) && over!.orderBy.length === 0 && !over!.frame) {
      this.add({ dependencies: [strict(partition, [attribute])] });
    }
  }

  /** Sets of attributes, any one of which keeps the expression from being NULL. */
  private whatFills(expression: Expression): Attribute[][] {
    if (expression.kind === 'literal') return expression.type === 'null' ? [] : [[]];
    if (expression.kind === 'exists') return [[]];
    if (expression.kind !== 'call') {
      const column = this.scope.valueOf(expression);
      return column && this.isOfGroup(column.attribute) ? [[column.attribute]] : [];
    }
    const { name, args, filter, over } = expression;
    if (/^(COUNT|ROW_NUMBER|RANK|DENSE_RANK)$/.test(name)) return [[]];
    if (name === 'COALESCE' || name === 'IFNULL') return args.flatMap((argument) => this.whatFills(argument));
    const column = isAggregate(expression) && !filter && !over && args[0] && this.scope.valueOf(args[0]);
    // What holds of the row that stands for a group gives the aggregate at least one value.
    return column && /^(MIN|MAX)$/.test(name) && !this.mayLackInput ? [[column.attribute]] : [];
  }

  /** The attributes without which it is NULL. */
  private whatItNeeds(expression: Expression): Attribute[] {
    return this.scope
      .ownColumnsIn(expression)
      .filter((column) => isNull(expression, (other) => other === column))
      .map((column) => this.scope.values.get(column)!.attribute);
  }

  private lineageFromInput(expression: Expression): Lineage {
    const read = this.scope.ownColumnsIn(expression).map((column) => this.scope.values.get(column)!);
    return {
      kind: 'expression',
      expression,
      rows: [...new Set(read.flatMap(({ lineage }) => lineage.rows))],
    };
  }

  private ownLineage(expression: Expression, bare: Value | undefined): Lineage {
    const rows = [this.rows];
    if (bare) return { ...bare.lineage, rows };
    if (hasAggregate(expression, this.scope)) return { kind: 'aggregate', expression, rows };
    return { kind: readsOtherRows(expression) ? 'window' : 'expression', expression, rows };
  }

  private add(facts: Partial<Relation>): void {
    this.relation = extended(this.relation, facts);
  }
}

export function resultOfSelect(select: ResolvedSelect, rows: Rows, scope: Scope): Result {
  const { groupBy, having, orderBy } = select;
  const selection = new Selection(relationAfterWhere(select, scope), rows, scope);
  const items = select.select.map(({ expression }) => expression);
  if (groupBy && !groupBy.rollup) selection.group(groupBy.items.map(({ expression }) => expression));
  else if (
    groupBy ||
    [...items, ...orderBy, ...(having ? [having] : [])].some((each) => hasAggregate(each, scope))
  ) {
    selection.total(!groupBy);
  }
  if (having) selection.keep(conjunctsOf(having));
  const values = items.map((item) => selection.valueOf(item));
  if (select.distinct) selection.distinct(values);
  return { relation: selection.relation, values };
}

/** An aggregate of none but an enclosing query's columns belongs to that query. */
function hasAggregate(expression: Expression, scope: Scope): boolean {
  if (!isAggregate(expression) || (expression.kind === 'call' && expression.name === 'ANY_VALUE')) {
    return childrenOf(expression).some((child) => hasAggregate(child, scope));
  }
  return columnsIn(expression).length === 0 || scope.ownColumnsIn(expression).length > 0;
}

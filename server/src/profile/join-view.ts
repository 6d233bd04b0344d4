import { Budget } from '../core/budget';
import type { StepProfile } from '../core/profile';
import type { EncodedTable } from '../db/database';
import { gather } from '../fd/codes';
import {
  type EncodedJoin,
  type EncodedSource,
  placedColumns,
  project,
  repetitions,
  rowsOf,
} from '../fd/encoded-join';
import { newWorkspace } from '../fd/workspace';
import { factorOf, type FactorJoin, rowCount } from '../fd/factors';
import { JoinChecker, type Tuple } from '../fd/join-checker';
import type { Source, SourceColumn } from '../sql/blocks';
import type { BuiltJoin } from './build-join';
import type { JoinRow, JoinView, Projection } from './data';
import { encodedColumn, type JoinContext } from './join-context';
import type { JoinPlan } from './plan';
import { describeSteps, positionsIn } from './steps';

export class FactoredView implements JoinView, EncodedJoin {
  readonly factors: FactorJoin;
  readonly sources: EncodedSource[];
  readonly rows: number;
  readonly steps: StepProfile[];
  private checker?: JoinChecker;

  constructor(
    readonly plan: JoinPlan,
    private readonly context: JoinContext,
    private readonly built: BuiltJoin,
    private readonly repeats: Float64Array[] = [],
  ) {
    const { factors, counts } = built;
    this.factors = factors;
    this.sources = plan.sources.map((source) => this.encoded(source));
    this.rows = rowCount(factors);
    this.steps = describeSteps(plan, counts);
  }

  /** For the ranking, which bounds its own work and also runs after the time has run out. */
  withoutTimeLimit(): FactoredView {
    return new FactoredView(
      this.plan,
      { ...this.context, budget: new Budget({ ...this.context.budget.limits, timeSeconds: 0 }) },
      this.built,
      this.repeats,
    );
  }

  table(source: Source): EncodedTable {
    return this.context.tables.get(source)!;
  }

  repetitions(source: Source): Float64Array {
    return (this.repeats[source.index] ??= repetitions(this.factors, this.encoded(source)));
  }

  counterexample(lhs: readonly SourceColumn[], rhs: SourceColumn): [JoinRow, JoinRow] | undefined {
    this.checker ??= new JoinChecker(this.factors, placedColumns(this), newWorkspace(this.context.budget));
    const [target, ...left] = positionsIn(this.plan, [rhs, ...lhs]);
    const [pair] = this.checker.violations(left, target);
    return pair && [this.joinRow(pair[0]), this.joinRow(pair[1])];
  }

  project(sources: readonly Source[]): Projection {
    const { rows, weights } = project(
      this.factors,
      sources.map((source) => this.encoded(source)),
      this.context.budget,
    );
    const rowsOfSource = (source: Source): Int32Array => rows[sources.indexOf(source)];
    return {
      length: weights.length,
      weights,
      rows: rowsOfSource,
      codes: (column) => gather(encodedColumn(this.context, column).codes, rowsOfSource(column.source)),
    };
  }

  private encoded(source: Source): EncodedSource {
    const { rows, columns } = this.table(source);
    return { id: source.index, rows, columns };
  }

  private joinRow(tuple: Tuple): JoinRow {
    const row: JoinRow = [];
    for (const { id } of this.sources) {
      const [rows, at] = [rowsOf(this.factors, id), tuple[factorOf(this.factors, id)]];
      row[id] = rows === 'all' ? at : rows[at];
    }
    return row;
  }
}

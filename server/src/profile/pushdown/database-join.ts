import { quoteName } from '../../core/quote';
import { freeRowidName } from '../../core/tables';
import type { StepCounts } from '../../fd/join-step';
import type { Source } from '../../sql/blocks';
import { printSource } from '../../sql/print';
import type { Counts, SourceCounts } from '../counts';
import type { DataAccess } from '../data';
import { sourcesIn } from '../join-conditions';
import { type JoinPlan, keepsUnmatched, type PlanNode, planOf, type PlanStep, sourcesUnder } from '../plan';
import { printFrom } from '../plan-sql';
import { filledKeys } from '../proofs';
import { SIDES } from '../step-conditions';
import { describeSteps } from '../steps';
import { countByReadKeys } from './count-keys';
import { countStep, numbersOf } from './count-step';

/** A join whose tables stay in the database. Once it is counted, queries can leave out the tables that change nothing. */
export class DatabaseJoin {
  private readonly steps = new Map<PlanStep, StepCounts>();

  constructor(
    readonly plan: JoinPlan,
    private readonly data: DataAccess,
  ) {}

  async count(): Promise<Counts> {
    const { plan, data } = this;
    for (const step of plan.steps) {
      const needed = step.conditions.flatMap(sourcesIn);
      const inputs = SIDES.map((side) => this.narrow(step[side], needed, true));
      const froms = inputs.map((input) => printFrom(planOf(input), data.catalog));
      this.steps.set(
        step,
        (await countByReadKeys(step, inputs, data)) ?? (await countStep(step, froms, data)),
      );
    }
    const counted = plan.root.kind === 'step' && plan.filters.length === 0 && this.steps.get(plan.root);
    const rows = counted ? counted.rows : await this.countRows(this.around([], true));
    const sources: SourceCounts[] = [];
    for (const source of plan.sources) sources.push(await this.countSource(source, rows));
    return { rows, steps: describeSteps(plan, [...this.steps.values()]), sources };
  }

  /** The least of the join that has the same combinations of these sources' rows; with `repeats`, as often. */
  around(sources: readonly Source[], repeats: boolean): JoinPlan {
    const { root, filters } = this.plan;
    return planOf(this.narrow(root, [...sources, ...filters.flatMap(sourcesIn)], repeats), filters);
  }

  private narrow(node: PlanNode, needed: readonly Source[], repeats: boolean): PlanNode {
    if (node.kind === 'source') return node;
    for (const [side, name] of SIDES.entries()) {
      const needsOther = sourcesUnder(node[SIDES[1 - side]]).some((source) => needed.includes(source));
      if (!needsOther && this.keepsAll(node, side) && !(repeats && this.repeats(node, side)))
        return this.narrow(node[name], needed, repeats);
    }
    const alsoNeeded = [...needed, ...node.conditions.flatMap(sourcesIn)];
    const [left, right] = SIDES.map((side) => this.narrow(node[side], alsoNeeded, repeats));
    // A copy is not among the counted steps, which is why a narrowed plan is not narrowed again.
    return { ...node, left, right };
  }

  /** Whether the step neither drops a row of this side nor pads it. */
  private keepsAll(step: PlanStep, side: number): boolean {
    const { sides } = this.steps.get(step)!;
    return (sides[side].unmatched === 0 || keepsUnmatched(step, SIDES[side])) && !this.pads(step, side);
  }

  private pads(step: PlanStep, side: number): boolean {
    return keepsUnmatched(step, SIDES[1 - side]) && this.steps.get(step)!.sides[1 - side].unmatched > 0;
  }

  private repeats(step: PlanStep, side: number): boolean {
    return this.steps.get(step)!.sides[side].mostMatches > 1;
  }

  private async countSource(source: Source, joinRows: number): Promise<SourceCounts> {
    const path = this.plan.steps.flatMap((step) => {
      const side = SIDES.findIndex((name) => sourcesUnder(step[name]).includes(source));
      return side < 0 ? [] : { step, side, counts: this.steps.get(step)!.sides[side] };
    });
    const isFiltered = this.plan.filters.length > 0;
    const rows =
      path[0]?.counts.rows ?? (isFiltered ? await this.countRows(planOf(this.plan.root)) : joinRows);
    if (path.every(({ step, side }) => !this.repeats(step, side) && !this.pads(step, side)))
      return { rows, rowsKept: joinRows, mostRepeats: Math.min(joinRows, 1) };

    const changes = path.filter(({ step, side }) => !this.keepsAll(step, side) || this.repeats(step, side));
    if (changes.length > 1 || isFiltered) return { rows, ...(await this.countRepeats(source)) };
    const [{ step, side, counts }] = changes;
    const dangling = keepsUnmatched(step, SIDES[side]) ? counts.unmatched : 0;
    return {
      rows,
      rowsKept: rows - counts.unmatched + dangling,
      mostRepeats: Math.max(counts.mostMatches, Math.min(dangling, 1)),
    };
  }

  private async countRepeats(source: Source): Promise<Omit<SourceCounts, 'rows'>> {
    const { catalog } = this.data;
    const { dialect } = catalog.syntax;
    const key = identityOf(source, dialect === 'sqlite' && !printSource(source, catalog).startsWith('('));
    const names = source.columns.map(({ name }) => quoteName(name, dialect));
    const numberedRows = `(SELECT ROW_NUMBER() OVER () AS jedi_row, ${names.join(', ')} FROM ${printSource(source, catalog)} AS jedi_source)`;
    const from = printFrom(this.around([source], true), catalog, (other) =>
      other === source && !key ? numberedRows : undefined,
    );
    const id = (key ?? ['jedi_row']).map(
      (name) => `${quoteName(source.alias, dialect)}.${quoteName(name, dialect)}`,
    );
    const [rowsKept, mostRepeats] = await numbersOf(
      `SELECT COUNT(NULLIF(n, 0)), MAX(n) FROM (SELECT COUNT(${id[0]}) AS n ${from} GROUP BY ${id.join(', ')}) AS jedi_repeats`,
      this.data,
    );
    return { rowsKept, mostRepeats };
  }

  private async countRows(plan: JoinPlan): Promise<number> {
    return (await numbersOf(`SELECT COUNT(*) ${printFrom(plan, this.data.catalog)}`, this.data))[0];
  }
}

/** Columns that tell a table's rows apart, and are NULL only in padding. */
function identityOf(source: Source, hasRowids: boolean): string[] | undefined {
  const { table, columns } = source;
  const [key] = filledKeys(source);
  if (key) return key.map((position) => columns[position].name);
  const rowid =
    hasRowids && table?.kind === 'table' && table.primaryKey.length === 0 && freeRowidName(table.columns);
  return rowid ? [rowid] : undefined;
}

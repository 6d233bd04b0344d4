import { ORIGINS } from '../../server/src/core/profile';
import { count } from '../../server/src/core/words';
import type { Discovery, Settled } from '../../server/src/fd/discovery';
import { relationsOf } from '../../server/src/fd/encoded-join';
import { DependencySearch, play } from '../../server/src/fd/search';
import { newWorkspace } from '../../server/src/fd/workspace';
import type { JoinPlan } from '../../server/src/profile/plan';
import { printFrom } from '../../server/src/profile/plan-sql';
import type { Snapshot } from '../../server/src/profile/snapshot';
import { printSource } from '../../server/src/sql/print';
import { planFrom } from '../plan-case';
import { percent, printTable } from '../tables';
import { discover, type Variation } from './discover';

export async function shareByStage(plan: JoinPlan, data: Snapshot): Promise<void> {
  const discovery = await discover(await data.join(plan), data);
  const times = Object.values(discovery.milliseconds);
  const total = times.reduce((sum, time) => sum + time);
  printTable(
    'FDs and search time by stage',
    ['FDs', ...ORIGINS, 'Search ms', ...Object.keys(discovery.milliseconds)],
    [[...shares(discovery), total.toFixed(0), ...times.map((time) => percent(time, total))]],
  );
}

/** Turns each stage off in turn. The candidates that the join is spared differ a little, since so do the counterexamples. */
export async function effectOfStages(plan: JoinPlan, data: Snapshot): Promise<void> {
  const view = await data.join(plan);
  if (view.rows === 0) return;
  const settledBy = async (variation: Variation): Promise<Settled> =>
    (await discover(view, data, variation)).settled;
  async function asOneTable(): Promise<Settled> {
    const { join } = relationsOf(view, newWorkspace(data.budget));
    const settled = { keys: 0, tables: 0, inferring: 0, mining: 0 };
    await play(new DependencySearch(join).rounds(Infinity, data.budget), (candidates) => {
      settled.mining += candidates.length;
      return join.test(candidates);
    });
    return settled;
  }
  const runs = {
    nothing: () => settledBy({}),
    keys: () => settledBy({ withoutKeys: true }),
    inferring: () => settledBy({ withoutInference: true }),
    'tables, and so all three': asOneTable,
  };
  // The first run only warms up the compiler.
  await runs.nothing();
  const lines: string[][] = [];
  for (const [name, run] of Object.entries(runs)) {
    const start = performance.now();
    const settled = await run();
    lines.push([
      name,
      ...Object.values(settled).map((own) => count(own)),
      count(Math.round(performance.now() - start)),
    ]);
  }
  printTable(
    'Candidates settled by each stage',
    ['Turned off', 'Keys', 'Tables', 'Inferring', 'On the join', 'Search ms'],
    lines,
  );
}

/** Changes the coverage by reading more and more of the last table. */
export async function effectOfCoverage(plan: JoinPlan, data: Snapshot): Promise<void> {
  const { root } = plan;
  if (root.kind !== 'step') return;
  const last = plan.sources.at(-1)!;
  const { rows } = (await data.join(plan)).table(last);
  const lines: string[][] = [];
  for (const type of ['inner', 'left', 'right'] as const) {
    for (const share of [0.1, 0.5, 1]) {
      const part = `(SELECT * FROM ${printSource(last, data.catalog)} AS t LIMIT ${Math.ceil(rows * share)})`;
      const from = printFrom({ ...plan, root: { ...root, type } }, data.catalog, (source) =>
        source === last ? part : undefined,
      );
      const view = await data.join(planFrom(from.slice('FROM '.length), data.catalog));
      lines.push([
        type,
        percent(share, 1),
        view.steps.at(-1)!.coverage.toFixed(2),
        ...shares(await discover(view, data)),
      ]);
    }
  }
  printTable(
    'The effect of coverage',
    ['Join', `Rows of ${last.alias}`, 'Coverage', 'FDs', ...ORIGINS],
    lines,
  );
}

function shares({ dependencies }: Discovery): string[] {
  const counts = ORIGINS.map(
    (origin) => dependencies.filter((dependency) => dependency.origin === origin).length,
  );
  return [count(dependencies.length), ...counts.map((own) => percent(own, dependencies.length))];
}

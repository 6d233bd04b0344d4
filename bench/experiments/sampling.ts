import type { Settings } from '../../server/src/core/settings';
import { type EncodedJoin, keptRows, rowsOf } from '../../server/src/fd/encoded-join';
import { newWorkspace } from '../../server/src/fd/workspace';
import { factorOf, restrict, rowCount } from '../../server/src/fd/factors';
import { selectiveSample } from '../../server/src/fd/sampling';
import { lastStepSides } from '../../server/src/profile/in-memory';
import type { JoinPlan } from '../../server/src/profile/plan';
import type { Snapshot } from '../../server/src/profile/snapshot';
import { Dice } from '../data/generate';
import { percent, printTable } from '../tables';
import { discover } from './discover';

const RANDOM_TRIALS = 5;
/** Pairs of n_b and n_v. */
const SIZES = [1, 2, 5, 20].flatMap((rowsPerValue) =>
  [1, 3, 5, 10].map((columns) => [rowsPerValue, columns]),
);

/** Compares unverified answers with the true ones, for selective and for random samples of each size. */
export async function precisionOfSampling(plan: JoinPlan, data: Snapshot): Promise<void> {
  const view = await data.join(plan);
  if (view.steps.length === 0 || view.rows === 0) return;
  const answer = async (sample?: EncodedJoin): Promise<string[]> =>
    (await discover(view, data, { sample })).dependencies.map(({ lhs, rhs }) => `${lhs}>${rhs}`);
  const truth = new Set(await answer());
  async function score(samples: EncodedJoin[]): Promise<string[]> {
    let answers: string[] = [];
    for (const sample of samples)
      if (rowCount(sample.factors) > 0) answers = answers.concat(await answer(sample));
    const right = answers.filter((dependency) => truth.has(dependency)).length;
    return [percent(right, truth.size * samples.length), percent(right, answers.length)];
  }

  const dice = new Dice();
  const lines: (string | number)[][] = [];
  for (const combine of ['union', 'intersection'] as const) {
    for (const [rowsPerValue, columns] of SIZES) {
      const options: Settings['sampling'] = { rowsPerValue, columns, combine };
      const sample = selectiveSample(view, lastStepSides(view), options, newWorkspace(data.budget));
      const share = inputRows(sample) / inputRows(view);
      const random = Array.from({ length: RANDOM_TRIALS }, () => randomSample(view, share, dice));
      lines.push([
        combine,
        rowsPerValue,
        columns,
        percent(share, 1),
        ...(await score([sample])),
        ...(await score(random)),
      ]);
    }
  }
  printTable(
    'Unverified sampling: the share of true FDs that are found, and of found FDs that are true',
    ['Keys', 'n_b', 'n_v', 'Input', 'Selective: found', 'true', 'Random: found', 'true'],
    lines,
  );
}

function inputRows({ factors, sources }: EncodedJoin): number {
  return sources.reduce((total, source) => total + keptRows(factors, source).count, 0);
}

/** The join of an independent share of each table's rows. */
function randomSample({ factors, sources }: EncodedJoin, share: number, dice: Dice): EncodedJoin {
  for (const { id, rows } of sources) {
    const chosen = Uint8Array.from({ length: rows }, () => Number(dice.below(1e6) < share * 1e6));
    const vector = rowsOf(factors, id);
    const marks = vector === 'all' ? chosen : Uint8Array.from(vector, (row) => (row < 0 ? 1 : chosen[row]));
    factors = restrict(factors, factorOf(factors, id), marks);
  }
  return { factors, sources };
}

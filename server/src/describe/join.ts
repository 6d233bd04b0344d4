// A join's profile as an answer about the user's query: what the constraints promise, beside what the rows show.
import type { Catalog } from '../core/catalog';
import { withoutUndefined } from '../core/collections';
import type { Profile, StepProfile } from '../core/profile';
import { meaningOfJoin, type Meaning } from '../logic/meaning';
import type { Counts } from '../profile/counts';
import type { DataAccess } from '../profile/data';
import { ProfileDraft, type Subject } from '../profile/profile-draft';
import { columnsOf, describeSteps } from '../profile/steps';
import type { Block } from '../sql/blocks';
import { countFilteredRows } from './filtered-rows';
import { missingKeysOf } from './missing-keys';

/** `block` is absent for a table. */
export type JoinInQuery = Subject & { block?: Block };

export class JoinDescriber {
  readonly meaning: Meaning;
  private filtered?: { rows: number; assumed: string[] };
  private missingKeys: StepProfile['missingKeys'][] = [];
  private proved?: { grain: number[]; promises: ReturnType<Meaning['promiseOf']>[] };

  constructor(
    readonly subject: JoinInQuery,
    catalog: Catalog,
  ) {
    const { plan, block } = subject;
    this.meaning = meaningOfJoin(plan.root, (block ?? plan).sources, catalog);
  }

  /** Asks the rows what only this query raises. What cannot be measured is left out. */
  async measure(data: DataAccess, counts: Pick<Counts, 'rows' | 'steps'>): Promise<void> {
    const { plan, block, semiJoin } = this.subject;
    if (!block || semiJoin) return;
    if (plan.sources.length === block.sources.length) {
      this.filtered = await countFilteredRows(plan, block, counts.rows, data);
    }
    this.missingKeys = [];
    for (const [position, step] of plan.steps.entries()) {
      const declared = this.meaning.promiseOf(step).cardinality;
      this.missingKeys.push(await missingKeysOf(step, counts.steps[position], declared, block, data));
    }
  }

  describe(profile: Profile): Profile {
    const { plan } = this.subject;
    if (profile.rows === undefined) return profile;
    const { grain, promises } = (this.proved ??= {
      grain: this.meaning.grain().map((source) => plan.sources.indexOf(source)),
      promises: plan.steps.map((step) => this.meaning.promiseOf(step)),
    });
    const steps = profile.steps.map((step, position): StepProfile => {
      // A semi-join has no promise of its own, and repeats no row.
      const { cardinality, alwaysMatched } = promises.at(position) ?? {
        cardinality: step.cardinality,
        alwaysMatched: [],
      };
      const [left, right] = [step.left, step.right].map((side, hand) =>
        alwaysMatched[hand] ? { ...side, alwaysMatched: true } : side,
      );
      return withoutUndefined({
        ...step,
        left,
        right,
        cardinality: step.left.unmatched < step.left.rows ? step.cardinality : cardinality,
        declaredCardinality: cardinality,
        missingKeys: this.missingKeys[position],
      });
    });
    const assumed = [...new Set([...plan.assumed, ...(this.filtered?.assumed ?? [])])];
    return {
      ...this.withoutUnmeasured(profile),
      steps,
      grain,
      ...(this.filtered && { filteredRows: this.filtered.rows }),
      ...(assumed.length > 0 && { assumed }),
    };
  }

  /** A column that only the application can compute is read as NULL, which must not pass for a constant. */
  private withoutUnmeasured(profile: Profile): Profile {
    const columns = columnsOf(this.subject.plan);
    if (!columns.some(({ unmeasured }) => unmeasured) || profile.dependencies.length === 0) return profile;
    const draft = new ProfileDraft(this.subject);
    draft.setDependencies(
      profile.dependencies.filter(({ rhs }) => !columns[rhs].unmeasured),
      -1,
    );
    const { dependencies, dependencyCount, countByOrigin } = draft.profile;
    return { ...profile, dependencies, dependencyCount, countByOrigin };
  }

  /** All that can be said where only the schema is known. */
  async describeWithoutRows(): Promise<Profile> {
    const { plan } = this.subject;
    const side = { rows: 0, unmatched: 0, mostMatches: 0, coverage: 0 };
    const draft = new ProfileDraft(this.subject);
    await draft.setCounts({
      rows: 0,
      steps: describeSteps(
        plan,
        plan.steps.map(() => ({ rows: 0, sides: [side, side] })),
      ),
      sources: plan.sources.map(() => ({ rows: 0, rowsKept: 0, mostRepeats: 0 })),
    });
    return { ...this.describe(draft.finish()), assumed: undefined, stages: [], schemaOnly: true };
  }
}

// What a query asks about, so that its join's highlights can be chosen for it.
import type { RuleCode } from '../core/rule-codes';
import type { Settings } from '../core/settings';
import { subjectOfReference } from '../design/labels';
import type { Focus } from '../rank/rank-join';
import { groupKeysOf, outputsOf, ownColumns, whereConjuncts } from '../sql/conditions';
import { columnLabel, subjectOfColumns } from '../sql/labels';
import type { JoinDescriber } from './join';

const ABOUT_DEPENDENCIES: RuleCode[] = ['transitive-dependency', 'partial-dependency', 'hidden-violation'];

/** `name` differs whenever the highlights of one join may. */
export function focusOf({ subject, meaning }: JoinDescriber, { ignore }: Settings): Focus & { name: string } {
  const { plan, block } = subject;
  const joining = new Set(plan.steps.flatMap(({ conditions }) => conditions));
  const used = block
    ? [
        ...outputsOf(block),
        ...groupKeysOf(block),
        ...whereConjuncts(block).filter((condition) => !joining.has(condition)),
        ...block.assignments.map(({ value }) => value),
      ]
        .flatMap((expression) => ownColumns(expression, block))
        .concat(block.assignments.flatMap(({ target }) => target ?? []))
    : plan.sources.flatMap(({ columns }) => columns);
  const isDismissed = (codes: RuleCode[], about: string): boolean =>
    ignore.some(({ code, subject }) => codes.includes(code) && subject === about);
  return {
    name: JSON.stringify([[...new Set(used.map(columnLabel))].sort(), ignore]),
    meaning,
    used: new Set(used),
    dismissesCopies: (link, drifted) =>
      isDismissed([drifted ? 'drifted-copy' : 'copied-column'], subjectOfReference(link)),
    dismissesDependency: (lhs) => isDismissed(ABOUT_DEPENDENCIES, subjectOfColumns(lhs)),
  };
}

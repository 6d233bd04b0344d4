// The rows for the dependencies of a join or a table.
import { ORIGINS, type Highlight, type Origin, type Profile } from '../../../server/src/core/profile';
import { count, plainText } from '../../../server/src/core/words';
import type { DependencyRef, Target } from '../../../server/src/lsp/protocol';
import * as words from '../../../server/src/report/wording';
import type { Work } from './asker';
import { icon, problemNode, type TreeNode } from './node';

const HIGHLIGHT_ICONS: Record<Highlight['kind'], string> = {
  copy: 'copy',
  drift: 'diff',
  dependency: 'arrow-right',
  key: 'key',
  constant: 'symbol-constant',
};

/** The paper's terms are for the full report, which explains them. */
const ORIGIN_LABELS: Record<Origin, string> = {
  preserved: 'Within one table',
  upstaged: 'Only in the rows kept',
  inferred: 'Across tables, by the keys',
  mined: 'Across tables, in the data',
};

/** The ranked few, and then all the others in one folder for each origin. */
export function profileNodes(work: Work, target: Target, profile: Profile): TreeNode[] {
  const isRunning = profile.status === 'running';
  const caveats = words.caveats(profile).map(problemNode);
  if (isRunning) caveats[0] = { ...caveats[0], icon: icon('loading~spin') };
  const nodes = [
    ...caveats,
    ...profile.highlights.map((highlight) => highlightNode(target, profile.columns, highlight)),
  ];
  if (isRunning || profile.status === 'skipped') return nodes;

  const origins = ORIGINS.filter((origin) => profile.countByOrigin[origin] > 0);
  if (origins.length === 0) nodes.push({ label: words.shownSentence(profile), icon: icon('info') });
  return [
    ...nodes,
    ...origins.map((origin) => originNode(work, target, profile, origin)),
    ...(profile.approximate.length > 0 ? [approximateNode(target, profile)] : []),
  ];
}

export function highlightNode(target: Target, columns: string[], highlight: Highlight): TreeNode {
  const { kind, lhs, rhs } = highlight;
  // Copies are listed pair by pair, and the row names the first pair.
  const isCopy = kind === 'copy' || kind === 'drift';
  const dependency = isCopy ? { target, lhs: lhs.slice(0, 1), rhs: rhs.slice(0, 1) } : { target, lhs, rhs };
  const sentence = plainText(words.highlightLine(highlight));
  return {
    label: shortForm(highlight, columns),
    description:
      kind === 'dependency'
        ? words.highlightSupport(highlight)
        : `${kind} · ${highlight.basis === 'declared' ? 'proved' : highlight.basis}`,
    details: [sentence],
    icon: icon(HIGHLIGHT_ICONS[kind], 'charts.blue'),
    text: kind === 'dependency' ? words.dependencyText(columns, dependency) : sentence,
    evidence: rhs.length > 0 ? dependency : undefined,
    dependency: rhs.length > 0 && kind !== 'drift' ? dependency : undefined,
  };
}

/** The side bar is too narrow for the hover's sentence. */
function shortForm({ kind, lhs, rhs }: Highlight, columns: string[]): string {
  if (kind === 'dependency') return words.dependencyText(columns, { lhs, rhs });
  if (kind === 'key' || kind === 'constant') return [...lhs, ...rhs].map((at) => columns[at]).join(', ');
  const more = rhs.length > 1 ? ` and ${count(rhs.length - 1)} more` : '';
  return `${columns[rhs[0]]} ${kind === 'copy' ? '=' : '≈'} ${columns[lhs[0]]}${more}`;
}

export function dependencyNode(columns: string[], dependency: DependencyRef): TreeNode {
  const label = words.dependencyText(columns, dependency);
  return { label, icon: icon('arrow-small-right'), text: label, evidence: dependency, dependency };
}

function originNode(work: Work, target: Target, profile: Profile, origin: Origin): TreeNode {
  const { meaning } = words.ORIGIN_WORDS[origin];
  return {
    label: ORIGIN_LABELS[origin],
    description: count(profile.countByOrigin[origin]),
    details: [meaning],
    icon: icon('list-flat'),
    children: async (limit) => {
      const { items, total } = await work('Listing dependencies', 'jediSql/dependencies', {
        target,
        origin,
        offset: 0,
        limit,
      });
      return {
        total,
        items: items.map(({ lhs, rhs }) => dependencyNode(profile.columns, { target, lhs, rhs: [rhs] })),
      };
    },
  };
}

function approximateNode(target: Target, { approximate, columns }: Profile): TreeNode {
  return {
    label: 'Approximate',
    description: count(approximate.length),
    details: ['Holds for all but a few rows'],
    icon: icon('list-flat'),
    children: () =>
      approximate.map((nearly) => ({
        ...dependencyNode(columns, { target, lhs: nearly.lhs, rhs: [nearly.rhs] }),
        description: words.approximateFacts(nearly),
        dependency: undefined,
      })),
  };
}

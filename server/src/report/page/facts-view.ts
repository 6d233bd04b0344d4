// Findings and ranked facts, as profiles and reviews both list them.
import type { Finding } from '../../core/findings';
import type { Highlight } from '../../core/profile';
import { findingsOf } from '../model';
import { highlightSupport } from '../wording';
import type { Context } from './context';
import { badge, element, prose } from './dom';
import { itemWithRows } from './rows-view';

export function findingItems(findings: Finding[], context: Context): HTMLElement[] {
  const all = findingsOf(context.report);
  return findings.map((finding) =>
    itemWithRows(
      [
        element(
          'p',
          'labels',
          element('b', {}, finding.code),
          badge(finding.severity, finding.severity),
          finding.certainty && element('span', 'muted', finding.certainty),
        ),
        element('p', {}, finding.message),
      ],
      finding.evidenceSql ? { kind: 'finding', finding: all.indexOf(finding) } : undefined,
      context,
    ),
  );
}

/** `profile` is the position of the profile that they belong to, if any. */
export function highlightItems(highlights: Highlight[], context: Context, profile?: number): HTMLElement[] {
  return highlights.map((highlight) => {
    const { kind, lhs, rhs, statement } = highlight;
    const item = itemWithRows(
      [element('p', {}, prose(statement)), element('p', 'muted', highlightSupport(highlight))],
      kind === 'dependency' && profile !== undefined ? { kind, profile, lhs, rhs } : undefined,
      context,
    );
    item.classList.add('marked', kind);
    return item;
  });
}

// Keeps a hover from repeating a finding.
import type { StatementFinding } from '../../../core/findings';
import { covers } from '../../../core/range';
import { findingsIn } from '../../files/diagnostics';
import type { Spot } from '../spot';

/** The editor shows these in the same hover. */
export function underlinedAt({ layout, entry, offset }: Spot): StatementFinding[] {
  if (!layout.scope.editor.diagnostics) return [];
  return findingsIn(layout)[layout.entries.indexOf(entry)].filter(({ range }) => covers(range, offset));
}

import { count } from '../../core/words';
import { valueLabel } from '../../sql/labels';
import type { Reference } from '../references';

/** "3 rows refer to nothing, such as '17'." and the same about empty strings, as far as there are any. */
export function orphanSentences({ orphans, orphan, blanks }: Reference): string[] {
  const example = orphan ? `, such as ${orphan.map(valueLabel).join(', ')}` : '';
  return [
    ...(orphans > 0
      ? [`${count(orphans, 'row')} ${orphans === 1 ? 'refers' : 'refer'} to nothing${example}.`]
      : []),
    ...(blanks > 0
      ? [
          `${count(blanks, 'row')} ${blanks === 1 ? 'has' : 'have'} an empty string, where a foreign key needs NULL.`,
        ]
      : []),
  ];
}

// Finds a diagram's tables by their names and those of their columns.
import { count } from '../../core/words';
import type { DiagramTable } from '../diagram';
import { shownName } from './diagram-shapes';
import { button, element } from './dom';

const MOST_RESULTS = 8;

export function tableSearch(
  tables: readonly DiagramTable[],
  choose: (table: number) => void,
): { input: HTMLElement; results: HTMLElement } {
  const label = 'Find a table or column';
  const input = element('input', { type: 'search', placeholder: label, 'aria-label': label });
  const results = element('div', { class: 'toolbar', 'aria-live': 'polite' });

  input.addEventListener('input', () => {
    const wanted = input.value.trim().toLowerCase();
    if (wanted === '') return results.replaceChildren();
    const found = matches(tables, wanted);
    const buttons = found.slice(0, MOST_RESULTS).map(({ table, column }) =>
      button(
        [shownName(tables[table].name), column && element('span', 'muted', `.${shownName(column)}`)],
        () => {
          input.value = '';
          results.replaceChildren();
          choose(table);
        },
      ),
    );
    const rest = found.length - buttons.length;
    const remark =
      found.length === 0 ? 'No table with a link matches.' : rest > 0 && `and ${count(rest)} more`;
    results.replaceChildren(...buttons, element('span', 'muted', remark));
  });
  input.addEventListener('keydown', (event) => {
    const first = results.querySelector('button');
    if (event.key !== 'Enter' && event.key !== 'ArrowDown') return;
    event.preventDefault();
    if (event.key === 'Enter') first?.click();
    else first?.focus();
  });
  return { input, results };
}

/** A table's name comes before a column's, and a whole name before its start, and that before its middle. */
function matches(tables: readonly DiagramTable[], wanted: string): { table: number; column?: string }[] {
  const closeness = (name: string): number => {
    const lower = name.toLowerCase();
    return Number(lower === wanted) + Number(lower.startsWith(wanted)) + Number(lower.includes(wanted));
  };
  return tables
    .map(({ name, columns, searchable = columns.map((column) => column.name) }, table) => {
      if (closeness(name) > 0) return { table, score: 3 + closeness(name) };
      const [column = ''] = searchable.toSorted((a, b) => closeness(b) - closeness(a));
      return { table, column, score: closeness(column) };
    })
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
}

// Parts of a diagram that is too large to take in at once.
import { groupBy } from '../../core/collections';
import type { Anchor, Diagram } from '../diagram';

export interface Excerpt extends Diagram {
  /** For each of its tables, the position in the whole diagram. */
  origins: number[];
}

interface Ends {
  from: Anchor[];
  to: Anchor[];
}

export function tablesOf({ from, to }: Ends): number[] {
  return [...new Set([...from, ...to].map((anchor) => anchor.table))];
}

export function wholeOf(diagram: Diagram): Excerpt {
  return { ...diagram, origins: [...diagram.tables.keys()] };
}

/** Every table by its name alone, and one unlabelled line for the references from one table to another. */
export function outlineOf(diagram: Diagram): Excerpt {
  const pairs = groupBy(
    diagram.edges.filter((edge) => tablesOf(edge).length > 1),
    (edge) => tablesOf(edge).join(),
  );
  return {
    ...wholeOf(diagram),
    tables: diagram.tables.map(({ name }) => ({ name, detail: '', columns: [], otherColumns: 0 })),
    edges: [...pairs.values()].map(([edge]) => {
      const [from, to] = tablesOf(edge).map((table) => [{ table }]);
      return { ...edge, from, to, label: '', detail: '' };
    }),
    arrows: [],
  };
}

/** The table, its own links, and the tables at their other ends with only the columns that those links touch. */
export function neighbourhood(diagram: Diagram, table: number): Excerpt {
  const touches = (link: Ends): boolean => tablesOf(link).includes(table);
  const [edges, arrows] = [diagram.edges.filter(touches), diagram.arrows.filter(touches)];
  const anchors = [...edges, ...arrows].flatMap(({ from, to }) => [...from, ...to]);
  const origins = [...new Set([table, ...anchors.map((anchor) => anchor.table)])];
  const shown = origins.map((origin) =>
    [...diagram.tables[origin].columns.keys()].filter(
      (column) =>
        origin === table || anchors.some((anchor) => anchor.table === origin && anchor.column === column),
    ),
  );
  const placed = ({ table: origin, column }: Anchor): Anchor => {
    const position = origins.indexOf(origin);
    return { table: position, column: column === undefined ? undefined : shown[position].indexOf(column) };
  };
  const relinked = <Link extends Ends>(link: Link): Link => ({
    ...link,
    from: link.from.map(placed),
    to: link.to.map(placed),
  });
  return {
    origins,
    tables: origins.map((origin, position) => {
      const whole = diagram.tables[origin];
      const columns = shown[position].map((column) => whole.columns[column]);
      return { ...whole, columns, otherColumns: whole.otherColumns + whole.columns.length - columns.length };
    }),
    edges: edges.map(relinked),
    arrows: arrows.map(relinked),
  };
}

/** With more neighbours than this, a table's picture is taller than a window. */
const MOST_NEIGHBOURS_AT_START = 6;

/** Where to start: the table with most findings drawn on it, then most links, of those that fit a window. */
export function busiestTable({ tables, edges, arrows }: Diagram): number {
  const tallies = tables.map((_, table) => ({ table, arrows: 0, neighbours: new Set<number>() }));
  for (const link of [...edges, ...arrows]) {
    const ends = tablesOf(link);
    for (const table of ends)
      ends.forEach((other) => other !== table && tallies[table].neighbours.add(other));
  }
  for (const { to } of arrows) tallies[to[0].table].arrows++;
  const fitting = tallies.filter(
    ({ neighbours }) => neighbours.size > 1 && neighbours.size <= MOST_NEIGHBOURS_AT_START,
  );
  return (fitting.length > 0 ? fitting : tallies).sort(
    (a, b) => b.arrows - a.arrows || b.neighbours.size - a.neighbours.size,
  )[0].table;
}

// What a diagram shows, before any layout. The page draws it as SVG, and Markdown as Mermaid.
import { obtain } from '../core/collections';
import type { SchemaReview, TableReview } from '../core/review';
import type { Highlight, Profile, StepProfile, StepSide } from '../core/profile';
import { count, plainText } from '../core/words';
import { isFilter, matching, percent, stepLabel } from './wording';

export interface Diagram {
  tables: DiagramTable[];
  edges: DiagramEdge[];
  arrows: DiagramArrow[];
}

export interface DiagramTable {
  name: string;
  detail: string;
  /** Only those that an edge or arrow touches, and keys. */
  columns: { name: string; isKey: boolean }[];
  otherColumns: number;
  /** Every column's name, to search by. */
  searchable?: string[];
}

/** Positions in `Diagram.tables` and in that table's `columns`. Without a column it is the whole table. */
export interface Anchor {
  table: number;
  column?: number;
}

/** A join step, or a reference from child to parent. */
export interface DiagramEdge {
  from: Anchor[];
  to: Anchor[];
  label: string;
  detail: string;
  description: string;
  /** Set for a reference. */
  basis?: 'declared' | 'observed';
}

export interface DiagramArrow {
  kind: 'dependency' | 'copy' | 'drift';
  from: Anchor[];
  to: Anchor[];
  description: string;
}

export function profileDiagram(profile: Profile): Diagram {
  const pairs = profile.highlights.flatMap(arrowsOf);
  const keys = profile.highlights.flatMap(({ kind, lhs }) => (kind === 'key' ? lhs : []));
  const drawn = new Set([
    ...keys,
    ...pairs.flatMap(({ lhs, rhs }) => [...lhs, ...rhs]),
    ...profile.steps.flatMap(({ left, right }) => [...left.columns, ...right.columns]),
  ]);
  const anchors = new Map<number, Anchor>();
  const tables = profile.sources.map(({ alias, table, rows, columns }, position): DiagramTable => {
    const shown = columns.filter((column) => drawn.has(column));
    shown.forEach((column, row) => anchors.set(column, { table: position, column: row }));
    const bare = (name: string): string =>
      name.startsWith(`${alias}.`) ? name.slice(alias.length + 1) : name;
    return {
      name: table === undefined || table === alias ? alias || 'subquery' : `${table} ${alias}`,
      detail: count(rows, 'row'),
      columns: shown.map((column) => ({ name: bare(profile.columns[column]), isKey: keys.includes(column) })),
      otherColumns: columns.length - shown.length,
    };
  });
  const anchorsOf = (columns: number[]): Anchor[] => columns.flatMap((column) => anchors.get(column) ?? []);
  const endOf = (side: StepSide): Anchor[] => {
    if (side.sources.length > 0)
      return side.columns.length > 0 ? anchorsOf(side.columns) : [{ table: side.sources.at(-1)! }];
    tables.push({ name: 'subquery', detail: 'only filters', columns: [], otherColumns: 0 });
    return [{ table: tables.length - 1 }];
  };
  const edges = profile.steps.map((step) => ({
    from: endOf(step.left),
    to: endOf(step.right),
    label: ['left', 'right', 'full'].includes(step.kind)
      ? `${step.kind.toUpperCase()} · ${stepLabel(step)}`
      : stepLabel(step),
    detail: sharesMatched(step),
    description: matching(profile, step),
  }));
  const arrows = pairs.map(({ lhs, rhs, ...rest }) => ({
    ...rest,
    from: anchorsOf(lhs),
    to: anchorsOf(rhs),
  }));
  return { tables, edges, arrows };
}

/** Only tables with an edge or an arrow get a box. */
export function reviewDiagram(review: SchemaReview): Diagram {
  const reviewed = new Map(review.tables.map((table) => [table.name, table]));
  const positions = new Map<string, number>();
  const tables: DiagramTable[] = [];

  /** Adds the column, and its table, when first asked for them. */
  function anchor(tableName: string, name: string): Anchor {
    const table = obtain(
      positions,
      tableName,
      () => tables.push(boxOf(tableName, reviewed.get(tableName))) - 1,
    );
    const box = tables[table];
    if (!box.columns.some((column) => column.name === name)) {
      box.columns.push({ name, isKey: false });
      box.otherColumns = Math.max(0, box.otherColumns - 1);
    }
    return { table, column: box.columns.findIndex((column) => column.name === name) };
  }

  const edges = review.relationships.map((link) => ({
    from: link.childColumns.map((column) => anchor(link.child, column)),
    to: link.parentColumns.map((column) => anchor(link.parent, column)),
    label: `${link.cardinality} · ${percent(link.matched)}`,
    detail: '',
    description: `${link.child} refers to ${link.parent} (${link.basis}); ${percent(link.matched)} of its rows match`,
    basis: link.basis,
  }));
  const copies = copyArrows(review, anchor);
  const dependencies = review.tables.flatMap(({ name, columns, highlights }) =>
    highlights.flatMap(arrowsOf).map(({ lhs, rhs, ...rest }) => ({
      ...rest,
      from: lhs.map((column) => anchor(name, columns[column])),
      to: rhs.map((column) => anchor(name, columns[column])),
    })),
  );
  return { tables, edges, arrows: [...dependencies, ...copies] };
}

function boxOf(name: string, table: TableReview | undefined): DiagramTable {
  if (!table) return { name, detail: 'not reviewed', columns: [], otherColumns: 0 };
  const key = table.keys[0]?.columns ?? [];
  return {
    name,
    detail: table.normalForm ? `${table.normalForm} · ${count(table.rows, 'row')}` : table.status,
    columns: key.map((column) => ({ name: column, isKey: true })),
    otherColumns: table.columns.length - key.length,
    searchable: table.columns,
  };
}

function copyArrows(
  { tables }: SchemaReview,
  anchor: (table: string, column: string) => Anchor,
): DiagramArrow[] {
  // Either part of `Table.column` may hold a dot, so the whole is looked up rather than split.
  const places = new Map(
    tables.flatMap(({ name, columns }) =>
      columns.map((column) => [`${name}.${column}`, [name, column] as const]),
    ),
  );
  return tables
    .flatMap((table) => table.findings)
    .flatMap(({ code, copies = [] }) =>
      copies.flatMap(({ copy, original }): DiagramArrow[] => {
        const [from, to] = [places.get(original), places.get(copy)];
        if (!from || !to) return [];
        const kind = code === 'drifted-copy' ? 'drift' : 'copy';
        const description = `${copy} ${kind === 'drift' ? 'nearly always' : 'always'} equals ${original}`;
        return [{ kind, description, from: [anchor(...from)], to: [anchor(...to)] }];
      }),
    );
}

/** An arrow whose ends are still positions of columns. */
type LooseArrow = Pick<DiagramArrow, 'kind' | 'description'> & Pick<Highlight, 'lhs' | 'rhs'>;

function arrowsOf({ kind, lhs, rhs, statement }: Highlight): LooseArrow[] {
  const description = plainText(statement);
  if (kind === 'key' || kind === 'constant') return [];
  if (kind === 'dependency') return [{ kind, lhs, rhs, description }];
  return rhs.map((copy, pair) => ({ kind, lhs: [lhs[pair]], rhs: [copy], description }));
}

function sharesMatched(step: StepProfile): string {
  const share = ({ rows, unmatched }: StepSide): string => percent(rows === 0 ? 0 : 1 - unmatched / rows);
  return isFilter(step)
    ? `${share(step.left)} matched`
    : `${share(step.left)} ↔ ${share(step.right)} matched`;
}

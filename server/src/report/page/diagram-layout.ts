// Places a diagram's boxes and the lines between them. It draws nothing.
import dagre from '@dagrejs/dagre';
import { obtain, sumOf } from '../../core/collections';
import type { Anchor, Diagram, DiagramArrow, DiagramEdge, DiagramTable } from '../diagram';
import { tablesOf } from './diagram-focus';

export const HEADER_HEIGHT = 44;
/** The height of a box that holds only a name. */
const NAME_HEIGHT = 26;
export const ROW_HEIGHT = 22;
export const PADDING = 12;
export const LANE_WIDTH = 17;

export type Measure = (text: string, style: 'title' | 'column' | 'small') => number;

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

/** A join edge or an arrow. */
export interface Link {
  source: DiagramEdge | DiagramArrow;
  kind: 'join' | DiagramArrow['kind'];
  from: Anchor[];
  to: Anchor[];
}

export interface Box extends Point {
  width: number;
  height: number;
  /** The links within this table, each in a lane of its own beside the column names. */
  lanes: Link[];
}

/** A link between tables. Its lines meet at `hub`, which is also the middle of its label. */
export interface Route extends Link {
  hub: Point;
  width: number;
  height: number;
  /** How far it runs level, so as to pass the labels of its neighbours. */
  span: number;
  /** Points that lead around other boxes, from left to right. */
  detour: Point[];
}

/** All the routes between one pair of tables. */
interface Bundle {
  ends: string[];
  routes: Route[];
}

/** An edge as dagre has placed it: the middle and size of its label, and its path. */
type PlacedEdge = Point & Size & { points: Point[] };

export interface Layout {
  width: number;
  height: number;
  boxes: Box[];
  routes: Route[];
}

export function layOut(diagram: Diagram, measure: Measure): Layout {
  const links: Link[] = [
    ...diagram.edges.map((edge) => ({
      source: edge,
      kind: 'join' as const,
      from: edge.from,
      to: edge.to,
    })),
    ...diagram.arrows.map((arrow) => ({ source: arrow, kind: arrow.kind, from: arrow.from, to: arrow.to })),
  ];
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({
    rankdir: 'LR',
    ...(diagram.tables.every(isBare)
      ? { nodesep: 8, edgesep: 2, ranksep: 56 }
      : { nodesep: 22, edgesep: 12, ranksep: diagram.tables.length > 2 ? 88 : 64 }),
    marginx: 16,
    marginy: 16,
  });

  const boxes = diagram.tables.map((table, position) => {
    const lanes = links.filter((link) => tablesOf(link).every((each) => each === position));
    const size = boxSize(table, lanes.length, measure);
    graph.setNode(String(position), { ...size });
    return { x: 0, y: 0, ...size, lanes };
  });

  // dagre sees one edge for each pair of tables, with room on its label for all the links between them.
  const bundles = bundle(links, measure);
  // It stacks a table's neighbours upwards as it is given them, so the lowest column goes first.
  const row = ({ routes }: Bundle): number => rowMiddle(routes[0].from[0]);
  for (const { ends, routes } of bundles.toSorted((a, b) => row(b) - row(a))) {
    graph.setEdge(ends[0], ends[1], {
      width: Math.max(...routes.map((route) => route.width)),
      height: sumOf(routes, (route) => route.height),
      labelpos: 'c',
    });
  }
  dagre.layout(graph);

  boxes.forEach((box, table) => {
    const { x, y } = graph.node(String(table));
    Object.assign(box, { x: x - box.width / 2, y: y - box.height / 2 });
  });
  for (const { ends, routes } of bundles) stackRoutes(routes, graph.edge(ends[0], ends[1]) as PlacedEdge);
  const { width = 0, height = 0 } = graph.graph();
  return { width, height, boxes, routes: bundles.flatMap(({ routes }) => routes) };
}

/** The middle of an anchor's row, counted from the top of its box. */
export function rowMiddle({ column }: Anchor): number {
  return column === undefined ? HEADER_HEIGHT / 2 : HEADER_HEIGHT + 4 + (column + 0.5) * ROW_HEIGHT;
}

function isBare({ detail, columns }: DiagramTable): boolean {
  return detail === '' && columns.length === 0;
}

function boxSize(table: DiagramTable, lanes: number, measure: Measure): Size {
  const { name, detail, columns, otherColumns } = table;
  if (isBare(table)) return { width: measure(name, 'title') + 2 * PADDING, height: NAME_HEIGHT };
  const names = Math.max(0, ...columns.map((column) => measure(column.name, 'column')));
  const body = names + (lanes > 0 ? (lanes + 0.6) * LANE_WIDTH : 0);
  const rows = columns.length + (otherColumns > 0 ? 1 : 0);
  return {
    width: Math.max(96, measure(name, 'title'), measure(detail, 'small'), body) + 2 * PADDING,
    height: HEADER_HEIGHT + (rows > 0 ? rows * ROW_HEIGHT + 8 : 0),
  };
}

/** Places a bundle's routes one below another, within the label of its edge. */
function stackRoutes(routes: Route[], label: PlacedEdge): void {
  const detour = label.points.slice(1, -1).filter(({ x }) => Math.abs(x - label.x) > 1);
  let top = -label.height / 2;
  for (const route of routes) {
    const offset = top + route.height / 2;
    route.hub = { x: label.x, y: label.y + offset };
    route.span = label.width;
    route.detour = detour.map(({ x, y }) => ({ x, y: y + offset / 5 })).sort((a, b) => a.x - b.x);
    top += route.height;
  }
}

function bundle(links: Link[], measure: Measure): Bundle[] {
  const bundles = new Map<string, Bundle>();
  for (const link of links) {
    const tables = tablesOf(link);
    if (tables.length < 2) continue;
    const ends = [tables[0], tables.at(-1)].map(String);
    const { routes } = obtain(bundles, ends.toSorted().join(), () => ({ ends, routes: [] }));
    routes.push({ ...link, ...labelSize(link, measure), hub: { x: 0, y: 0 }, span: 0, detour: [] });
  }
  // In the order of their rows, the lines cross least.
  const level = ({ from, to }: Link): number => rowMiddle(from[0]) + rowMiddle(to[0]);
  for (const { routes } of bundles.values()) routes.sort((a, b) => level(a) - level(b));
  return [...bundles.values()];
}

function labelSize({ source }: Link, measure: Measure): Size {
  if (!('label' in source)) return { width: 8, height: ROW_HEIGHT };
  if (source.label === '') return { width: 1, height: 1 };
  const width = Math.max(measure(source.label, 'small') * 1.1, measure(source.detail, 'small')) + 16;
  return { width, height: source.detail ? 46 : 28 };
}

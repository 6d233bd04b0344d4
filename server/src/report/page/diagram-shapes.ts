import { count, shortened } from '../../core/words';
import type { Anchor, DiagramTable } from '../diagram';
import { printable } from '../escape';
import {
  HEADER_HEIGHT,
  LANE_WIDTH,
  PADDING,
  rowMiddle,
  type Box,
  type Link,
  type Point,
  type Route,
} from './diagram-layout';
import { shape, type Child } from './dom';

const LONGEST_NAME = 36;

export function tableShape({ name, detail, columns, otherColumns }: DiagramTable, box: Box): SVGElement {
  const { width, height } = box;
  const text = (style: string, y: number, content: string): SVGElement =>
    shape(
      'text',
      { class: style, x: PADDING, y },
      shownName(content),
      shape('title', {}, printable(content)),
    );
  const row = (column: number): number => rowMiddle({ table: 0, column });
  const rest = columns.length > 0 ? `+ ${count(otherColumns)} more` : count(otherColumns, 'column');
  return shape(
    'g',
    { transform: `translate(${box.x} ${box.y})` },
    shape('rect', { class: 'box', width, height, rx: 6 }),
    height > HEADER_HEIGHT && shape('path', { class: 'rule', d: `M0 ${HEADER_HEIGHT}H${width}` }),
    text('title', Math.min(15, height / 2), name),
    detail && text('small faint', 32, detail),
    columns.map((column, at) => text(column.isKey ? 'column key' : 'column', row(at), column.name)),
    otherColumns > 0 && text('small faint', row(columns.length), rest),
    box.lanes.map((link, lane) => laneShape(link, width - PADDING - lane * LANE_WIDTH)),
  );
}

export function routeShape(route: Route, boxes: Box[]): SVGElement {
  const { hub, detour, source, from, to } = route;

  function leg(anchor: Anchor, pointed: boolean): Child {
    const box = boxes[anchor.table];
    const toward = box.x < hub.x ? -1 : 1;
    const level = Math.min(rowMiddle(anchor), anchor.column === undefined ? box.height / 2 : box.height);
    const end = { x: toward < 0 ? box.x + box.width : box.x, y: box.y + level };
    const start = { x: hub.x + (toward * route.span) / 2, y: hub.y };
    const last = { x: end.x - toward * 8, y: end.y };
    const between = detour.filter(({ x }) => (x - start.x) * toward > 0 && (last.x - x) * toward > 0);
    if (toward < 0) between.reverse();
    const line = shape('path', {
      class: 'line',
      d: `M${hub.x} ${hub.y}H${start.x}${curvesFrom(start, [...between, last])}H${end.x}`,
    });
    return [line, pointed ? arrowhead(end, toward) : dot(end)];
  }

  return linkGroup(
    route,
    from.map((anchor) => leg(anchor, false)),
    to.map((anchor) => leg(anchor, route.kind !== 'join' || 'basis' in source)),
    'label' in source
      ? source.label && labelShape(route, source.label, source.detail)
      : from.length > 1 && dot(hub),
  );
}

/** A very long name would push everything else out of view; its tooltip has all of it. */
export function shownName(text: string): string {
  return shortened(printable(text), LONGEST_NAME);
}

/** A bracket as textbooks draw it: dots on the left side's rows, and arrowheads on the right side's. */
function laneShape(link: Link, x: number): SVGElement {
  const rows = [...link.from, ...link.to].map(rowMiddle);
  const stubs = rows.map((y) => `M${x} ${y}h-8`).join('');
  return linkGroup(
    link,
    shape('path', { class: 'line', d: `M${x} ${Math.min(...rows)}V${Math.max(...rows)}${stubs}` }),
    link.from.map((anchor) => dot({ x: x - 8, y: rowMiddle(anchor) })),
    link.to.map((anchor) => arrowhead({ x: x - 12, y: rowMiddle(anchor) }, -1)),
  );
}

function linkGroup({ kind, source }: Link, ...children: Child[]): SVGElement {
  const observed = 'basis' in source && source.basis === 'observed';
  const description = shape('title', {}, printable(source.description));
  return shape('g', `connector ${kind}${observed ? ' observed' : ''}`, description, children);
}

function labelShape({ hub, width, height }: Route, label: string, detail: string): SVGElement {
  return shape(
    'g',
    { class: 'label', transform: `translate(${hub.x} ${hub.y})` },
    shape('rect', { x: -width / 2, y: 3 - height / 2, width, height: height - 6, rx: 11 }),
    shape('text', { class: 'small', y: detail ? -8 : 0 }, label),
    detail && shape('text', { class: 'small faint', y: 8 }, detail),
  );
}

/** Level at each point, so that lines leave and reach boxes squarely. */
function curvesFrom(first: Point, rest: Point[]): string {
  const curves = rest.map((point, at) => {
    const previous = rest[at - 1] ?? first;
    const middle = (previous.x + point.x) / 2;
    return `C${middle} ${previous.y} ${middle} ${point.y} ${point.x} ${point.y}`;
  });
  return curves.join('');
}

function arrowhead({ x, y }: Point, toward: number): SVGElement {
  return shape('path', { class: 'tip', d: `M${x} ${y}l${-8 * toward} -4v8z` });
}

function dot({ x, y }: Point): SVGElement {
  return shape('circle', { class: 'tip', cx: x, cy: y, r: 3 });
}

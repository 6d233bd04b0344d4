import { count } from '../../core/words';
import type { Diagram } from '../diagram';
import { printable } from '../escape';
import { busiestTable, neighbourhood, outlineOf, tablesOf, wholeOf, type Excerpt } from './diagram-focus';
import { layOut, type Layout, type Measure, type Route } from './diagram-layout';
import { tableSearch } from './diagram-search';
import { routeShape, shownName, tableShape } from './diagram-shapes';
import { makeButtons } from './diagram-table-buttons';
import { Viewport } from './diagram-viewport';
import { button, element, shape, type Child } from './dom';

/** Beyond these, laying out every table takes many seconds. */
const MOST_TABLES = 300;
const MOST_LINKS = 600;
/** So few need no search, and are always shown in full. */
const FEW_TABLES = 6;
/** More never fit a window at a readable size, even in outline, so it is not worth a layout to find out. */
const MOST_THAT_FIT = 40;

interface Picture {
  excerpt: Excerpt;
  layout: Layout;
  isOutline?: boolean;
}

export function diagramView(diagram: Diagram): Child {
  const { tables, edges, arrows } = diagram;
  if (edges.length + arrows.length === 0) return undefined;
  const isSmall = tables.length <= FEW_TABLES;
  const isAlwaysFull = isSmall || edges.some((edge) => !edge.basis);
  const isTooLarge = tables.length > MOST_TABLES || edges.length > MOST_LINKS;
  const measure = textMeasure();
  const pictureOf = (excerpt: Excerpt): Picture => ({ excerpt, layout: layOut(excerpt, measure) });

  let current: number | undefined;
  let everything: Picture | undefined;
  const viewport = new Viewport(start);
  const status = element('p', { class: 'muted', role: 'status' });
  const caption = element('div');
  const showAll = button(`All ${count(tables.length, 'table')}`, () => drawAll(true), { title: 'Escape' });

  /** A schema starts in full if that can be read, or else in outline, or else at one table. */
  function start(): void {
    if (tables.length <= MOST_THAT_FIT && viewport.canShow(pictureOfAll().layout)) drawAll(false);
    else drawAround(busiestTable(diagram), false);
  }

  function pictureOfAll(): Picture {
    if (everything) return everything;
    const full = isAlwaysFull || tables.length <= MOST_THAT_FIT ? pictureOf(wholeOf(diagram)) : undefined;
    const isUsable = full && (isAlwaysFull || viewport.canShow(full.layout));
    return (everything = isUsable ? full : { ...pictureOf(outlineOf(diagram)), isOutline: true });
  }

  function drawAll(takesFocus: boolean): void {
    draw(pictureOfAll(), takesFocus);
    showAll.disabled = true;
    status.textContent = 'Choose a table to see its columns and its neighbours.';
  }

  function drawAround(table: number, takesFocus: boolean): void {
    current = table;
    const excerpt = neighbourhood(diagram, table);
    draw(pictureOf(excerpt), takesFocus);
    showAll.disabled = isTooLarge;
    const others = excerpt.tables.length - 1;
    status.textContent = [
      `${printable(tables[table].name)} and ${count(others, 'neighbour')}.`,
      ...(others > 0 ? ['Choose one to go there.'] : []),
      ...(isTooLarge ? ['There are too many tables to draw at once.'] : []),
    ].join(' ');
  }

  function draw({ excerpt, layout, isOutline }: Picture, takesFocus: boolean): void {
    const { width, height, boxes, routes } = layout;
    const shapes = excerpt.tables.map((table, position) => tableShape(table, boxes[position]));
    const lines = routes.map((route) => routeShape(route, boxes));
    const names = excerpt.tables.map(({ name }) => printable(name));
    const attributes = { viewBox: `0 0 ${width} ${height}`, role: isSmall ? 'img' : 'group' };
    const svg = shape('svg', attributes, shapes, lines);
    svg.ariaLabel = `Diagram of ${isSmall ? names.join(', ') : count(names.length, 'table')}`;
    const position = current === undefined ? undefined : excerpt.origins.indexOf(current);
    viewport.show(svg, layout, position === undefined ? undefined : boxes[position]);
    caption.replaceChildren(legend(excerpt));
    if (isSmall) return;

    shapes.forEach((node, table) => (node.ariaLabel = names[table]));
    makeButtons(shapes, boxes, position, (chosen) => drawAround(excerpt.origins[chosen], true));
    if (isOutline) markLinesOnApproach(shapes, lines, routes);
    if (takesFocus) shapes[position ?? 0].focus({ preventScroll: true });
  }

  if (isAlwaysFull) drawAll(false);
  viewport.frame.tabIndex = isSmall ? 0 : -1;
  viewport.frame.addEventListener('keydown', ({ key }) => {
    if (key === 'Escape' && !showAll.disabled) drawAll(true);
  });
  const search = tableSearch(tables, (table) => drawAround(table, true));
  return element(
    'figure',
    'card diagram',
    !isSmall &&
      element('div', 'finder', element('div', 'toolbar', search.input, showAll), search.results, status),
    viewport.frame,
    element('figcaption', 'spread', caption, viewport.controls),
  );
}

/** Among many lines, those of the table under the pointer or the keyboard stand out. */
function markLinesOnApproach(shapes: SVGElement[], lines: SVGElement[], routes: Route[]): void {
  const mark = (table: number) => () =>
    routes.forEach((route, i) => lines[i].classList.toggle('near', tablesOf(route).includes(table)));
  shapes.forEach((node, table) => {
    for (const event of ['pointerenter', 'focus']) node.addEventListener(event, mark(table));
    for (const event of ['pointerleave', 'blur']) node.addEventListener(event, mark(-1));
  });
}

function legend({ tables, edges, arrows }: Diagram): HTMLElement {
  const has = (kind: string): boolean => arrows.some((arrow) => arrow.kind === kind);
  const entry = (style: string, label: string): HTMLElement =>
    element('span', {}, element('span', `sample ${style}`), label);
  return element(
    'div',
    'labels muted',
    edges.some((edge) => !edge.basis) && entry('join', 'joins'),
    edges.some((edge) => edge.basis === 'declared') &&
      entry('join', `foreign key${edges[0].label && ', with its share of rows matched'}`),
    edges.some((edge) => edge.basis === 'observed') && entry('join observed', 'undeclared reference'),
    has('dependency') && entry('dependency', 'determines'),
    has('copy') && entry('copy', 'is copied to'),
    has('drift') && entry('drift', 'copy has drifted'),
    tables.some((table) => table.columns.some((column) => column.isKey)) && element('u', {}, 'key column'),
  );
}

/** In the fonts that styles.css gives the diagram's texts. */
function textMeasure(): Measure {
  const canvas = document.createElement('canvas').getContext('2d')!;
  const body = getComputedStyle(document.body);
  const fonts = {
    title: `600 13px ${body.fontFamily}`,
    small: `11px ${body.fontFamily}`,
    column: `12px ${body.getPropertyValue('--code-font')}`,
  };
  return (text, style) => {
    canvas.font = fonts[style];
    return canvas.measureText(style === 'small' ? text : shownName(text)).width;
  };
}

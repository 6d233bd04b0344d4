// Makes a diagram's boxes buttons. Together they are one stop for Tab, and the arrow keys lead from one to another.
import type { Box, Point } from './diagram-layout';

const DIRECTIONS: Record<string, Point | undefined> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

/** `current` is marked, and is where Tab arrives. */
export function makeButtons(
  shapes: readonly SVGElement[],
  boxes: readonly Box[],
  current: number | undefined,
  choose: (table: number) => void,
): void {
  let stop = current ?? 0;
  shapes.forEach((node, table) => {
    node.setAttribute('role', 'button');
    node.tabIndex = table === stop ? 0 : -1;
    if (table === current) node.ariaCurrent = 'true';
    node.addEventListener('click', () => choose(table));
    node.addEventListener('keydown', (event) => {
      const direction = DIRECTIONS[event.key];
      if (!direction && event.key !== 'Enter' && event.key !== ' ') return;
      event.preventDefault();
      if (!direction) return choose(table);
      shapes[stop].tabIndex = -1;
      stop = nearest(boxes, table, direction);
      shapes[stop].tabIndex = 0;
      shapes[stop].focus({ preventScroll: true });
      shapes[stop].scrollIntoView({ block: 'nearest', inline: 'nearest' });
    });
  });
}

/** Boxes stand in columns. Up and down stay in one, and left and right go to the next, so all can be reached. */
function nearest(boxes: readonly Box[], from: number, direction: Point): number {
  const middle = ({ x, y, width, height }: Box): Point => ({ x: x + width / 2, y: y + height / 2 });
  const start = middle(boxes[from]);
  const ahead = boxes
    .map((box, table) => ({ table, x: Math.round(middle(box).x - start.x), y: middle(box).y - start.y }))
    .filter(({ x, y }) => (direction.x === 0 ? x === 0 && y * direction.y > 0 : x * direction.x > 0))
    .sort((a, b) => Math.abs(a.x) - Math.abs(b.x) || Math.abs(a.y) - Math.abs(b.y));
  return ahead.at(0)?.table ?? from;
}

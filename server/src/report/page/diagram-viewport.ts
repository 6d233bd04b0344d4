// A frame in which a picture is zoomed and moved. It scrolls as any element does, so wheels and keys need no help.
import type { Point, Size } from './diagram-layout';
import { button, element } from './dom';

/** At this scale the smallest text, of 11 pixels, still has 10. Only the user zooms out further. */
const READABLE = 10 / 11;
const SMALLEST = 0.03;
const LARGEST = 2.5;
const STEP = 1.25;
/** A press that moves by fewer pixels is a click. */
const DRAG = 4;

export class Viewport {
  readonly frame = element('div', 'frame');
  readonly controls: HTMLElement;
  private readonly percentage = element('output', { 'aria-label': 'Zoom' });
  private picture?: SVGElement;
  private size: Size = { width: 0, height: 0 };
  private scale = 1;
  private isZoomedByUser = false;

  /** `start` is called if nothing is shown by the time that the frame has a width. */
  constructor(start: () => void) {
    const actions = {
      '-': () => this.zoom(this.scale / STEP),
      '+': () => this.zoom(this.scale * STEP),
      0: () => this.zoom(this.scaleToFit()),
      1: () => this.zoom(1),
    };
    this.controls = element(
      'div',
      'toolbar',
      button('−', actions['-'], { 'aria-label': 'Zoom out', title: 'Zoom out (-)' }),
      this.percentage,
      button('+', actions['+'], { 'aria-label': 'Zoom in', title: 'Zoom in (+)' }),
      button('Fit', actions[0], { title: 'Show all of it (0)' }),
      button('Actual size', actions[1], { title: 'Actual size (1)' }),
    );
    const byKey: Record<string, (() => void) | undefined> = { ...actions, '=': actions['+'] };
    this.frame.addEventListener('keydown', ({ key, ctrlKey, metaKey, altKey }) => {
      if (!ctrlKey && !metaKey && !altKey) byKey[key]?.();
    });
    this.frame.addEventListener('wheel', (event) => this.zoomByWheel(event), { passive: false });
    this.panByDragging();

    let width = 0;
    new ResizeObserver(() =>
      // Drawing changes the frame's height, which an observer may not do while it is being told.
      requestAnimationFrame(() => {
        if (this.frame.offsetWidth === 0 || this.frame.offsetWidth === width) return;
        width = this.frame.offsetWidth;
        if (!this.picture) start();
        else if (!this.isZoomedByUser) this.resize(this.readableScale());
      }),
    ).observe(this.frame);
  }

  /** Whether all of such a picture would be in view at a readable size. */
  canShow(size: Size): boolean {
    return this.scaleToFit(size) >= READABLE;
  }

  /** Replaces the picture, at a readable size, with `centre` in the middle. */
  show(picture: SVGElement, size: Size, centre?: Point & Size): void {
    this.picture = picture;
    this.size = size;
    this.isZoomedByUser = false;
    this.frame.style.height = '';
    this.frame.replaceChildren(picture);
    this.resize(this.readableScale());
    this.frame.scrollTo(0, 0);
    if (centre)
      this.bring({ x: centre.x + centre.width / 2, y: centre.y + centre.height / 2 }, this.middle());
  }

  private scaleToFit({ width, height } = this.size): number {
    // The frame's own measures, since its scroll bars go once the picture fits.
    const tallest = parseFloat(getComputedStyle(this.frame).maxHeight);
    return Math.min(1, (this.frame.offsetWidth - 1) / width, (tallest - 1) / height);
  }

  private readableScale(): number {
    if (!this.frame.isConnected) return 1;
    // What has to scroll down anyway need only fit across.
    return Math.max(
      READABLE,
      this.scaleToFit(this.canShow(this.size) ? this.size : { ...this.size, height: 1 }),
    );
  }

  /** What is under `pivot`, a place in the window, stays there. */
  private zoom(scale: number, pivot = this.middle()): void {
    if (!this.picture) return;
    const { left, top } = this.picture.getBoundingClientRect();
    const point = { x: (pivot.x - left) / this.scale, y: (pivot.y - top) / this.scale };
    this.isZoomedByUser = true;
    // Otherwise the buttons below would move from under the pointer.
    this.frame.style.height = `${this.frame.offsetHeight}px`;
    const fitting = this.scaleToFit();
    this.resize(Math.min(LARGEST, Math.max(Math.min(SMALLEST, fitting), scale)));
    if (scale === fitting) this.frame.style.height = '';
    this.bring(point, pivot);
  }

  private resize(scale: number): void {
    this.scale = scale;
    this.picture!.setAttribute('width', String(this.size.width * scale));
    this.picture!.setAttribute('height', String(this.size.height * scale));
    this.percentage.textContent = `${Math.round(100 * scale)}%`;
    this.frame.classList.toggle('pans', scale > this.scaleToFit());
  }

  /** Scrolls a point of the picture to a place in the window. */
  private bring(point: Point, place: Point): void {
    const { left, top } = this.picture!.getBoundingClientRect();
    this.frame.scrollBy(left + point.x * this.scale - place.x, top + point.y * this.scale - place.y);
  }

  private middle(): Point {
    const { left, top } = this.frame.getBoundingClientRect();
    return { x: left + this.frame.clientWidth / 2, y: top + this.frame.clientHeight / 2 };
  }

  /** A pinch on a touchpad arrives as the wheel with Ctrl. */
  private zoomByWheel(event: WheelEvent): void {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const factor = Math.min(STEP, Math.max(1 / STEP, Math.exp(-event.deltaY / 100)));
    this.zoom(this.scale * factor, { x: event.clientX, y: event.clientY });
  }

  private panByDragging(): void {
    const { frame } = this;
    let grip: (Point & { left: number; top: number }) | undefined;
    frame.addEventListener(
      'pointerdown',
      ({ clientX: x, clientY: y, pointerType, offsetX, offsetY, target }) => {
        const isOnScrollBar =
          target === frame && (offsetX >= frame.clientWidth || offsetY >= frame.clientHeight);
        const pans = pointerType === 'mouse' && !isOnScrollBar && frame.classList.contains('pans');
        grip = pans ? { x, y, left: frame.scrollLeft, top: frame.scrollTop } : undefined;
      },
    );
    frame.addEventListener('pointermove', ({ clientX, clientY, buttons, pointerId }) => {
      if (buttons !== 1) grip = undefined;
      if (!grip) return;
      const [x, y] = [clientX - grip.x, clientY - grip.y];
      // Once captured, the release is no click on a table.
      if (Math.hypot(x, y) >= DRAG) frame.setPointerCapture(pointerId);
      if (frame.hasPointerCapture(pointerId)) frame.scrollTo(grip.left - x, grip.top - y);
    });
  }
}

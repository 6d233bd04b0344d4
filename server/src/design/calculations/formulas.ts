// The formulas that are tried, and how they are worked out and written.
import type { Formula } from '../analysis';

type Operator = '+' | '-' | '*' | '/';

export interface Shape {
  build(a: Formula, b: Formula, c: Formula): Formula;
  /** The same on numbers, for the many times that it is tried. */
  apply(a: number, b: number, c: number): number;
  operands: 1 | 2 | 3;
  /** How many of the first operands may change places. */
  unordered: number;
  /** Whether it is also tried with a constant factor. */
  scalable?: boolean;
}

export function operation(left: Formula, operator: Operator, right: Formula): Formula {
  return { operator, left, right };
}

const ONE = { constant: 1 };
const plus = (a: Formula, b: Formula): Formula => operation(a, '+', b);
const minus = (a: Formula, b: Formula): Formula => operation(a, '-', b);
const times = (a: Formula, b: Formula): Formula => operation(a, '*', b);
const over = (a: Formula, b: Formula): Formula => operation(a, '/', b);
const percent = (a: Formula): Formula => over(a, { constant: 100 });

export const ITSELF: Shape = { operands: 1, unordered: 0, scalable: true, build: (a) => a, apply: (a) => a };
export const PRODUCT: Shape = {
  operands: 2,
  unordered: 2,
  scalable: true,
  build: times,
  apply: (a, b) => a * b,
};
export const DISCOUNTED_PRODUCT: Shape = {
  operands: 3,
  unordered: 2,
  build: (a, b, c) => times(times(a, b), minus(ONE, c)),
  apply: (a, b, c) => a * b * (1 - c),
};

/** The plainest come first. */
export const SHAPES: Shape[] = [
  ITSELF,
  PRODUCT,
  { operands: 2, unordered: 2, build: plus, apply: (a, b) => a + b },
  { operands: 2, unordered: 0, build: minus, apply: (a, b) => a - b },
  { operands: 2, unordered: 0, build: (a, b) => times(a, minus(ONE, b)), apply: (a, b) => a * (1 - b) },
  { operands: 2, unordered: 0, build: (a, b) => times(a, plus(ONE, b)), apply: (a, b) => a * (1 + b) },
  {
    operands: 2,
    unordered: 0,
    build: (a, b) => times(a, minus(ONE, percent(b))),
    apply: (a, b) => a * (1 - b / 100),
  },
  {
    operands: 2,
    unordered: 0,
    build: (a, b) => times(a, plus(ONE, percent(b))),
    apply: (a, b) => a * (1 + b / 100),
  },
  { operands: 2, unordered: 0, scalable: true, build: over, apply: (a, b) => a / b },
  { operands: 3, unordered: 3, build: (a, b, c) => plus(plus(a, b), c), apply: (a, b, c) => a + b + c },
  { operands: 3, unordered: 2, build: (a, b, c) => minus(plus(a, b), c), apply: (a, b, c) => a + b - c },
  { operands: 3, unordered: 2, build: (a, b, c) => minus(minus(c, a), b), apply: (a, b, c) => c - a - b },
  { operands: 3, unordered: 3, build: (a, b, c) => times(times(a, b), c), apply: (a, b, c) => a * b * c },
  DISCOUNTED_PRODUCT,
  {
    operands: 3,
    unordered: 2,
    build: (a, b, c) => times(times(a, b), minus(ONE, percent(c))),
    apply: (a, b, c) => a * b * (1 - c / 100),
  },
  { operands: 3, unordered: 2, build: (a, b, c) => minus(times(a, b), c), apply: (a, b, c) => a * b - c },
  { operands: 3, unordered: 2, build: (a, b, c) => plus(times(a, b), c), apply: (a, b, c) => a * b + c },
];

/** Calls back with each choice of the shape's operands among so many columns. Unused places hold the first. */
export function forEachChoice(
  { operands, unordered }: Shape,
  columns: number,
  visit: (a: number, b: number, c: number) => void,
): void {
  for (let a = 0; a < columns; a++) {
    if (operands === 1) visit(a, a, a);
    for (let b = unordered > 1 ? a + 1 : 0; operands > 1 && b < columns; b++) {
      if (b === a) continue;
      if (operands === 2) visit(a, b, a);
      for (let c = unordered > 2 ? b + 1 : 0; operands > 2 && c < columns; c++)
        if (c !== a && c !== b) visit(a, b, c);
    }
  }
}

export function columnsOf(formula: Formula): number[] {
  if ('column' in formula) return [formula.column];
  return 'constant' in formula ? [] : [...columnsOf(formula.left), ...columnsOf(formula.right)];
}

/** For people, or with `division` as ` * 1.0 / ` for a database that would otherwise divide whole numbers. */
export function writeFormula(formula: Formula, nameOf: (column: number) => string, division = ' / '): string {
  const isSum = (part: Formula): boolean => 'operator' in part && '+-'.includes(part.operator);
  const write = (part: Formula, enclosed: boolean): string => {
    if ('column' in part) return nameOf(part.column);
    if ('constant' in part) return String(part.constant);
    const { left, operator, right } = part;
    const text =
      write(left, isSum(left) && !isSum(part)) +
      (operator === '/' ? division : ` ${operator} `) +
      write(right, isSum(right) || !isSum(part));
    return enclosed ? `(${text})` : text;
  };
  return write(formula, false);
}

import { ORIGINS, type Dependency } from '../core/profile';

/** From here down, a value takes one line: one dependency, step or finding. */
const INLINE_DEPTH = 4;
const PARTS_IN_A_PIECE = 512;

/** JSON that people can read, in pieces, so that a million dependencies never become one string. */
export function* jsonText(value: unknown): Iterable<string> {
  yield* pieces(value, 0);
  yield '\n';
}

/** A list whose items are JSON already, each on a line that begins with `indent`. */
class PrintedList {
  constructor(readonly print: (indent: string) => Iterable<string>) {}
}

/** There can be a million, so each name is escaped once, and each left side is spelt once. */
export function printedDependencies(columns: string[], dependencies: Dependency[]): unknown {
  if (dependencies.length === 0) return [];
  const names = columns.map(inline);
  const endings = Object.fromEntries(
    ORIGINS.map((origin) => [origin, names.map((name) => `],"rhs":${name},"origin":"${origin}"}`)]),
  );
  return new PrintedList(function* (indent) {
    const parts: string[] = [];
    let spelt: number[] | undefined;
    let beginning = '';
    for (const [index, { lhs, rhs, origin }] of dependencies.entries()) {
      if (lhs !== spelt) beginning = `,${indent}{"lhs":[${lhs.map((column) => names[column]).join()}`;
      spelt = lhs;
      parts.push(index === 0 ? beginning.slice(1) : beginning, endings[origin][rhs]);
      if (parts.length >= PARTS_IN_A_PIECE) yield parts.splice(0).join('');
    }
    yield parts.join('');
  });
}

function* pieces(value: unknown, depth: number): Iterable<string> {
  if (!isContainer(value) || (Array.isArray(value) && !value.some(isContainer))) {
    yield inline(value);
    return;
  }
  const indent = `\n${'  '.repeat(depth + 1)}`;
  if (value instanceof PrintedList) {
    yield '[';
    yield* value.print(indent);
    yield `${indent.slice(0, -2)}]`;
    return;
  }
  const isList = Array.isArray(value);
  let separator = '';
  yield isList ? '[' : '{';
  for (const [key, item] of isList ? value.entries() : Object.entries(value)) {
    if (item === undefined && !isList) continue;
    const lead = separator + indent + (isList ? '' : `${inline(key)}: `);
    separator = ',';
    if (depth + 1 >= INLINE_DEPTH) {
      yield lead + inline(item);
    } else {
      yield lead;
      yield* pieces(item, depth + 1);
    }
  }
  yield indent.slice(0, -2) + (isList ? ']' : '}');
}

/** JSON.stringify escapes only the control characters below the space; a terminal obeys these too. */
function inline(value: unknown): string {
  return JSON.stringify(value ?? null).replace(
    /[\x7f-\x9f]/g,
    (character) => `\\u00${character.charCodeAt(0).toString(16)}`,
  );
}

function isContainer(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

import { obtain } from '../../core/collections';
import { covers, type Range } from '../../core/range';
import type { Node, Program } from './grammars';
import { rangeOf } from './literals';
import { assignmentTo, mentionsOf } from './mentions';
import { functionAround } from './shapes';

const constants = new WeakMap<Program, Map<string, Constant | null>>();

interface Constant {
  value: Node;
  /** The function that it belongs to, if any. */
  scope?: Range;
}

/** The expression of a name that is given a value once and for all, in reach of this offset. */
export function constantNamed(written: string, at: number, program: Program): Node | undefined {
  const name = /^(?:(?:self|this|static|cls)(?:\.|::))?([A-Za-z_]\w*)$/.exec(written)?.[1];
  if (!name) return undefined;
  const constant = obtain(
    obtain(constants, program, () => new Map()),
    name,
    () => findConstant(name, program) ?? null,
  );
  return constant && (!constant.scope || covers(constant.scope, at)) ? constant.value : undefined;
}

function findConstant(name: string, program: Program): Constant | undefined {
  const mentions = mentionsOf(name, program.root, program);
  if (mentions.some(({ parent }) => /parameter/.test(parent?.type ?? ''))) return undefined;
  const [only, ...others] = mentions.flatMap((mention) => assignmentTo(mention) ?? []);
  if (!only || others.length > 0 || only.appends) return undefined;
  const scope = functionAround(only.node);
  const before = program.text.slice(Math.max(0, only.target.startIndex - 40), only.target.startIndex);
  const isFixed =
    /^[A-Z][A-Z\d_]+$/.test(name) ||
    only.node.type === 'const_spec' ||
    /\b(const|final|val|readonly)\b[\w ]*$/.test(before);
  return isFixed ? { value: only.value, scope: scope && rangeOf(scope) } : undefined;
}

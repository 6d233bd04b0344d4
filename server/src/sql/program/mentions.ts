// Where a program uses a name. Names are matched by their spelling, without regard to what declares them.
import type { Node, Program } from './grammars';
import { type Assignment, assignmentOf, isEnvelope, withQualifier } from './shapes';

export function mentionsOf(word: string, scope: Node, { text, root }: Program): Node[] {
  const mentions: Node[] = [];
  for (const { index } of text
    .slice(scope.startIndex, scope.endIndex)
    .matchAll(new RegExp(`\\b${word}\\b`, 'g'))) {
    const start = scope.startIndex + index;
    const node = root.namedDescendantForIndex(start, start + word.length);
    // Kotlin's "$name" and Rust's "{name}" are plain text to their grammars.
    const isInterpolated = /[${]/.test(text[start - 1] ?? '') && node?.type === 'string_content';
    if (node && (isInterpolated || /identifier$|^(name|constant|instance_variable)$/.test(node.type)))
      mentions.push(withQualifier(node));
  }
  return mentions;
}

export function assignmentTo(mention: Node): (Assignment & { node: Node }) | undefined {
  let node = mention.parent;
  if (node && (isEnvelope(node) || node.type === 'variable_declaration')) node = node.parent;
  const assignment = node && assignmentOf(node);
  return assignment?.target.equals(mention) ? { ...assignment, node: node! } : undefined;
}

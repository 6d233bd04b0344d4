import { workspace, type Disposable } from 'vscode';
import type { Middleware } from 'vscode-languageclient';

const HAIR_SPACE = '\u200a';

/**
 * At its first update after a keystroke, VS Code holds a hint at the caret to its old width, and puts an ellipsis on any
 * that fills that width, even an unchanged one. So hints are a hair wider at all other times.
 */
export function steadyHints(subscriptions: Disposable[]): Middleware['provideInlayHints'] {
  const justEdited = new WeakSet<object>();
  subscriptions.push(
    workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0) justEdited.add(document);
    }),
  );
  return async (document, range, token, next) => {
    const hints = await next(document, range, token);
    if (token.isCancellationRequested || justEdited.delete(document)) return hints;
    for (const hint of hints ?? []) if (typeof hint.label === 'string') hint.label += HAIR_SPACE;
    return hints;
  };
}

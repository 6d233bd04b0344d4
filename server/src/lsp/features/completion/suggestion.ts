import type { CompletionItemKind } from 'vscode-languageserver';

export interface Suggestion {
  /** What the list shows, and what typing narrows it by. */
  name: string;
  /** The SQL that it inserts. */
  text: string;
  kind: CompletionItemKind;
  /** Tells it from others of the same name. */
  qualifier?: string;
  /** What it is, or what it will do. */
  effect?: string;
  /** An alias that is only a stopgap. It stands in `text` as ALIAS_MARK, so that an editor can have it retyped. */
  stopgap?: string;
}

/** A character for private use, which neither a name nor an escape holds. */
export const ALIAS_MARK = '\uE000';

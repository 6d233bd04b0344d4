import {
  ThemeColor,
  ThemeIcon,
  TreeItemCollapsibleState,
  type Command,
  type TreeItem,
  type Uri,
} from 'vscode';
import type { Finding } from '../../../server/src/core/findings';
import { CLIENT_COMMANDS } from '../../../server/src/lsp/protocol';
import type {
  ConnectionInfo,
  DependencyRef,
  Evidence,
  Page,
  TableRef,
  Target,
} from '../../../server/src/lsp/protocol';
import { printable } from '../../../server/src/report/escape';
import { isServer } from '../connections/kinds';
import { capitalized } from '../plain-text';

/** A row of a tree. All its text is shown as it is, never as Markdown. */
export interface TreeNode extends Subjects {
  /** Tells it from its siblings, so that it stays expanded through a refresh. Default: the label. */
  key?: string;
  label: string;
  description?: string;
  /** Lines that the tooltip adds to the label and the description. */
  details?: (string | undefined)[];
  icon?: ThemeIcon;
  /** Run by a click. Without one, a click shows the evidence. */
  command?: Command;
  /** Loads at least the first `limit` children, once the row is expanded. */
  children?: (limit: number) => Children | Promise<Children>;
  expanded?: boolean;
}

export type Children = TreeNode[] | Page<TreeNode>;

/** What a row stands for. Each field that is set turns on the menu items that act on it. */
export interface Subjects {
  connection?: ConnectionInfo;
  file?: Uri;
  target?: Target;
  table?: TableRef;
  evidence?: Evidence;
  dependency?: DependencyRef;
  finding?: Finding & { projectFile?: string };
  /** What Refresh reloads. */
  stale?: { connection?: string; uri?: string };
  /** What Copy takes. */
  text?: string;
}

export function treeItemOf(node: TreeNode): TreeItem {
  const { label, description, details = [], evidence } = node;
  const { Collapsed, Expanded, None } = TreeItemCollapsibleState;
  const showRows = evidence && {
    title: 'Show Rows',
    command: CLIENT_COMMANDS.showRows,
    arguments: [evidence],
  };
  return {
    label: printable(label),
    description: description && printable(description),
    tooltip: [label, description, ...details].flatMap((line) => (line ? [printable(line)] : [])).join('\n'),
    iconPath: node.icon,
    collapsibleState: !node.children ? None : node.expanded ? Expanded : Collapsed,
    command: node.command ?? showRows,
    contextValue: tagsOf(node).join(' '),
  };
}

/** The words that the menus' `when` clauses in package.json look for. */
function tagsOf(node: TreeNode): string[] {
  const subjects = ['file', 'target', 'table', 'evidence', 'dependency', 'finding', 'stale', 'text'] as const;
  const tags: string[] = subjects.filter((subject) => node[subject] !== undefined);
  if (!node.connection) return tags;
  const { definedIn, onRequest } = node.connection;
  return [
    ...tags,
    'connection',
    ...(isServer(node.connection) ? ['mysql'] : []),
    definedIn,
    onRequest ? 'onRequest' : 'automatic',
  ];
}

export function icon(name: string, color?: string): ThemeIcon {
  return new ThemeIcon(name, color ? new ThemeColor(color) : undefined);
}

export const WARNING_ICON = icon('warning', 'problemsWarningIcon.foreground');

export function problemNode(problem: string): TreeNode {
  return { label: capitalized(problem), icon: WARNING_ICON, text: problem };
}

/** A row that works as a button. */
export function actionNode(label: string, iconName: string, command: string, argument: unknown): TreeNode {
  return { label, icon: icon(iconName), command: { title: label, command, arguments: [argument] } };
}

// The views, triggers, routines and events that a change may break. An account that only reads cannot see most of
// them, so the script searches them again, by the same patterns.
import type { TableInfo } from '../core/catalog';
import { stringOf } from './sql-text';
import type { ColumnChange } from './stored-schema';

const SOURCES = [
  ["CONCAT('view ', TABLE_NAME)", 'VIEW_DEFINITION', 'VIEWS', 'TABLE_SCHEMA'],
  [
    "CONCAT('trigger ', TRIGGER_NAME)",
    "CONCAT_WS(' ', 'ON', EVENT_MANIPULATION, EVENT_OBJECT_TABLE, ACTION_STATEMENT)",
    'TRIGGERS',
    'TRIGGER_SCHEMA',
  ],
  ["CONCAT('routine ', ROUTINE_NAME)", 'ROUTINE_DEFINITION', 'ROUTINES', 'ROUTINE_SCHEMA'],
  ["CONCAT('event ', EVENT_NAME)", 'EVENT_DEFINITION', 'EVENTS', 'EVENT_SCHEMA'],
];

/** A derived table of `name` and `body`, with those of other databases that name this one. */
export const READERS = `(${SOURCES.map(
  ([name, body, view, schema]) =>
    `\n    SELECT CONVERT(${name} USING utf8mb4) AS name, CONVERT(${body} USING utf8mb4) AS body` +
    `\n    FROM information_schema.${view} WHERE ${schema} = DATABASE()` +
    (view === 'VIEWS' ? " OR INSTR(VIEW_DEFINITION, CONCAT('`', DATABASE(), '`.`'))" : ''),
).join(' UNION ALL')}) readers`;

const EDGE = '[^a-z0-9_]';

/** A body is in the way when it matches both. They need no backslash, and mean the same to JavaScript. */
function patternsOf(table: TableInfo, columns: readonly string[], change: ColumnChange): [string, string] {
  const spelt = (name: string): string => name.replace(/[^\p{L}\p{N}_ ]/gu, '.{1,2}');
  const name = spelt(table.name);
  const uses = [
    `${EDGE}(${columns.map(spelt).join('|')})(${EDGE}|$)`,
    `into${EDGE}+${name}${EDGE}+(values|select)`,
    // Filling a new column is an update.
    ...(change === 'added' ? [`^on update ${name} `] : []),
  ];
  return [`${EDGE}${name}(${EDGE}|$)`, uses.join('|')];
}

export function mayBreak(
  body: string,
  table: TableInfo,
  columns: readonly string[],
  change: ColumnChange,
): boolean {
  return patternsOf(table, columns, change).every((pattern) => new RegExp(pattern, 'isu').test(body));
}

/** `mayBreak` in SQL, on a row of `READERS`. */
export function mayBreakSql(table: TableInfo, columns: readonly string[], change: ColumnChange): string {
  return patternsOf(table, columns, change)
    .map((pattern) => `body REGEXP ${stringOf(`(?is)${pattern}`, 'mysql')}`)
    .join(' AND ');
}

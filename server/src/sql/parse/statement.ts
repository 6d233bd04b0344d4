// Finds the queries and definitions in a statement, and passes over all the rest.
import type { Syntax } from '../../core/catalog';
import type { Limits } from '../../core/settings';
import type { Insertion, Name, ParsedStatement, Query } from '../ast';
import { wordSet } from '../keywords';
import { UNKNOWN_REST } from '../templates';
import { atQuery, atWith, passTo } from './boundaries';
import { Cursor } from './cursor';
import { parseNameList, parseTableName } from './from';
import { parseInsertion, parseQuery } from './query';

export function parseStatement(text: string, syntax: Syntax, limits: Limits): ParsedStatement {
  const cursor = new Cursor(text, syntax, limits);
  const parsed: ParsedStatement = {
    queries: [],
    createdTables: [],
    otherTables: [],
    insertions: cursor.insertions,
    variables: new Set(),
    schemas: cursor.schemas,
    isIntact: true,
    isFragment: cursor.token.text === UNKNOWN_REST,
  };
  let follows: Insertion | undefined;
  while (!cursor.atEnd) {
    const { at } = cursor;
    if (cursor.key === ';') follows = undefined;
    else if (/^(CONFLICT|DUPLICATE|RETURNING)$/.test(cursor.key)) follows = withRowAlias(cursor);
    if (startsQuery(cursor)) parsed.queries.push(Object.assign(parseQuery(cursor), { follows }));
    else if (cursor.token.kind === 'template') cursor.complaint();
    else if (cursor.token.kind === 'word')
      cursor.attempt(
        () => parseDefinition(cursor, parsed),
        () => {},
      );
    if (cursor.at === at) cursor.next();
  }
  return { ...parsed, isIntact: cursor.isIntact, problem: cursor.limitProblem };
}

/** The latest INSERT. MySQL names its new row just before ON DUPLICATE KEY. */
function withRowAlias(cursor: Cursor): Insertion | undefined {
  const insertion = cursor.insertions.at(-1);
  if (cursor.peek(-3).key === 'AS') insertion?.aliases.push(cursor.peek(-2).text);
  return insertion;
}

/** The list in `CREATE VIEW name (…) AS`. */
export function parseViewColumns(text: string, syntax: Syntax, limits: Limits): Name[] | undefined {
  const cursor = new Cursor(text, syntax, limits);
  passTo(cursor, ({ key }) => key === '(' || key === 'AS' || key === 'SELECT');
  return cursor.attempt<Name[] | undefined>(
    () => parseNameList(cursor),
    () => undefined,
  );
}

/** The query of a CREATE VIEW or CREATE TABLE statement, or a bare query. Nothing may follow it unread. */
export function parseViewQuery(text: string, syntax: Syntax, limits: Limits): Query {
  const cursor = new Cursor(text, syntax, limits);
  if (cursor.key === 'CREATE') {
    passTo(cursor, ({ key }) => key === 'AS' || key === 'SELECT');
    cursor.take('AS');
  }
  const query = parseQuery(cursor);
  const isCheckOption = cursor.key === 'WITH' && !atWith(cursor);
  cursor.take(';');
  if (!cursor.atEnd && !isCheckOption) query.problem ??= cursor.complaint();
  return query;
}

/** After these, INSERT, UPDATE and DELETE name an event or an action. */
const BEFORE_EVENTS = wordSet('ON FOR KEY DO BEFORE AFTER OF OR');

function startsQuery(cursor: Cursor): boolean {
  const { key } = cursor;
  if (cursor.peek(-1).key === '.') return false;
  if (key === '(') return cursor.peek(1).key !== 'VALUES' && cursor.peek(-1).key !== '(' && atQuery(cursor);
  if (key !== 'UPDATE' && key !== 'DELETE') return key === 'SELECT' || atWith(cursor);
  return !BEFORE_EVENTS.has(cursor.peek(-1).key) && !/^(SET|ON|OF)$/.test(cursor.peek(1).key);
}

function parseDefinition(cursor: Cursor, parsed: ParsedStatement): void {
  const previous = cursor.peek(-1).key;
  const inserts =
    /^(INSERT|REPLACE)$/.test(cursor.key) && !BEFORE_EVENTS.has(previous) && cursor.peek(1).key !== '(';
  if (inserts) return void parseInsertion(cursor);
  switch (cursor.next().key) {
    case 'CREATE':
      return parseCreateTable(cursor, parsed);
    case 'PROCEDURE':
    case 'FUNCTION':
      return parseParameters(cursor, parsed);
    case 'DECLARE': {
      const names = cursor.list(() => cursor.name());
      if (!/^(CURSOR|HANDLER|CONDITION)$/.test(cursor.key)) addVariables(names, parsed);
      return;
    }
    case 'REFERENCES':
      parsed.otherTables.push(parseTableName(cursor));
      return;
    case 'TABLE':
      if (/^(ALTER|DROP|TRUNCATE)$/.test(previous)) {
        cursor.take('IF', 'EXISTS');
        parsed.otherTables.push(parseTableName(cursor));
      }
      return;
    case 'GRANT':
    case 'REVOKE':
      if (previous === '' || previous === ';') passTo(cursor, ({ key }) => key === 'ON' || key === ';');
  }
}

const CONSTRAINT_WORDS = wordSet('CONSTRAINT PRIMARY UNIQUE CHECK FOREIGN');
const MYSQL_INDEX_WORDS = wordSet('KEY INDEX FULLTEXT SPATIAL LIKE');

function parseCreateTable(cursor: Cursor, parsed: ParsedStatement): void {
  cursor.take('OR', 'REPLACE');
  const temporary = cursor.takeOneOf('TEMP', 'TEMPORARY') !== undefined;
  if (!cursor.take('TABLE')) return;
  cursor.take('IF', 'NOT', 'EXISTS');
  const table = parseTableName(cursor);
  const columns = firstNamesInList(cursor, () => {
    const { key } = cursor;
    return !CONSTRAINT_WORDS.has(key) && !(cursor.dialect === 'mysql' && MYSQL_INDEX_WORDS.has(key));
  });
  parsed.createdTables.push({ ...table, columns, temporary });
}

function parseParameters(cursor: Cursor, parsed: ParsedStatement): void {
  cursor.take('IF', 'NOT', 'EXISTS');
  parseTableName(cursor);
  const names = firstNamesInList(cursor, () => {
    cursor.takeOneOf('IN', 'OUT', 'INOUT');
    return true;
  });
  addVariables(names, parsed);
}

function addVariables(names: Name[], parsed: ParsedStatement): void {
  for (const name of names) parsed.variables.add(name.text.toLowerCase());
}

/** The name that each wanted entry of a list in parentheses starts with. The cursor stays where it is. */
function firstNamesInList(cursor: Cursor, isWanted: () => boolean): Name[] {
  const { at } = cursor;
  const names: Name[] = [];
  if (cursor.key !== '(' || atQuery(cursor, 1)) return names;
  do {
    cursor.next();
    if (isWanted() && /^(word|name|string)$/.test(cursor.token.kind)) names.push(cursor.name());
    passTo(cursor, ({ key }) => key === ',' || key === ')' || key === ';' || key === 'CREATE');
  } while (cursor.sees(','));
  cursor.at = at;
  return names;
}

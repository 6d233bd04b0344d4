// Sources and the joins between them.
import type { Range } from '../../core/range';
import { count } from '../../core/words';
import type { Expression, FromItem, JoinClause, Name, Select, TableName, TableReference } from '../ast';
import { JOIN_WORDS } from '../keywords';
import { atClauseEnd, atQuery, joinLength, parseExpressionUpTo, parseUpTo, skipTo } from './boundaries';
import { type Cursor, rangeOf } from './cursor';
import { parseValue } from './placeholders';
import { parseSubquery } from './query';

/** Fills in the FROM clause of `select`. */
export function parseFrom(cursor: Cursor, select: Select): FromItem {
  const first = cursor.token;
  select.from = new FromParser(cursor, select).parseList();
  select.fromRange = cursor.rangeFrom(first);
  return select.from;
}

export function parseTableName(cursor: Cursor): TableName {
  const name = cursor.name();
  if (!cursor.take('.')) return { name };
  cursor.schemas.add(name.text);
  return { schema: name, name: cursor.name() };
}

export function parseNameList(cursor: Cursor): Name[] {
  return cursor.parenthesised(() => cursor.list(() => cursor.name()));
}

export function parseAlias(cursor: Cursor): Name | undefined {
  const explicit = cursor.take('AS');
  if (!cursor.isName() && cursor.token.kind !== 'string') return explicit ? cursor.fail() : undefined;
  const joins = cursor.dialect === 'sqlite' ? JOIN_WORDS.has(cursor.key) : joinLength(cursor) > 0;
  if (!explicit && (joins || cursor.sees('INDEXED', 'BY') || atClauseEnd(cursor))) return undefined;
  return cursor.name();
}

type OpenJoin = Omit<JoinClause, 'right'>;

function atCondition(cursor: Cursor): boolean {
  return cursor.key === 'USING' || (cursor.key === 'ON' && !atClauseEnd(cursor));
}

function atSourceEnd(cursor: Cursor): boolean {
  return joinLength(cursor) > 0 || atClauseEnd(cursor) || atCondition(cursor);
}

/** Far above `limits.tables`, which the profiler reports, and far below what the stack holds. */
const SOURCES_PER_ALLOWED_TABLE = 8;

class FromParser {
  private sources = 0;

  constructor(
    private readonly cursor: Cursor,
    private readonly select: Select,
  ) {}

  /** On MySQL a comma binds more loosely than JOIN. On SQLite it is one more join operator. */
  parseList(): FromItem {
    const { cursor } = this;
    let left = this.parseJoins();
    while (cursor.key === ',' && !this.isFull()) {
      left = { ...this.parseOperator(left), right: this.parseJoins() };
    }
    return left;
  }

  private parseJoins(): FromItem {
    const { cursor } = this;
    const isMysql = cursor.dialect === 'mysql';
    // MySQL lets joins wait for their conditions: `a JOIN b JOIN c ON … ON …`.
    const open: OpenJoin[] = [];
    let current = this.parseSource();
    for (;;) {
      if (atCondition(cursor)) {
        const join = open.pop();
        if (join) current = this.parseCondition({ ...join, right: current });
        else this.skipStrayCondition();
      } else if (joinLength(cursor) > 0 && !(isMysql && cursor.key === ',') && !this.isFull()) {
        const join = this.parseOperator(current);
        current = this.parseSource();
        if (join.written !== 'natural' && (isMysql || atCondition(cursor))) open.push(join);
        else current = { ...join, right: current };
      } else if (
        cursor.token.kind === 'template' &&
        (cursor.peek(1).key === 'JOIN' || JOIN_WORDS.has(cursor.peek(1).key))
      ) {
        // It may be the kind of the next join, or other joins before that.
        this.note(cursor.complaint());
        cursor.next();
      } else break;
    }
    for (const join of open.reverse()) {
      if (join.type !== 'inner') this.note('An outer join needs ON or USING on MySQL');
      current = joinLeftmost(join, current);
    }
    return current;
  }

  private skipStrayCondition(): void {
    this.note(this.cursor.complaint());
    this.cursor.next();
    skipTo(this.cursor, atSourceEnd);
  }

  private isFull(): boolean {
    const { cursor } = this;
    if (this.sources < cursor.limits.tables * SOURCES_PER_ALLOWED_TABLE) return false;
    this.note(cursor.passLimit(`The join has more than ${count(cursor.limits.tables, 'table')}`, 'tables'));
    skipTo(cursor, atClauseEnd);
    return true;
  }

  private parseOperator(left: FromItem): OpenJoin {
    const { cursor } = this;
    const first = cursor.token;
    const words = Array.from({ length: joinLength(cursor) }, () => cursor.next().key);
    const has = (word: string): boolean => words.includes(word);
    const [keepsLeft, keepsRight] = [has('LEFT') || has('FULL'), has('RIGHT') || has('FULL')];
    const type = keepsLeft ? (keepsRight ? 'full' : 'left') : keepsRight ? 'right' : 'inner';
    const written = has(',') ? 'comma' : has('NATURAL') ? 'natural' : has('CROSS') ? 'cross' : 'join';
    if (type === 'inner' ? has('OUTER') : has('INNER') || has('CROSS')) {
      this.note(`${words.join(' ')} is no kind of join`);
    } else if (type === 'full' && cursor.dialect === 'mysql') {
      const isAlias = words.length === 2 && left.kind === 'table' && !left.alias;
      this.note(
        isAlias
          ? `MySQL has no FULL JOIN: it reads FULL as an alias of ${left.name.text} and runs an inner join`
          : 'MySQL has no FULL JOIN: it reads FULL as an alias, and refuses it here',
      );
    }
    return { kind: 'join', type, written, left, keyword: cursor.rangeFrom(first) };
  }

  private parseCondition(join: JoinClause): JoinClause {
    const { cursor } = this;
    const keyword = cursor.next();
    const first = cursor.token;
    if (keyword.key === 'ON') join.on = parseExpressionUpTo(cursor, atSourceEnd);
    else {
      const broken = (reason: string): undefined => void this.note(reason);
      join.using = parseUpTo<Name[] | undefined>(cursor, atSourceEnd, () => parseNameList(cursor), broken);
    }
    return { ...join, conditionKeyword: rangeOf(keyword), conditionRange: cursor.rangeFrom(first) };
  }

  private parseSource(): FromItem {
    const { cursor } = this;
    const first = cursor.token;
    this.sources++;
    const source = cursor.attempt(
      () => this.parseSourceStrictly(),
      (reason) => {
        skipTo(cursor, atSourceEnd);
        return unknownSource(reason, cursor.rangeFrom(first));
      },
    );
    const rest = skipTo(cursor, atSourceEnd);
    if (rest) this.note(rest);
    return source;
  }

  private parseSourceStrictly(): FromItem {
    const { cursor } = this;
    const first = cursor.token;
    const lateral = cursor.dialect === 'mysql' && cursor.sees('LATERAL', '(') && cursor.take('LATERAL');
    let source: FromItem;
    if (cursor.key !== '(') source = this.parseNamed();
    else if (atQuery(cursor, 1)) {
      const query = parseSubquery(cursor);
      const range = cursor.rangeFrom(first);
      source = { kind: 'derived', query, lateral, range, nameRange: range };
    } else source = cursor.nested(() => cursor.parenthesised(() => this.parseList()));
    const alias = parseAlias(cursor);
    if (source.kind === 'join') {
      if (alias) this.note('An alias for a join in parentheses is not supported');
      return { ...source, parenthesised: true };
    }
    if (alias && source.kind === 'derived' && cursor.key === '(') source.columns = parseNameList(cursor);
    const range = cursor.rangeFrom(first);
    this.skipIndexHints();
    return { ...source, alias: alias ?? source.alias, range };
  }

  private parseNamed(): TableReference {
    const { cursor } = this;
    const first = cursor.token;
    const template = [0, 2].find((ahead) => cursor.peek(ahead).kind === 'template');
    if (template === 0 || (template === 2 && cursor.peek(1).key === '.')) {
      cursor.at += template;
      cursor.isIntact = false;
      return unknownSource(cursor.skipTemplate(), cursor.rangeFrom(first));
    }
    const isName = cursor.isName() || (first.kind === 'string' && cursor.dialect === 'sqlite');
    if (!isName || joinLength(cursor) > 2) cursor.fail();
    const table = parseTableName(cursor);
    const selectsPartitions = cursor.dialect === 'mysql' && cursor.take('PARTITION');
    if (cursor.key !== '(' || cursor.dialect === 'sqlite') {
      const args = cursor.key === '(' ? parseArguments(cursor) : undefined;
      return { kind: 'table', ...table, args, range: cursor.rangeFrom(first), nameRange: table.name.range };
    }
    cursor.skip();
    const reason = selectsPartitions ? 'A choice of partitions is not supported' : unsupportedFunction(table);
    return unknownSource(reason, cursor.rangeFrom(first));
  }

  private skipIndexHints(): void {
    const { cursor } = this;
    if (cursor.take('INDEXED', 'BY')) cursor.name();
    else cursor.take('NOT', 'INDEXED');
    while (/^(USE|FORCE|IGNORE)$/.test(cursor.key) && /^(INDEX|KEY)$/.test(cursor.peek(1).key)) {
      cursor.at += 2;
      if (cursor.take('FOR') && cursor.next().key !== 'JOIN') cursor.expect('BY');
      if (cursor.key !== '(') cursor.fail();
      cursor.skip();
    }
  }

  private note(problem: string): void {
    this.select.fromProblem ??= problem;
  }
}

/** A join that never got a condition takes only the next source: `(a JOIN b) LEFT JOIN c ON …`. */
function joinLeftmost(join: OpenJoin, right: FromItem): JoinClause {
  if (right.kind !== 'join' || right.parenthesised) return { ...join, right };
  return { ...right, left: joinLeftmost(join, right.left) };
}

function parseArguments(cursor: Cursor): Expression[] {
  return cursor.parenthesised(() => (cursor.key === ')' ? [] : cursor.list(() => parseValue(cursor))));
}

export function unsupportedFunction({ name }: TableName): string {
  return `${name.text}(…) is a table-valued function, which is not supported`;
}

function unknownSource(reason: string, range: Range): TableReference {
  return { kind: 'unknown', reason, range, nameRange: range };
}

// Inner sources and CTEs get new names, so that they can hide neither each other nor the caller's.
import type { Catalog, TableInfo } from '../../core/catalog';
import { Refusal } from '../../core/errors';
import { quoteName, quoteTable } from '../../core/quote';
import { hasUnknownEnding, unknownIn, withoutUnknowns } from '../assumptions';
import type { ColumnExpression, Cte, Expression, Query, QueryTerm, Select } from '../ast';
import type { JoinTree, ResolvedSelect, Source, SourceColumn } from '../blocks';
import { conjunctsOf } from '../expressions';
import { clauses, printNode, printOrderBy, type Surroundings } from './expression';
import { blankFor, isRecursive, type Role, roleOfTerm } from './roles';
import { checkView } from './view';

export interface PrintOptions {
  /** For the columns of sources outside the printed SQL. Without it there may be none. */
  rename?: (column: SourceColumn) => string | undefined;
  /** The SQL is only checked and never sent, so its names need not be known. */
  checkOnly?: boolean;
}

/** One WITH clause in the making. The outermost also takes the CTEs that were defined further out. */
interface WithClause {
  own: Cte[];
  names: Map<Cte, string>;
  definitions: string[];
  recursive: boolean;
}

/** Aliases and CTEs that are used many times over could otherwise multiply without bound. */
const MOST_NODES = 1_000_000;
/** Each CTE is printed from within the one that uses it, so the stack bounds their chain. */
const DEEPEST_CTES = 200;

export class QueryPrinter implements Surroundings {
  private readonly aliases = new Map<Source, string>();
  private readonly withClauses: WithClause[] = [];
  private readonly openCtes = new Set<Cte>();
  /** The select whose aliases must be used as such: MySQL's HAVING sees no columns but the grouped ones. */
  private having?: ResolvedSelect;
  /** Whether a source is printed without what only the application can evaluate. */
  private relaxes = false;
  private names = 0;
  private nodes = 0;

  constructor(
    readonly catalog: Catalog,
    private readonly options: PrintOptions,
  ) {}

  expression(node: Expression): string {
    if (++this.nodes > MOST_NODES) throw new Refusal('The SQL is too large to be rebuilt');
    if (this.having && node.item !== undefined) return this.quote(this.having.select[node.item].name);
    if (node.kind === 'call' && node.usingColumn !== undefined && this.isInner(node.args[0])) {
      // SQLite gives the bare name an affinity and a collation that COALESCE would lose.
      return this.quote(node.usingColumn);
    }
    return printNode(node, this);
  }

  column({ column, name, problem }: ColumnExpression): string {
    if (!column) return this.unknownName(problem ?? `${name.text} is not a known column`);
    if (column.unmeasured)
      throw new Refusal(`The value of ${column.source.alias}.${column.name} is not known`);
    const alias = this.aliases.get(column.source);
    if (alias) return `${alias}.${this.quote(column.name)}`;
    const { rename } = this.options;
    const written = `${column.source.alias}.${column.name}`;
    if (!rename)
      throw new Refusal(`A subquery in FROM depends on ${written}, so it cannot be read on its own`);
    return rename(column) ?? `${this.quote(column.source.alias)}.${this.quote(column.name)}`;
  }

  subquery(query: Query, role: Role = query.relaxed ? 'filter' : 'exact'): string {
    const { relaxes } = this;
    this.relaxes ||= role !== 'exact';
    const text = this.query(query, role);
    this.relaxes = relaxes;
    return `(${text})`;
  }

  standaloneSource(source: Source): string {
    this.relaxes = true;
    if (!source.cte && !source.relaxedView && !source.documentSource) return this.source(source);
    return `(${this.withClause([], () => `SELECT * FROM ${this.source(source)}`)})`;
  }

  private query(query: Query, role: Role): string {
    if (query.problem) throw new Refusal(query.problem);
    const { having } = this;
    this.having = undefined;
    const text = this.withClause(query.ctes, () => {
      const terms = query.terms.map((term, index) =>
        clauses(query.operators[index - 1], this.term(term, roleOfTerm(term, query, role))),
      );
      if (role !== 'exact' && !isRecursive(query) && hasUnknownEnding(query)) return terms.join(' ');
      const [count, offset] = query.limit.map((expression) => this.expression(expression));
      return clauses(
        terms.join(' '),
        printOrderBy(query.orderBy, (key) => this.key(key)),
        count && `LIMIT ${count}`,
        offset && `OFFSET ${offset}`,
      );
    });
    this.having = having;
    return text;
  }

  private withClause(own: Cte[], printBody: () => string): string {
    const clause: WithClause = { own, names: new Map(), definitions: [], recursive: false };
    this.withClauses.push(clause);
    const body = printBody();
    this.withClauses.pop();
    if (clause.definitions.length === 0) return body;
    return clauses('WITH', clause.recursive && 'RECURSIVE', clause.definitions.join(', '), body);
  }

  /** The CTE's new name. Its definition is added when it is first used, after those that it needs. */
  private cte(cte: Cte, columns: SourceColumn[]): string {
    const clause = this.withClauses.findLast(({ own }) => own.includes(cte)) ?? this.withClauses[0];
    clause.recursive ||= this.openCtes.has(cte);
    const known = clause.names.get(cte);
    if (known) return known;
    if (this.openCtes.size >= DEEPEST_CTES) throw new Refusal('Too many CTEs build on one another');
    const name = this.newName();
    clause.names.set(cte, name);
    this.openCtes.add(cte);
    const list = columns.map((column) => this.quote(column.name)).join(', ');
    const definition = clauses(`${name} (${list}) AS`, cte.hint, this.sourceQuery(cte.query));
    this.openCtes.delete(cte);
    clause.definitions.push(definition);
    return name;
  }

  private sourceQuery(query: Query): string {
    return this.subquery(query, this.relaxes ? 'source' : 'exact');
  }

  private term(term: QueryTerm, role: Role): string {
    if (term.kind === 'nested')
      return clauses(this.isSqlite && 'SELECT * FROM', this.subquery(term.query, role));
    if (term.kind !== 'values') return this.select(term, role);
    const rows = term.rows.map((row) => row.map((value) => this.expression(value)));
    if (this.isSqlite) return `VALUES ${rows.map((row) => `(${row.join(', ')})`).join(', ')}`;
    // MySQL and MariaDB write VALUES differently, and name its columns differently.
    const selects = rows.map(
      (row) => `SELECT ${row.map((value, at) => `${value} AS column_${at}`).join(', ')}`,
    );
    return `SELECT * FROM (${selects.join(' UNION ALL ')}) AS ${this.newName()}`;
  }

  private select(
    { kind, resolved, fromProblem, problem, effect, open, unresolved }: Select,
    role: Role,
  ): string {
    const objection = fromProblem ?? problem ?? effect ?? (role === 'exact' ? open : undefined);
    if (objection || kind !== 'select' || !resolved) {
      throw new Refusal(objection ?? 'The statement writes to the database');
    }
    const { sources, distinct, select, from, where, groupBy, having } = resolved;
    const filter = (conjuncts: Expression[]): string =>
      this.conjunction(role === 'exact' ? conjuncts : withoutUnknowns(conjuncts, resolved));
    const clause = (condition: Expression): string =>
      role !== 'exact' && unknownIn(condition) ? filter(conjunctsOf(condition)) : this.expression(condition);
    for (const source of sources) this.aliases.set(source, this.newName());
    const tables = from && this.tree(from, filter);
    const items = select.map(({ expression, name }, position) => {
      const shapesRows = distinct || groupBy?.items.some((item) => item.expression.item === position);
      const isBlank = role === 'source' && !shapesRows && unknownIn(expression);
      return `${isBlank ? blankFor(expression) : this.expression(expression)} AS ${this.quote(name)}`;
    });
    const text = clauses(
      distinct ? 'SELECT DISTINCT' : 'SELECT',
      items.join(', '),
      tables && `FROM ${tables}`,
      where && `WHERE ${clause(where.condition)}`,
      groupBy && `GROUP BY ${groupBy.items.map((item) => this.key(item.expression)).join(', ')}`,
      groupBy?.rollup && 'WITH ROLLUP',
      having && this.havingClause(resolved, () => clause(having)),
    );
    return unresolved ? this.unknownName(unresolved) : text;
  }

  private havingClause(select: ResolvedSelect, printCondition: () => string): string {
    this.having = this.isSqlite ? undefined : select;
    const text = `HAVING ${printCondition()}`;
    this.having = undefined;
    return text;
  }

  /** A select item goes by its position: were it a constant, its value would be taken for one. */
  private key(key: Expression): string {
    if (key.item !== undefined) return String(key.item + 1);
    // The sign keeps a bare name from being taken for an output column's.
    if (key.kind === 'call' && key.usingColumn !== undefined) return `+${this.expression(key)}`;
    if (this.isSqlite && key.kind === 'collate')
      return `${this.key(key.operand)} COLLATE ${this.quote(key.collation)}`;
    return this.expression(key);
  }

  private tree(tree: JoinTree, filter: (conditions: Expression[]) => string): string {
    if (tree.kind === 'source') {
      const { source } = tree;
      return clauses(
        source.lateral && source.query && 'LATERAL',
        this.source(source),
        'AS',
        this.aliases.get(source),
      );
    }
    // To SQLite, parentheses on the left would hide the sources further right from their ON.
    const operand = (side: JoinTree, bare: boolean): string =>
      side.kind === 'source' || bare ? this.tree(side, filter) : `(${this.tree(side, filter)})`;
    const sides = [operand(tree.left, this.isSqlite), operand(tree.right, false)];
    const condition = tree.using
      ? `USING (${tree.using.map((name) => this.quote(name)).join(', ')})`
      : `ON ${filter(tree.conditions)}`;
    return `${sides[0]} ${tree.type.toUpperCase()} JOIN ${sides[1]} ${condition}`;
  }

  /** Balanced, since SQLite limits the depth of an expression. */
  private conjunction(conditions: Expression[]): string {
    if (conditions.length <= 1) return conditions.length === 0 ? '1' : this.expression(conditions[0]);
    const middle = conditions.length >> 1;
    return `(${this.conjunction(conditions.slice(0, middle))} AND ${this.conjunction(conditions.slice(middle))})`;
  }

  private source(source: Source): string {
    const { table, cte, query, problem, opaque, tableFunction } = source;
    if (opaque) throw new Refusal(problem);
    let text: string | undefined;
    if (table) text = this.table(source, table);
    else if (cte) text = this.cte(cte, source.columns);
    else if (query) text = this.sourceQuery(query);
    else if (tableFunction && !problem) text = this.tableFunction(source);
    return problem || !text ? this.unknownName(problem ?? 'The source is not known') : text;
  }

  private table({ relaxedView, args, columns, nameRange: range }: Source, table: TableInfo): string {
    if (relaxedView && this.relaxes)
      return this.cte({ name: { text: table.name, range }, query: relaxedView }, columns);
    if (args && !this.relaxes) throw new Refusal(`A search of ${table.name} is never run`);
    checkView(table, this.catalog);
    const name = quoteTable(table, this.catalog.syntax.dialect);
    if (!columns.some(({ isRowid }) => isRowid)) return name;
    // With its row number it has other columns, and so needs other SQL to be known by.
    return `(SELECT ${columns.map(({ name }) => `${this.quote(name)} AS ${this.quote(name)}`).join(', ')} FROM ${name})`;
  }

  /** Where it reads an earlier source, it gives the rows of each of that source's documents, with the document. */
  private tableFunction({ tableFunction, args = [], documentSource: input }: Source): string {
    const call = (printed: string[]): string => `${tableFunction}(${printed.join(', ')})`;
    if (!input) return call(args.map((arg) => this.expression(arg)));
    const outer = this.aliases.get(input);
    const [rows, documents, parts] = [this.newName(), this.newName(), this.newName()];
    const from = this.source(input);
    this.aliases.set(input, rows);
    const [document, ...path] = args.map((arg) => this.expression(arg));
    if (outer) this.aliases.set(input, outer);
    else this.aliases.delete(input);
    // The query's own filters may keep a malformed document from it. The flags admit JSON5 and JSONB.
    const distinct = `SELECT DISTINCT ${document} COLLATE BINARY AS json FROM ${from} AS ${rows} WHERE JSON_VALID(${document}, 6)`;
    return `(SELECT ${parts}.*, ${documents}.json FROM (${distinct}) AS ${documents} CROSS JOIN ${call([`${documents}.json`, ...path])} AS ${parts})`;
  }

  private isInner(node: Expression): boolean {
    return node.kind === 'column' && node.column !== undefined && this.aliases.has(node.column.source);
  }

  private unknownName(reason: string): string {
    if (this.options.checkOnly) return 'NULL';
    throw new Refusal(reason);
  }

  private newName(): string {
    return this.quote(`jedi#${++this.names}`);
  }

  private quote(name: string): string {
    return quoteName(name, this.catalog.syntax.dialect);
  }

  private get isSqlite(): boolean {
    return this.catalog.syntax.dialect === 'sqlite';
  }
}

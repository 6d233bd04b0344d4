// MySQL cannot roll DDL back, and `mysql --force` carries on past errors. So the script first only adds, then
// proves under a lock that every value has its new place, and only then drops. Each step is prepared from a
// string, and does nothing unless @state is 'ok'. A failed proof raises no error until what was added is gone.
import { obtain } from '../core/collections';
import { namesAt } from '../core/tables';
import type { DataAccess } from '../profile/data';
import {
  changesOf,
  keyConstraint,
  linksFrom,
  movedColumns,
  movedIndexes,
  newTableItems,
  typedColumn,
  type Changes,
  type Link,
  type TableChange,
} from './changes';
import { clausesIn, foreignKeyItems, itemOf } from './definition';
import { about, hasColumns, schemaVerdict } from './mysql-checks';
import { isStamp } from './obstacles';
import { homeKey, isSameKey, type Move, type NewKey, type Plan } from './plan';
import { hasNoOrphans, isKey, keepsEveryValue } from './proofs';
import type { Aliaser } from './rejoin';
import {
  allFilled,
  comment,
  createTable,
  equalities,
  nameList,
  qualifiedBy,
  stringOf,
  written,
} from './sql-text';
import type { StoredSchema } from './stored-schema';

const ADVICE = [
  'It checks the schema and the rows as it runs, and drops a column only once every value is proved to be elsewhere.',
  'It locks its tables, and commits any open transaction. Run it in one session, with the right to alter them.',
];
/** Strict, yet taking every value that a table may already hold: zero dates, and 0 under AUTO_INCREMENT. */
const SQL_MODE = 'STRICT_ALL_TABLES,ALLOW_INVALID_DATES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION';
const SETTINGS = {
  sql_mode: `'${SQL_MODE}'`,
  time_zone: "'+00:00'",
  foreign_key_checks: '1',
  sql_safe_updates: '0',
};
const IS_OK = "@state = 'ok'";

const quoted = (name: string): string => written(name, 'mysql');
const string = (text: string): string => stringOf(text, 'mysql');

/** One ALTER TABLE, and a condition that is true once it has run. */
interface Alteration {
  table: string;
  clauses: string[];
  isDone: string;
}

export async function mysqlScript(
  plan: Plan,
  schema: StoredSchema,
  data: DataAccess,
): Promise<{ advice: string[]; paragraphs: string[] }> {
  const changes = changesOf(plan, schema);
  const verdict = await schemaVerdict(changes, schema, data);
  return { advice: ADVICE, paragraphs: new Script(plan, changes, schema).paragraphs(verdict) };
}

class Script {
  /** By table. A statement may use a locked table only under an alias that was locked, and under each only once. */
  private readonly aliases = new Map<string, string[]>();

  constructor(
    private readonly plan: Plan,
    private readonly changes: Changes,
    private readonly schema: StoredSchema,
  ) {}

  paragraphs(schemaVerdict: string): string[] {
    const { altered, created, needed } = this.changes;
    const parents = altered.filter(({ gained }) => gained.length > 0);
    const locked = [
      ...parents.map((change) => step(this.widen(change))),
      ...this.plan.moves.map((move) => step(this.fill(move))),
      ...this.proofs(),
      ...this.alterations().map(alter),
    ];
    const existing = [...altered.map(({ table }) => table.name), ...needed.map(({ table }) => table)];
    const settings = Object.entries(SETTINGS);
    return [
      [
        `USE ${quoted(altered[0].table.schema)};`,
        'SET NAMES utf8mb4;',
        "SET @state = 'the schema could not be checked', @changed = FALSE, @undo = FALSE;",
        `SET @state = ${schemaVerdict};`,
        comment(
          'A statement cannot raise an error of its own here, but a wrong value for sql_mode shows its text.',
        ),
        RAISE,
        comment('If this account may not lock tables, that shows before any change.'),
        `LOCK TABLES ${quoted(existing[0])} READ;`,
        'UNLOCK TABLES;',
      ].join('\n'),
      [
        `SET @started = ${IS_OK}, ${settings.map(([name]) => `@old_${name} = @@${name}`).join(', ')};`,
        `SET ${settings.map(([name, value]) => `${name} = ${value}`).join(', ')};`,
      ].join('\n'),
      ...created.map((move) => step(this.create(move))),
      this.lock([...existing, ...created.map(({ home }) => home)]),
      ...locked,
      ...this.undo(parents),
      [`SET ${settings.map(([name]) => `${name} = @old_${name}`).join(', ')};`, RAISE].join('\n'),
    ];
  }

  private aliaser(): Aliaser {
    const uses = new Map<string, number>();
    return (table) => {
      const use = uses.get(table) ?? 0;
      uses.set(table, use + 1);
      const next = `_${[...this.aliases.values()].flat().length + 1}`;
      return (obtain(this.aliases, table, () => [])[use] ??= next);
    };
  }

  private lock(tables: string[]): string {
    const locks = tables.map((table) =>
      ['', ...(this.aliases.get(table) ?? [])]
        .map((alias) => `${quoted(table)} ${alias && `${alias} `}WRITE`)
        .join(', '),
    );
    return [
      `LOCK TABLES\n  ${locks.join(',\n  ')};`,
      `SET @state = IF(${IS_OK} AND @@error_count > 0, 'the tables could not be locked', @state);`,
    ].join('\n');
  }

  private indexes(move: Move): string[] {
    return movedIndexes(move, this.schema).map(({ name, column }) =>
      // In a table that exists, the name may be taken.
      ['KEY', ...(move.parent ? [] : [quoted(name)]), `(${quoted(column)})`].join(' '),
    );
  }

  private create(move: Move): string {
    const items = [...newTableItems(move, this.schema), ...this.indexes(move)];
    return createTable(quoted(move.home), items, 'ENGINE = InnoDB');
  }

  private widen({ table, gained }: TableChange): string {
    const items = gained.flatMap((move) => [...movedColumns(move, this.schema), ...this.indexes(move)]);
    return alterTable(
      table.name,
      items.map((item) => `ADD ${item}`),
    );
  }

  /** Of rows that disagree, it takes any one. The proof then finds the others. */
  private fill(move: Move): string {
    const { table, key, columns, home, parent } = move;
    const aliasFor = this.aliaser();
    const alias = aliasFor(table.name);
    const source = `${quoted(table.name)} ${alias}`;
    const ourKey = qualifiedBy(alias, namesAt(table, key), 'mysql');
    const values = columns.map(({ position }) => `${alias}.${quoted(table.columns[position].name)}`);
    const newNames = columns.map(({ newName }) => newName);
    if (!parent) {
      return (
        `INSERT IGNORE INTO ${quoted(home)} (${nameList([...homeKey(move), ...newNames], 'mysql')})\n` +
        `SELECT ${[...ourKey, ...values].join(', ')} FROM ${source} WHERE ${allFilled(ourKey)}`
      );
    }
    const target = aliasFor(home);
    const definition = this.schema.definitionOf(parent.table);
    const stamps = definition.columns.map(({ name }) => name).filter((name) => isStamp(definition, name));
    const assignments = [
      ...qualifiedBy(target, newNames, 'mysql').map((name, i) => `${name} = ${values[i]}`),
      // A timestamp that is assigned is not set to the present.
      ...qualifiedBy(target, stamps, 'mysql').map((name) => `${name} = ${name}`),
    ];
    const condition = equalities(qualifiedBy(target, homeKey(move), 'mysql'), ourKey);
    return `UPDATE IGNORE ${quoted(home)} ${target} JOIN ${source} ON ${condition}\nSET ${assignments.join(', ')}`;
  }

  private proofs(): string[] {
    const kept = this.changes.altered.flatMap((change) => {
      const { name } = change.table;
      const conditions = keepsEveryValue(change, name, this.plan, 'mysql', this.aliaser());
      return conditions.length > 0 ? prove(conditions.join('\n  AND '), `${name} would lose values`) : [];
    });
    const unique = this.plan.keys.map((key) =>
      prove(isKey(key, 'mysql', this.aliaser()), `the new key of ${key.table.name} has repeats or NULLs`),
    );
    const linked = this.changes.links.flatMap(({ parent, ...child }) =>
      parent
        ? prove(
            hasNoOrphans(child, parent, 'mysql', this.aliaser()),
            `rows of ${child.table} are not in ${parent.table}`,
          )
        : [],
    );
    return [...kept, ...unique, ...linked];
  }

  /** Keys that others will refer to come first. Foreign keys alone come last, since they would hinder the undoing. */
  private alterations(): Alteration[] {
    const { altered, created } = this.changes;
    const isReferredTo = (key: NewKey): boolean =>
      this.plan.foreignKeys.some(({ parent }) => isSameKey(parent, key));
    const early = altered.map(({ table, keys }) => alteration(table.name, keys.filter(isReferredTo), []));
    const main = altered
      .toSorted((a, b) => b.removed.length - a.removed.length)
      .map((change) => {
        const { name } = change.table;
        const keys = change.keys.filter((key) => !isReferredTo(key));
        return alteration(name, keys, linksFrom(name, this.changes), this.reshaping(change));
      });
    const late = created.map(({ home }) => alteration(home, [], linksFrom(home, this.changes)));
    return [...early, ...main, ...late].filter(({ clauses }) => clauses.length > 0);
  }

  private reshaping({ table, removed, generations }: TableChange): Omit<Alteration, 'table'> | undefined {
    const definition = this.schema.definitionOf(table);
    const foreignKeys = removed.flatMap((column) => foreignKeyItems(definition, column));
    const clauses = [
      ...foreignKeys.map(({ tokens }) => `DROP FOREIGN KEY ${quoted(tokens[1].text)}`),
      ...namesAt(table, removed).map((name) => `DROP COLUMN ${quoted(name)}`),
      ...generations.map(({ column, expression }) =>
        [
          `MODIFY ${typedColumn(table, column, 'mysql')} GENERATED ALWAYS AS (${expression}) STORED`,
          ...clausesIn(itemOf(definition, column), 'INVISIBLE', 'COMMENT', 'CHECK').map(({ text }) => text),
        ].join(' '),
      ),
    ];
    if (clauses.length === 0) return undefined;
    const [name] = namesAt(table, [removed.at(0) ?? generations[0].column]);
    const column = `SELECT 1 ${about('COLUMNS', [table.name])} AND COLUMN_NAME = ${string(name)}`;
    return {
      clauses,
      isDone:
        removed.length > 0 ? `NOT EXISTS (${column})` : `EXISTS (${column} AND GENERATION_EXPRESSION <> '')`,
    };
  }

  /** It rests on seeing that every column is still in its old place, not on what the steps have reported. */
  private undo(parents: TableChange[]): string[] {
    const { altered, created } = this.changes;
    const statements = [
      ...parents.map(({ table, gained }) =>
        alterTable(
          table.name,
          gained.flatMap(({ columns }) => columns.map(({ newName }) => `DROP COLUMN ${quoted(newName)}`)),
        ),
      ),
      ...(created.length > 0
        ? [`DROP TABLE IF EXISTS ${created.map(({ home }) => quoted(home)).join(', ')}`]
        : []),
    ];
    if (statements.length === 0) return ['UNLOCK TABLES;'];
    const intact = altered
      .filter(({ removed }) => removed.length > 0)
      .map(({ table, removed }) => hasColumns({ table: table.name, columns: namesAt(table, removed) }));
    return [
      [
        'UNLOCK TABLES;',
        comment('After a failure, this takes away what was added, as long as no column has gone.'),
        `SET @undo = ${["@started AND @state <> 'ok'", ...intact].join('\n  AND ')};`,
      ].join('\n'),
      ...statements.map((sql) => step(sql, '@undo')),
    ];
  }
}

const RAISE =
  `SET sql_mode = IF(${IS_OK}, @@sql_mode,\n` +
  "  CONCAT(IF(@changed, 'Stopped part of the way with every value kept: ', 'Nothing was changed: '), @state));";

function alteration(
  table: string,
  keys: NewKey[],
  links: Link[],
  reshaping?: Omit<Alteration, 'table'>,
): Alteration {
  const clauses = [
    ...(reshaping?.clauses ?? []),
    ...keys.map((key) => `ADD ${keyConstraint(key, 'mysql')}`),
    ...links.map(({ constraint }) => `ADD ${constraint}`),
  ];
  const [column = '', kind] =
    keys.length > 0
      ? [namesAt(keys[0].table, keys[0].key)[0], 'NULL']
      : [links.at(0)?.columns[0], 'NOT NULL'];
  const isConstrained =
    `EXISTS (SELECT 1 ${about('KEY_COLUMN_USAGE', [table])}\n` +
    `  AND COLUMN_NAME = ${string(column)} AND REFERENCED_TABLE_NAME IS ${kind})`;
  return { table, clauses, isDone: reshaping?.isDone ?? isConstrained };
}

function alterTable(table: string, clauses: string[]): string {
  return `ALTER TABLE ${quoted(table)}\n  ${clauses.join(',\n  ')}`;
}

function alter({ table, clauses, isDone }: Alteration): string {
  return (
    `${step(alterTable(table, clauses))}\n` +
    `SET @state = IF(@state <> 'ok' OR ${isDone},\n  @state, ${string(`${table} could not be altered`)});\n` +
    `SET @changed = @changed OR ${IS_OK};`
  );
}

/** The state is set to the problem first, so that it stays so if the query itself fails. */
function prove(condition: string, problem: string): string {
  const sql = `SET @state = IF(${condition},\n  'ok', @state)`;
  return step(sql, IS_OK, `,\n  @state = IF(${IS_OK}, ${string(problem)}, @state)`);
}

function step(sql: string, condition = IS_OK, assignments = ''): string {
  const text = sql.replaceAll('\\', '\\\\').replaceAll('"', '""');
  return `SET @sql = IF(${condition}, "\n${text}\n", 'DO 0')${assignments};\nPREPARE step FROM @sql; EXECUTE step;`;
}

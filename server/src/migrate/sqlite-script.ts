// SQLite cannot add a constraint, so each table that changes is rebuilt, all in one transaction.
//
// A client may stop at an error and commit, or carry on past it. For the first kind, every statement that rows
// can make fail rolls everything back, and all else that could fail is checked at the start. For the second,
// each paragraph opens a savepoint, so that none runs outside a transaction, and the last one rolls back
// unless the checks have left their marks.
import type { TableInfo } from '../core/catalog';
import { sumOf } from '../core/collections';
import { freeRowidName, namesAt } from '../core/tables';
import type { DataAccess } from '../profile/data';
import { isKeyword } from '../sql/keywords';
import type { Token } from '../sql/tokens';
import { changesOf, linksFrom, movedIndexes, newTableItems, type Changes, type TableChange } from './changes';
import { clausesIn, hasClause, hasWord, itemOf, mentions, type Definition } from './definition';
import { firstFree } from './new-names';
import { homeKey, type Move, type Plan } from './plan';
import { hasNoOrphans, keepsEveryValue } from './proofs';
import { numberedAliases } from './rejoin';
import {
  allFilled,
  comment,
  createTable,
  equalities,
  nameList,
  qualifiedBy,
  stringList,
  written,
} from './sql-text';
import { reshapedItems } from './sqlite-table';
import { foldCase, tokensOf, type SchemaObject } from './sqlite-objects';
import { askRow, type StoredSchema } from './stored-schema';

const ADVICE = [
  'It checks the schema and the rows as it runs, and either finishes or changes nothing.',
  'Within a transaction of your own, switch foreign keys off before that transaction starts.',
];
const CHECKS = [
  'foreign_keys_are_off',
  'schema_is_as_reviewed',
  'every_value_is_kept',
  'every_row_has_its_parent',
] as const;
const STEP = 'SAVEPOINT step;';

const quoted = (name: string): string => written(name, 'sqlite');

export async function sqliteScript(
  plan: Plan,
  schema: StoredSchema,
  attachedTo: (table: TableInfo) => SchemaObject[],
  data: DataAccess,
): Promise<{ advice: string[]; paragraphs: string[] }> {
  const script = new Script(plan, schema, attachedTo);
  const [fingerprint] = await askRow(script.fingerprintQuery(), data);
  return { advice: ADVICE, paragraphs: script.paragraphs(fingerprint!).map((lines) => lines.join('\n')) };
}

class Script {
  private readonly changes: Changes;
  /** What each table is called while its successor is built. */
  private readonly oldNames = new Map<TableInfo, string>();

  constructor(
    private readonly plan: Plan,
    private readonly schema: StoredSchema,
    private readonly attachedTo: (table: TableInfo) => SchemaObject[],
  ) {
    this.changes = changesOf(plan, schema);
    const taken = new Set([
      ...schema.takenNames,
      ...this.changes.created.map(({ home }) => home.toLowerCase()),
    ]);
    for (const { table } of this.changes.altered) {
      const name = firstFree([`${table.name}_old`], taken);
      this.oldNames.set(table, name);
      taken.add(name.toLowerCase());
    }
  }

  /** A checksum of the tables that change, and of each view, trigger and virtual table that may read them. */
  fingerprintQuery(): string {
    const { altered } = this.changes;
    const named = altered
      .filter(({ removed, gained, generations }) => removed.length + gained.length + generations.length > 0)
      .map(({ table }) => foldCase(table.name).split(/['"`]/)[0])
      .map((name) => `instr(lower(sql), ${stringList([name], 'sqlite')})`);
    return [
      'WITH RECURSIVE walk(rest, hash) AS (',
      `  SELECT sql, 0 FROM sqlite_master WHERE ${isAmong('tbl_name', this.alteredNames())}`,
      ...(named.length > 0 ? [`    OR rootpage = 0 AND (${named.join(' OR ')})`] : []),
      "  UNION ALL SELECT substr(rest, 2), (hash * 131 + unicode(rest)) % 2147483647 FROM walk WHERE rest <> '')",
      "SELECT sum(hash) FROM walk WHERE rest = ''",
    ].join('\n    ');
  }

  paragraphs(fingerprint: string): string[][] {
    const { altered, created } = this.changes;
    const proofs = this.proofs();
    return [
      [
        'PRAGMA foreign_keys = OFF;',
        'SAVEPOINT migration;',
        'DROP TABLE IF EXISTS temp.jedi_sql_checks;',
        `${createTable(
          'temp.jedi_sql_checks',
          CHECKS.map((name) => `${name} CHECK (${name})`),
          '',
        )};`,
      ],
      this.preconditions(fingerprint),
      ...altered.map((change, i) => [STEP, ...this.rebuild(change, altered.slice(0, i))]),
      ...created.map((move) => [STEP, ...this.create(move)]),
      ...proofs.map(([name, conditions]) => [
        STEP,
        `INSERT OR ROLLBACK INTO temp.jedi_sql_checks (${name}) VALUES\n${conditions.map((sql) => `  (${sql})`).join(',\n')};`,
      ]),
      ...altered.map((change) => [STEP, ...this.replace(change)]),
      this.verdict(['schema_is_as_reviewed', ...proofs.map(([name]) => name)]),
    ];
  }

  private preconditions(fingerprint: string): string[] {
    const { altered, created, needed } = this.changes;
    const newNames = [...this.oldNames.values(), ...created.map(({ home }) => home)];
    const expressions = altered.flatMap(({ table }) => expressionsOf(this.schema.definitionOf(table)));
    const conditions = [
      `(${this.fingerprintQuery()}) IS ${fingerprint}`,
      `NOT EXISTS (SELECT 1 FROM sqlite_master WHERE ${isAmong('name', newNames)})`,
      ...needed.map(
        ({ table, columns }) =>
          `(SELECT count(*) FROM pragma_table_xinfo(${stringList([table], 'sqlite')}) ` +
          `WHERE ${isAmong('name', columns)}) = ${columns.length}`,
      ),
      ...new Set(expressions.flatMap(availabilityTests)),
    ];
    return [
      'INSERT OR ROLLBACK INTO temp.jedi_sql_checks (foreign_keys_are_off, schema_is_as_reviewed) VALUES (',
      '  NOT (SELECT foreign_keys FROM pragma_foreign_keys),',
      `  ${conditions.join('\n  AND ')});`,
      // With it, renaming a table leaves the views, triggers and foreign keys that name it alone.
      'PRAGMA legacy_alter_table = ON;',
    ];
  }

  private rebuild(change: TableChange, rebuilt: TableChange[]): string[] {
    const { table, removed, gained, generations } = change;
    const definition = this.schema.definitionOf(table);
    const [name, old] = [table.name, this.oldNames.get(table)!];
    const skipped = [...removed, ...generations.map(({ column }) => column)].map((one) =>
      itemOf(definition, one),
    );
    const hasOwnRowids = !hasWord(definition.options.tokens, 'ROWID') && !table.rowidAlias;
    const gainedNames = gained.flatMap(({ columns }) => columns.map(({ newName }) => newName));
    const copied = [
      ...(hasOwnRowids
        ? [freeRowidName([...definition.columns, ...gainedNames.map((name) => ({ name }))])!]
        : []),
      ...definition.columns
        .filter((item) => !skipped.includes(item) && !hasClause(item, 'AS'))
        .map(({ name }) => name),
    ];
    const values = qualifiedBy('t', copied, 'sqlite');
    const joins = gained.map((move, i) => {
      const alias = `j${i + 1}`;
      const source = rebuilt.some((one) => one.table === move.table)
        ? this.oldNames.get(move.table)!
        : move.table.name;
      const [key, columns] = [namesAt(move.table, move.key), namesOfMoved(move)];
      values.push(...qualifiedBy(alias, columns, 'sqlite'));
      const condition = equalities(
        qualifiedBy('t', homeKey(move), 'sqlite'),
        qualifiedBy(alias, key, 'sqlite'),
      );
      return `\nLEFT JOIN (${distinctRows(move, source)}) ${alias} ON ${condition}`;
    });
    const links = linksFrom(name, this.changes).map(({ constraint }) => constraint);
    const counts = [...definition.columns, ...definition.constraints].some(({ tokens }) =>
      hasWord(tokens, 'AUTOINCREMENT'),
    );
    return [
      `ALTER TABLE ${quoted(name)} RENAME TO ${quoted(old)};`,
      `${createTable(quoted(name), [...reshapedItems(change, this.schema), ...links], definition.options.text)};`,
      // Without its counter, AUTOINCREMENT would hand out the numbers of deleted rows again.
      ...(counts
        ? [
            `UPDATE sqlite_sequence SET name = ${stringList([name], 'sqlite')} WHERE ${isAmong('name', [old])};`,
          ]
        : []),
      `INSERT OR ROLLBACK INTO ${quoted(name)} (${nameList([...copied, ...gainedNames], 'sqlite')})`,
      `SELECT ${values.join(', ')} FROM ${quoted(old)} t${joins.join('')};`,
    ];
  }

  private create(move: Move): string[] {
    const links = linksFrom(move.home, this.changes).map(({ constraint }) => constraint);
    return [
      // With a rowid, SQLite would refuse any value but an integer in an INTEGER PRIMARY KEY.
      `${createTable(quoted(move.home), [...newTableItems(move, this.schema), ...links], 'WITHOUT ROWID')};`,
      `INSERT OR ROLLBACK INTO ${quoted(move.home)}`,
      `${distinctRows(move, this.oldNames.get(move.table)!)};`,
    ];
  }

  private proofs(): [(typeof CHECKS)[number], string[]][] {
    const kept = this.changes.altered.flatMap((change) => {
      const old = this.oldNames.get(change.table)!;
      const counts = [change.table.name, old].map((name) => `(SELECT COUNT(*) FROM ${quoted(name)})`);
      return [
        ...(change.removed.length > 0 ? [] : [counts.join(' = ')]),
        ...keepsEveryValue(change, old, this.plan, 'sqlite', numberedAliases()),
      ];
    });
    const linked = this.changes.links.flatMap((link) =>
      link.parent ? hasNoOrphans(link, link.parent, 'sqlite', numberedAliases()) : [],
    );
    return linked.length > 0
      ? [
          ['every_value_is_kept', kept],
          ['every_row_has_its_parent', linked],
        ]
      : [['every_value_is_kept', kept]];
  }

  /** The old table takes its indexes and triggers with it, and so frees their names. */
  private replace({ table, removed }: TableChange): string[] {
    const { indexes } = this.schema.definitionOf(table);
    const moved = this.plan.moves
      .filter((move) => move.table === table)
      .flatMap((move) => movedIndexes(move, this.schema).map((index) => ({ ...index, home: move.home })));
    const recreate = ({ type, name, sql }: SchemaObject): string => {
      const follower = type === 'index' && moved.find((index) => index.name === name);
      if (follower)
        return `CREATE INDEX ${quoted(name)} ON ${quoted(follower.home)} (${quoted(follower.column)});`;
      const tokens = indexes.find((index) => type === 'index' && index.name === name)?.tokens ?? [];
      return namesAt(table, removed).some((column) => mentions(tokens, column))
        ? comment(`The index ${name} goes with its column.`)
        : `${sql.slice(0, tokensOf(sql).at(-1)!.end)};`;
    };
    return [`DROP TABLE ${quoted(this.oldNames.get(table)!)};`, ...this.attachedTo(table).map(recreate)];
  }

  private verdict(marks: string[]): string[] {
    const { altered, created } = this.changes;
    const statements = altered.flatMap((change) => this.replace(change));
    const objects =
      altered.length + created.length + sumOf(statements, (sql) => Number(/^CREATE/i.test(sql)));
    const tables = [...this.alteredNames(), ...created.map(({ home }) => home)];
    return [
      comment('This undoes everything if a step has failed and the client has carried on.'),
      STEP,
      `CREATE TABLE IF NOT EXISTS temp.jedi_sql_checks (${marks.join(', ')});`,
      'CREATE TABLE temp.jedi_sql_verdict (every_step_succeeded CHECK (every_step_succeeded));',
      `INSERT OR ROLLBACK INTO temp.jedi_sql_verdict SELECT ${marks.map((name) => `count(${name})`).join(' AND ')}`,
      `  AND NOT EXISTS (SELECT 1 FROM sqlite_master WHERE ${isAmong('name', [...this.oldNames.values()])})`,
      `  AND (SELECT count(sql) FROM sqlite_master WHERE ${isAmong('tbl_name', tables)}) = ${objects}`,
      '  FROM temp.jedi_sql_checks;',
      'DROP TABLE IF EXISTS temp.jedi_sql_checks;',
      'DROP TABLE IF EXISTS temp.jedi_sql_verdict;',
      'RELEASE migration;',
      'PRAGMA legacy_alter_table = OFF;',
      'PRAGMA foreign_keys = ON;',
    ];
  }

  private alteredNames(): string[] {
    return this.changes.altered.map(({ table }) => table.name);
  }
}

function isAmong(column: string, names: readonly string[]): string {
  return `${column} COLLATE NOCASE IN (${stringList(names, 'sqlite')})`;
}

function namesOfMoved({ table, columns }: Move): string[] {
  return columns.map(({ position }) => table.columns[position].name);
}

/** Names are qualified, since SQLite may take a quoted name that it does not find for a string. */
function distinctRows(move: Move, source: string): string {
  const [key, columns] = [namesAt(move.table, move.key), namesOfMoved(move)].map((names) =>
    qualifiedBy('t', names, 'sqlite'),
  );
  return `SELECT DISTINCT ${[...key, ...columns].join(', ')} FROM ${quoted(source)} t WHERE ${allFilled(key)}`;
}

function expressionsOf({ columns, constraints, indexes }: Definition): Token[][] {
  return [
    ...columns.flatMap((item) => clausesIn(item, 'CHECK', 'AS', 'COLLATE')),
    ...constraints.filter(({ kind }) => kind !== 'FOREIGN'),
    ...indexes,
  ].map(({ tokens }) => tokens);
}

/** An application may define functions and collations that the client lacks. That must show before any change. */
function availabilityTests(tokens: Token[]): string[] {
  return tokens.flatMap(({ kind, key, text }, at) => {
    const before = tokens[at - 1]?.key;
    if (before === 'COLLATE')
      return /^(binary|nocase|rtrim)$/i.test(text) ? [] : `'' = '' COLLATE ${quoted(text)}`;
    const isCall =
      kind !== 'symbol' && tokens[at + 1]?.key === '(' && !isKeyword(key) && key !== 'KEY' && before !== 'AS';
    return isCall || key === 'REGEXP'
      ? `${stringList([foldCase(text)], 'sqlite')} IN (SELECT lower(name) FROM pragma_function_list)`
      : [];
  });
}

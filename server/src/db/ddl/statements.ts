// What each kind of statement does to a schema.
import { wordSet } from '../../sql/keywords';
import { alterTable, dropIndex } from './alter';
import { readIndexKind } from './constraints';
import { createIndex, createTable, createView, readSubject, type Modifiers, type Step } from './create';
import { TEMPORARY } from './model';
import { collationOf, takeEncoding, type Encoding } from './mysql-types';
import { Conflict, type DdlReader } from './reader';
import { renameTable } from './rename';

/** Statements that change no table's shape, unless they hide DDL in a string or a procedure. */
const HARMLESS =
  wordSet(`ANALYZE ATTACH BEGIN CALL CHECK COMMIT DEALLOCATE DELETE DESC DESCRIBE DETACH DO END EXECUTE
  EXPLAIN FLUSH GRANT INSERT LOAD LOCK OPTIMIZE PREPARE REINDEX RELEASE REPAIR REPLACE REVOKE ROLLBACK SAVEPOINT SELECT
  SET SHOW START TRUNCATE UNLOCK UPDATE VACUUM VALUES WITH (`);
const OTHER_OBJECTS = wordSet('TRIGGER PROCEDURE EVENT USER ROLE SEQUENCE TABLESPACE SERVER PREPARE');

/** Throws NotReplayed. */
export function replayStatement(step: Step): void {
  const { reader, schema } = step;
  if (reader.takes('CREATE')) create(step);
  else if (reader.takes('ALTER')) alter(step);
  else if (reader.takes('DROP')) drop(step);
  else if (reader.takes('RENAME')) rename(step);
  else if (reader.takes('USE')) schema.use(reader.skip().text);
  else if (reader.takes('PRAGMA')) pragma(step);
  else if (!reader.atEnd && !HARMLESS.has(reader.token.key)) reader.fail();
}

function create(step: Step): void {
  const { reader, schema } = step;
  const modifiers = readModifiers(reader);
  const indexKind = readIndexKind(reader);
  if (reader.takes('INDEX')) createIndex(step, indexKind, modifiers);
  else if (reader.takes('TABLE')) createTable(step, modifiers);
  else if (reader.takes('VIEW')) createView(step, modifiers);
  else if (reader.takesOneOf('DATABASE', 'SCHEMA')) describeDatabase(step);
  else if (reader.takes('FUNCTION')) {
    reader.takes('IF', 'NOT', 'EXISTS');
    schema.functions.add(reader.tableName().name.toLowerCase());
  } else if (!OTHER_OBJECTS.has(reader.token.key)) reader.fail();
}

function alter(step: Step): void {
  const { reader } = step;
  readModifiers(reader);
  if (reader.takes('TABLE')) alterTable(step);
  else if (reader.takes('VIEW')) createView(step, { replaces: true, temporary: false });
  else if (reader.takesOneOf('DATABASE', 'SCHEMA')) describeDatabase(step);
  else if (!reader.sees('FUNCTION') && !OTHER_OBJECTS.has(reader.token.key)) reader.fail();
}

function drop(step: Step): void {
  const { reader, schema } = step;
  const isTemporary = reader.takes('TEMPORARY');
  const { key } = reader.token;
  if (OTHER_OBJECTS.has(key)) return;
  if (!reader.takesOneOf('TABLE', 'TABLES', 'VIEW', 'INDEX', 'FUNCTION', 'DATABASE', 'SCHEMA')) reader.fail();
  const ifExists = reader.takes('IF', 'EXISTS');
  if (key === 'FUNCTION') schema.functions.delete(reader.tableName().name.toLowerCase());
  else if (key === 'DATABASE' || key === 'SCHEMA') {
    const dropped = schema.schemaOf({ qualifier: reader.skip().text, name: '' });
    for (const table of schema.tables) if (table.schema === dropped) schema.drop(table);
  } else if (key === 'INDEX') {
    const { name } = reader.tableName();
    const table = reader.takes('ON') ? schema.require(readSubject(step)) : schema.tableWithIndex(name);
    if (table) dropIndex(table, name, ifExists || table.problem !== undefined, schema);
    else if (!ifExists) throw new Conflict('missing', `the index ${name}`);
  } else {
    const names = [reader.tableName()];
    while (reader.takes(',')) names.push(reader.tableName());
    const missing = names.find((name) => !schema.find(name));
    for (const table of names.flatMap((name) => schema.find(name) ?? [])) {
      // A dump drops each name both as a table and as a view.
      const isMeant = table.problem !== undefined || (key === 'VIEW') === (table.view !== undefined);
      if (isMeant && (!isTemporary || table.schema === TEMPORARY)) schema.drop(table);
    }
    if (missing && !ifExists) throw new Conflict('missing', `the table ${missing.name}`);
    reader.takesOneOf('RESTRICT', 'CASCADE');
    reader.expectEnd();
  }
}

function rename(step: Step): void {
  const { reader, schema } = step;
  if (reader.sees('USER')) return;
  if (!reader.takesOneOf('TABLE', 'TABLES')) reader.fail();
  const ifExists = reader.takes('IF', 'EXISTS');
  do {
    step.subjects.length = 0;
    const name = readSubject(step);
    reader.expect('TO');
    const newName = readSubject(step);
    if (!ifExists || schema.find(name)) renameTable(schema.require(name), newName, step);
  } while (reader.takes(','));
  reader.expectEnd();
}

function pragma({ reader, schema: { pragmas } }: Step): void {
  const name = reader.tableName().name.toLowerCase();
  if (!reader.takesOneOf('=', '(')) return;
  const isOn = /^(?:1|on|true|yes)$/i.test(reader.token.text);
  if (name === 'legacy_alter_table') pragmas.legacyAlterTable = isOn;
  if (name === 'foreign_keys') pragmas.foreignKeys = isOn;
}

function describeDatabase({ reader, schema }: Step): void {
  reader.takes('IF', 'NOT', 'EXISTS');
  const isUnnamed = ['DEFAULT', 'CHARACTER', 'CHARSET', 'COLLATE'].includes(reader.token.key);
  const database = schema.schemaOf({ qualifier: isUnnamed ? undefined : reader.skip().text, name: '' });
  const encoding: Encoding = {};
  while (!reader.atEnd) if (!takeEncoding(reader, encoding)) reader.skip();
  schema.collations.set(database, collationOf(encoding, schema.collations.get(database)));
}

/** All that may stand between CREATE or ALTER and the kind of object. */
function readModifiers(reader: DdlReader): Modifiers {
  const modifiers = { replaces: false, temporary: false };
  for (;;) {
    if (reader.takes('OR', 'REPLACE')) modifiers.replaces = true;
    else if (reader.takesOneOf('TEMP', 'TEMPORARY')) modifiers.temporary = true;
    else if (reader.takes('ALGORITHM', '=') || reader.takes('SQL', 'SECURITY')) reader.skip();
    else if (reader.takes('DEFINER', '=')) {
      do reader.skip();
      while (reader.token.kind !== 'word');
    } else if (!reader.takesOneOf('VIRTUAL', 'ONLINE', 'IGNORE', 'AGGREGATE')) return modifiers;
  }
}

// Which database some DDL was written for.
import type { Dialect } from '../core/catalog';
import { sumOf } from '../core/collections';

/** PostgreSQL is known so that its DDL is not taken for another's. */
export type WrittenFor = Dialect | 'postgres';

const NAMES: [WrittenFor, string][] = [
  ['sqlite', 'sqlite3?|turso|libsql'],
  ['mysql', 'mysql\\d*|mariadb|singlestore'],
  ['postgres', 'postgres(?:ql)?|pg(?:sql)?|cockroach(?:db)?'],
];

/** By a word in a path. `whole` takes only a word that stands between slashes or dots. */
export function dialectOfName(name: string, extent: 'whole' | 'part'): WrittenFor | undefined {
  const words = name.toLowerCase().split(extent === 'whole' ? /[/\\.]/ : /[^a-z\d]/);
  return words.flatMap((word) => BY_WORD.find(([, pattern]) => pattern.test(word))?.[0] ?? []).at(-1);
}

const BY_WORD = NAMES.map(([dialect, names]) => [dialect, new RegExp(`^(?:${names})$`)] as const);

/** As Drizzle's journal, Prisma's lock file or sqlc's settings state it. */
export function dialectOfManifest(text: string): WrittenFor | undefined {
  const stated = [...text.matchAll(/\b(?:dialect|provider|engine)"?\s*[:=]\s*["']?(\w+)/g)];
  const dialects = new Set(stated.map(([, name]) => dialectOfName(name, 'whole')));
  return dialects.size === 1 ? [...dialects][0] : undefined;
}

/** Each sign counts once. A weak one is valid elsewhere too, but seldom written there. */
const SIGNS: { dialect: Dialect; weight: number; signs: RegExp[] }[] = [
  {
    dialect: 'sqlite',
    weight: 3,
    signs: [
      /\bAUTOINCREMENT\b/i,
      /^\s*PRAGMA\s/im,
      /\bWITHOUT\s+ROWID\b|\)\s*STRICT\b/i,
      /\bVIRTUAL\s+TABLE\b/i,
      /\bCOLLATE\s+NOCASE\b/i,
      /\b(?:strftime|unixepoch|julianday|randomblob|RAISE)\s*\(|\bINSERT\s+OR\b/i,
    ],
  },
  {
    dialect: 'mysql',
    weight: 3,
    signs: [
      /\bAUTO_INCREMENT\b/i,
      /\bENGINE\s*=|\/\*!\d{5}/i,
      /\bCHARSET\s*=|\bCHARACTER\s+SET\b|\butf8mb4/i,
      /(?<!\bAS\s)\bENUM\s*\(/i,
      /[,(]\s*(?:UNIQUE\s+|FULLTEXT\s+)?(?:KEY|INDEX)\s*(?!\w*(?:char|binary)\b)[\w`]*\s*\(\s*[`a-z]/i,
      /\bALTER\s+TABLE\s+\S+\s+(?:MODIFY|CHANGE|(?:ADD|DROP)\s+(?:UNIQUE\s+)?(?:INDEX|KEY)|DROP\s+(?:PRIMARY|FOREIGN))\s/i,
      /\bON\s+UPDATE\s+CURRENT_TIMESTAMP\b|\bCOMMENT\s*=?\s*'/i,
      /^\s*(?:DELIMITER\s+[^\w\s]|USE\s+\S+;|RENAME\s+TABLE\b)|\bDROP\s+INDEX\s+\S+\s+ON\b/im,
    ],
  },
  {
    dialect: 'sqlite',
    weight: 1,
    signs: [
      /\bTEXT\s+(?:NOT\s+NULL\s+)?(?:PRIMARY\s+KEY|UNIQUE)\b/i,
      /\bINTEGER\s+(?:NOT\s+NULL\s+)?PRIMARY\s+KEY\b/i,
    ],
  },
  {
    dialect: 'mysql',
    weight: 1,
    signs: [
      /`/,
      /\bUNSIGNED\b|\b(?:TINY|MEDIUM|LONG)(?:TEXT|BLOB)\b/i,
      /\bADD\s+(?:CONSTRAINT|PRIMARY|FOREIGN|UNIQUE)\b/i,
      /\bDEFAULT\s+NOW\s*\(|\sSERIAL\s+PRIMARY\b/i,
    ],
  },
];

const SIGNS_OF_POSTGRES = [
  /[\w"]\s+(?:BIGSERIAL|TIMESTAMPTZ|BYTEA|TSVECTOR)\b/gi,
  /\bCREATE\s+(?:EXTENSION|TYPE)\b|\bOWNER\s+TO\b|\bplpgsql\b|\bpg_catalog\b|[\w')]::[a-z]/gi,
  /\bAS\s+IDENTITY\b|\bgen_random_uuid\b|\bALTER\s+COLUMN\s+\S+\s+(?:TYPE|(?:SET|DROP)\s+NOT\s+NULL)\b/gi,
];

/** Undefined when the text would do for either. */
export function dialectOfText(text: string): WrittenFor | undefined {
  const code = text.replace(/--.*|\/\*(?!!)[^]*?\*\/|'[^'\n]*'/g, (found) => (found[0] === "'" ? "''" : ' '));
  const scores = { sqlite: 0, mysql: 0 };
  for (const { dialect, weight, signs } of SIGNS) {
    scores[dialect] += weight * signs.filter((sign) => sign.test(code)).length;
  }
  // One stray statement does not make a schema PostgreSQL's.
  const postgres = sumOf(SIGNS_OF_POSTGRES, (sign) => code.match(sign)?.length ?? 0);
  if (postgres > Math.max(1, scores.sqlite, scores.mysql)) return 'postgres';
  if (scores.sqlite === scores.mysql) return undefined;
  return scores.sqlite > scores.mysql ? 'sqlite' : 'mysql';
}

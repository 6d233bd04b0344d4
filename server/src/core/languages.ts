// The kinds of file that hold SQL. The client uses this too, so it loads no parser.

const LANGUAGES = {
  sql: { extensions: ['sql'], ids: ['sql', 'mysql', 'sqlite'] },
  sqldelight: { extensions: ['sq'], ids: ['sqldelight'] },
  typescript: { extensions: ['ts', 'mts', 'cts'], ids: ['typescript'] },
  /** JavaScript too: it is TSX without the types. */
  tsx: {
    extensions: ['tsx', 'js', 'jsx', 'mjs', 'cjs'],
    ids: ['typescriptreact', 'javascript', 'javascriptreact'],
  },
  python: { extensions: ['py'], ids: ['python'] },
  go: { extensions: ['go'], ids: ['go'] },
  java: { extensions: ['java'], ids: ['java'] },
  kotlin: { extensions: ['kt', 'kts'], ids: ['kotlin'] },
  'c-sharp': { extensions: ['cs'], ids: ['csharp'] },
  php: { extensions: ['php'], ids: ['php'] },
  ruby: { extensions: ['rb', 'rake'], ids: ['ruby'] },
  rust: { extensions: ['rs'], ids: ['rust'] },
};

export type Language = keyof typeof LANGUAGES;
/** Each has the name of its grammar. */
export type ProgramLanguage = Exclude<Language, 'sql' | 'sqldelight'>;

const ALL = Object.keys(LANGUAGES) as Language[];

const PROGRAM_LANGUAGES = ALL.filter(isProgram);
/** Without their dots. */
export const PROGRAM_EXTENSIONS = PROGRAM_LANGUAGES.flatMap((language) => LANGUAGES[language].extensions);
/** As VS Code and the protocol name them. */
export const PROGRAM_LANGUAGE_IDS = PROGRAM_LANGUAGES.flatMap((language) => LANGUAGES[language].ids);

export function isProgram(language: Language): language is ProgramLanguage {
  return language !== 'sql' && language !== 'sqldelight';
}

export function languageOfPath(path: string): Language | undefined {
  const extension = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? '';
  return ALL.find((language) => LANGUAGES[language].extensions.includes(extension));
}

export function languageOfId(id: string): Language | undefined {
  return ALL.find((language) => LANGUAGES[language].ids.includes(id));
}

/** Some number of characters that are not part of a name, or escapes such as `\n`. */
const GAP = String.raw`(?:[^\w$.]|\\[nrt]|\s\.){1,200}`;
const TABLE = String.raw`[\w$.]+(?:${GAP}(?:as\s+)?\w+)?`;
const CLAUSE = '(?:where|join|left|inner|cross|natural|group|order|limit)\\b';

const KEYWORD = /\b(?:select|update|delete|create|join)(?=\s|\\[nrt]|["'`*])/gi;
/** A statement starts a string, a line or a parenthesis, or follows the head of an INSERT or a view. */
const BEFORE_STATEMENT =
  /(?<=(?:^|["'`\r\n({[;)|]|\\[nrt]|\*\/|\b(?:as|explain|plan|into \S{1,80}) )[ \t]{0,80})/iy;
const JOIN = /join\s[^;()]{1,100}?\s(?:on\s[^;]{0,100}=|using\s*\()/iy;

/** What must follow a statement's first word. Prose has the words too, but neither the capitals nor the marks of SQL. */
const SEQUELS = [
  /SELECT\s|SELECT[^]{0,4000}?FROM\b|UPDATE\b[^]{0,1000}?SET\b|DELETE\b[^]{0,100}?FROM\b/y,
  /select(?!\s*\{\s)(?!(?: [a-z]+){4})[^;]{0,2000}?(?:[*,)}]|\w[._]\w+)(?:[^;\w.]|\\[nrt]){0,200}(?:\w+\s+){0,2}(?<![a-z]{2})from\b(?!\s*\()(?!\s+["'][\w@./-]+["'];?$)/imy,
  new RegExp(String.raw`select(?: \w+){0,3}${GAP}from${GAP}(?:select\b|${TABLE}${GAP}${CLAUSE})`, 'iy'),
  /select[^;]{0,2000}?\sfrom\s*\(\s*select\b/iy,
  new RegExp(String.raw`update${GAP}(?:or \w+ )?${TABLE}${GAP}(?:set\b[^;]{0,100}=|${CLAUSE})`, 'iy'),
  new RegExp(String.raw`delete(?: \w+)?${GAP}from${GAP}${TABLE}${GAP}(?:using\b|${CLAUSE})`, 'iy'),
  /create\s+(?:temp\w*\s+|or replace\s+)?(?:table|view)\s+(?:if not exists\s+)?\S+\s*(?:\(|as\b)/iy,
];

/** False for nearly every source file without SQL, at the cost of one scan of its text. */
export function mayHoldSql(text: string, language: Language): boolean {
  if (!isProgram(language)) return true;
  for (const { index, 0: word } of text.matchAll(KEYWORD)) {
    const matches = (pattern: RegExp): boolean => {
      pattern.lastIndex = index;
      return pattern.test(text);
    };
    if (/^j/i.test(word) ? matches(JOIN) : matches(BEFORE_STATEMENT) && SEQUELS.some(matches)) return true;
  }
  return false;
}

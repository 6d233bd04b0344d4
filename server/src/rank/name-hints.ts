// What English column and table names suggest. A name is only ever one piece of evidence among others.
import { obtain } from '../core/collections';
import { LruCache } from '../core/lru-cache';

const IDENTIFIER = /^(.*id|.*key|.*code|cd|no|nr|num|number|ref|sku|isbn|zip|fk|pk)$/;
const NOT_IDENTIFIER = /^((un|pre)?paid|(in)?valid|fluid|liquid|humid|acid|void|solid|hybrid|bid)$/;
const MEASUREMENT = new RegExp(
  '^(.*(amount|price|cost|qty|quantity|total|balance|salary|weight|height|length|width|seconds|bytes)' +
    '|amt|count|cnt|sum|avg|mean|rate|ratio|percent|pct|score|budget|revenue|fee|cents|discount|duration' +
    '|minutes|hours|days|ms|age|depth|distance|speed|volume|capacity|delay|temperature|temp|pressure' +
    '|lat|latitude|lon|lng|longitude|altitude|cm|mm|km|kg|value|stock|population)$',
);
const MOMENT = /^(.*time|(.*(?<!up|candi|man))?date|.*timestamp|at|ts|dob)$/;
const FREE_TEXT = /^(description|comments?|notes?|remarks?|message|body|summary)$/;
const PROPER_NAME = /^(.*name|.*city|town|village|street|county|place|title)$/;
const TOTAL = /total|amount|sum|profit|margin|balance|diff|remaining|\b(net|gross|due)\b/;
const CALENDAR_PART = /^(year|quarter|month|week|weekday|dow|day|hour|minute)$/;
const EDIT_STAMP = /(^| )(last (update|change|edit)|updated|modified|update (time|date)|rowversion)/;

const SNAPSHOT = /price|cost|amount|\b(rate|fee|tax|discount)\b|address|street|city|postal|zip|^(bill|ship)/;

const wordsByName = new LruCache<string, string[]>(10_000);

/** `BillingPostalCode` and `billing_postal_code` both give billing, postal, code. */
export function wordsOf(name: string): string[] {
  const words = obtain(wordsByName, name, () =>
    name
      .replace(/(\p{Ll})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1$3 $2$4')
      .toLowerCase()
      .split(/[^\p{L}\p{N}]+/u)
      .filter((word) => word !== ''),
  );
  return [...words];
}

function lastWord(name: string): string {
  return wordsOf(name.replace(/\d+$/, '')).at(-1) ?? '';
}

export function soundsLikeIdentifier(name: string): boolean {
  const word = lastWord(name);
  return IDENTIFIER.test(word) && !NOT_IDENTIFIER.test(word);
}

export function soundsLikeMeasurement(name: string): boolean {
  return MEASUREMENT.test(lastWord(name));
}

/** Such a value is often meant once for each sale or rental. */
export function soundsLikeUnitPrice(name: string): boolean {
  return /^(.*price|rate|fee|fare)$/.test(lastWord(name));
}

export function soundsLikeMoment(name: string): boolean {
  return MOMENT.test(lastWord(name));
}

/** Such a column records when rows were written, so rows loaded together agree on it. */
export function soundsLikeEditStamp(name: string): boolean {
  return EDIT_STAMP.test(wordsOf(name).join(' '));
}

export function soundsLikeFreeText(name: string): boolean {
  return FREE_TEXT.test(lastWord(name));
}

/** Different people and places share such a name, though a small sample may not show it. */
export function soundsLikeProperName(name: string): boolean {
  return PROPER_NAME.test(lastWord(name));
}

/** Such a column is more often the result of a calculation than an input. */
export function soundsLikeTotal(name: string): boolean {
  return TOTAL.test(wordsOf(name).join(' '));
}

export function soundsLikeSnapshot(name: string): boolean {
  return SNAPSHOT.test(wordsOf(name).join(' '));
}

export function soundsLikeCalendarPart(name: string): boolean {
  return CALENDAR_PART.test(lastWord(name));
}

/** `BillingCity` and `city` are alike, and so are `o_price` and `p_price`; `first_ward` and `last_ward` are not. */
export function soundAlike(first: string, second: string): boolean {
  const [a, b] = [first, second].map((name) => plainName(withoutInitials(name)));
  return a !== '' && b !== '' && (a.endsWith(b) || b.endsWith(a));
}

/** Some schemas start each column with its table's initials, as in `n_nationkey`. */
export function withoutInitials(name: string): string {
  return name.replace(/^[a-z]{1,2}_(?=\w{4})/i, '');
}

/** A name without case or separators. */
export function plainName(name: string): string {
  return wordsOf(name).join('');
}

/** A name without case, separators or plural endings: `Order Details` gives orderdetail. */
export function stemOf(name: string): string {
  return wordsOf(name)
    .map((word) => word.replace(/(ie|[esy])+$/, '') || word)
    .join('');
}

/** What an identifier identifies, as a stem: `CategoryID` and `category_code` both give that of `categories`. */
export function subjectOf(column: string): string {
  return stemOf(
    wordsOf(column)
      .join(' ')
      .replace(/ ?(id|key|code| no| number)$/, ''),
  );
}

/** Whether a key column is named after its table, as `film_id` is after `film` but not `film_text`. */
export function isNamedAfter(column: string, table: string): boolean {
  const subject = subjectOf(column);
  return subject !== '' && stemOf(table).endsWith(subject);
}

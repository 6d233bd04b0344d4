// What a catalog that was replayed from DDL knows about the files that it came from. Plain data.
import type { Catalog } from './catalog';

/** A stretch of one line. Lines and columns count from 1, and `file` is absolute. */
export interface FilePlace {
  file: string;
  line: number;
  column: number;
  length: number;
}

/** Where a table or a column got its present name. */
export interface Declaration {
  name: string;
  place: FilePlace;
}

/** A statement, or a whole migration, that was not replayed. The tables that it bears on have a `problem`. */
export interface SchemaProblem {
  place: FilePlace;
  reason: string;
}

export interface ReplayedCatalog extends Catalog {
  schemaOnly: true;
  /** Its files, with the down steps but without those that hold only queries. */
  files: string[];
  declarations: (Declaration & { columns: Declaration[] })[];
  problems: SchemaProblem[];
  /** Some migrations could not be run, so a name that is not here may well exist. */
  mayLackNames: boolean;
}

export function isReplayed(catalog: Catalog): catalog is ReplayedCatalog {
  return catalog.schemaOnly === true && 'declarations' in catalog;
}

/** A file of the schema's own may name what later ones rename or drop. SQLDelight's queries are always current. */
export function isMigrationOf(catalog: Catalog | undefined, file: string | undefined): boolean {
  if (file === undefined || /\.sq$/i.test(file)) return false;
  if (catalog && isReplayed(catalog) && catalog.files.includes(file)) return true;
  return /[/\\](?:migrat(?:e|ions?)|drizzle)[/\\](?:[^/\\]+[/\\]){0,2}[^/\\]+$/i.test(file);
}

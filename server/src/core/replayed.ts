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
  /** Every file of DDL there, also the down steps. */
  files: string[];
  declarations: (Declaration & { columns: Declaration[] })[];
  problems: SchemaProblem[];
}

export function isReplayed(catalog: Catalog): catalog is ReplayedCatalog {
  return catalog.schemaOnly === true && 'declarations' in catalog;
}

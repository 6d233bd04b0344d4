import { DATABASE_EXTENSIONS } from '../../config/discovery';

/** The files whose coming and going an editor should report. */
export const DATABASE_FILES = `**/{${DATABASE_EXTENSIONS.map((extension) => `*.${extension}`).join()},.env,.env.*}`;

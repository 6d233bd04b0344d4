export { MariaDb, urlOf, useMariaDb } from './servers';

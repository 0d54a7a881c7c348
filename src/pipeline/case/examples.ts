/** The cases that ship with the package. */
import { fileURLToPath } from 'node:url';

export const EXAMPLES_FOLDER = fileURLToPath(new URL('../../../configs/', import.meta.url));

export const exampleFile = (name: string): string => `${EXAMPLES_FOLDER}${name}.yaml`;

/** For editors. The build writes it. */
export const CASE_SCHEMA_FILE = fileURLToPath(new URL('../../case.schema.json', import.meta.url));

/** The cases that ship with the package. */
import { fileURLToPath } from 'node:url';

export const EXAMPLES_FOLDER = fileURLToPath(new URL('../../../configs/', import.meta.url));

export const exampleFile = (name: string): string => `${EXAMPLES_FOLDER}${name}.yaml`;

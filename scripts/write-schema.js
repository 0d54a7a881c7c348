// Writes the JSON Schema of the case file, from the built zod schemas.
import { writeFileSync } from 'node:fs';
import { CASE_SCHEMA_FILE } from '../dist/pipeline/case/examples.js';
import { caseSchema } from '../dist/pipeline/case/schema.js';
import { jsonSchemaOf } from '../dist/schemas/json-schema.js';

const schema = { title: 'Rarefy case', ...jsonSchemaOf(caseSchema) };
writeFileSync(CASE_SCHEMA_FILE, `${JSON.stringify(schema)}\n`);

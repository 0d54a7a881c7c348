/** A zod schema as a JSON Schema, for editors to complete and check a case with. */
import { z } from 'zod';
import { formsOf } from './parse.js';

export function jsonSchemaOf(schema: z.ZodType): Record<string, unknown> {
  return z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      const forms = formsOf(zodSchema);
      if (forms)
        jsonSchema.anyOf = forms.map((form) => ({ ...jsonSchemaOf(form), $schema: undefined }));
    },
  });
}

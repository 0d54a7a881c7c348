/** Reads YAML, and so JSON too, within the limits that keep a wrong file from taking the machine. */
import {
  CST,
  isScalar,
  Lexer,
  LineCounter,
  parseDocument,
  Parser,
  Scalar,
  visit,
  type Document,
  type Pair,
} from 'yaml';
import { InputError, messageOf } from '../errors.js';
import { LIMITS } from '../limits.js';

export interface YamlText {
  document: Document;
  content: unknown;
  /** As "name:line:column". */
  place: (offset: number) => string;
}

/** The parser that makes a document recurses, and compares every key with every other. This one does neither. */
function excessIn(text: string): string | undefined {
  const parser = new Parser();
  let [aliases, keys] = [0, 0];
  for (const lexeme of new Lexer().lex(text)) {
    const type = CST.tokenType(lexeme);
    if (type === 'alias' && ++aliases > LIMITS.aliases)
      return `it has more than ${LIMITS.aliases} aliases`;
    if (type === 'map-value-ind' && ++keys > LIMITS.keys)
      return `it has more than ${LIMITS.keys} keys`;
    Array.from(parser.next(lexeme));
    if (parser.stack.length > LIMITS.nesting + 2)
      return `it is nested more than ${LIMITS.nesting} deep`;
  }
  return undefined;
}

function excessOf(content: unknown): string | undefined {
  let level = [content];
  for (let depth = 0, values = 0; level.length > 0; depth++) {
    if (depth > LIMITS.nesting) return `it is nested more than ${LIMITS.nesting} deep`;
    const next: unknown[] = [];
    for (const node of level)
      for (const child of typeof node === 'object' && node ? Object.values(node) : []) {
        if (++values > LIMITS.values)
          return `it has more than ${LIMITS.values} values, with its aliases written out`;
        next.push(child);
      }
    level = next;
  }
  return undefined;
}

/** What a word processor or a web page leaves in copied text: hard spaces, curly quotes and unseen marks. */
const typed = (text: string): string =>
  text
    .replace(/[\u00a0\u2007\u202f]/g, ' ')
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/(?<=[:,[{-] *)[“„‘]([^\n"'“”‘’]*)[”“’]/g, '"$1"');

/** To YAML, `{steps:100}` has the key "steps:100" and no value. No key of a case holds a colon. */
function partAtColon(pair: Pair): void {
  const { key } = pair;
  if (!isScalar(key) || key.type !== Scalar.PLAIN || pair.value !== null) return;
  const [, name, written] = /^([\w-]+):([\w.+-][\w./+ -]*)$/.exec(key.source ?? '') ?? [];
  const value = name && parseDocument(written).contents;
  if (!isScalar(value)) return;
  key.value = name;
  pair.value = Object.assign(value, { range: key.range });
}

export function parseYaml(given: string, name: string): YamlText {
  const [text, lineCounter] = [typed(given), new LineCounter()];
  const place = (offset: number): string =>
    `${name}:${lineCounter.linePos(offset).line}:${lineCounter.linePos(offset).col}`;
  const refuseIf = (excess?: string): void => {
    if (excess) throw new InputError(`${name}: ${excess}, which is the limit.`);
  };
  refuseIf(excessIn(text));
  const document = parseDocument(text, {
    lineCounter,
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
  });
  const [error] = [...document.errors, ...document.warnings];
  const foreign = error && /^[ \t]*(```|\/\/|\/\*)/m.exec(text);
  if (foreign)
    throw new InputError(
      `${place(foreign.index)} a line that begins with ${foreign[1]} is neither YAML nor JSON. Remove it: a comment begins with #.`,
    );
  if (error)
    throw new InputError(
      `${place(error.pos[0])} ${error.code === 'MULTIPLE_DOCS' ? 'a second document begins here. A file holds one.' : error.message}`,
    );
  const anchors = new Map<string, unknown>();
  visit(document, {
    Pair: (_, pair) => partAtColon(pair),
    Value: (_, node) => void (node.anchor && anchors.set(node.anchor, node)),
    Alias(_, alias, ancestors) {
      const target = anchors.get(alias.source);
      if (target && !ancestors.includes(target as never)) return;
      throw new InputError(
        `${place(alias.range?.[0] ?? 0)} the alias *${alias.source} ${target ? 'refers to a value that contains it' : 'has no anchor before it'}.`,
      );
    },
  });
  let content: unknown;
  try {
    content = document.toJS({ maxAliasCount: 10 * LIMITS.aliases });
  } catch (cause) {
    if (cause instanceof ReferenceError)
      refuseIf(`its aliases stand for more than ${10 * LIMITS.aliases} copies`);
    throw new InputError(`${place(0)} ${messageOf(cause)}`);
  }
  refuseIf(excessOf(content));
  return { document, content, place };
}

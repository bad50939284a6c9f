import { type ErrorCode, type ParsedNode, parseDocument } from 'yaml'
import { FileError, type Problem } from './problems.js'
import type { Template } from './template.js'

type Explanation = Pick<Problem, 'message' | 'hint'>

export const QUOTE_IT = 'If it is text, put it in single quotes.'
const LINE_UP = 'Line up the keys of one mapping, and quote text that holds ": ".'
const MISALIGNED = { message: 'the indentation or a colon is wrong here', hint: LINE_UP }
const RESERVED = { message: 'a value starts with a character that YAML reserves', hint: QUOTE_IT }

/** The parser's own messages are not used, because many of them quote the text. */
const EXPLANATIONS: Partial<Record<ErrorCode, Explanation>> = {
  BAD_DQ_ESCAPE: { message: 'a backslash in double quotes starts no escape', hint: 'Use single quotes.' },
  BAD_INDENT: { ...MISALIGNED, hint: 'Line up the keys of one mapping, and close every [ and {.' },
  BAD_SCALAR_START: RESERVED,
  BLOCK_AS_IMPLICIT_KEY: MISALIGNED,
  MISSING_CHAR: {
    message: 'a closing quote or bracket, a comma, or a colon and its space is missing',
    hint: 'Write each entry as "key: value", and close what is open.',
  },
  MULTILINE_IMPLICIT_KEY: { message: 'a key has no colon and space after it', hint: 'Write "key: value".' },
  MULTIPLE_DOCS: { message: 'a second document starts here', hint: 'Remove the --- line.' },
  RESOURCE_EXHAUSTION: { message: 'the nesting is too deep', hint: 'Flatten it.' },
  TAB_AS_INDENT: { message: 'a tab is used to indent', hint: 'Indent with spaces.' },
  TAG_RESOLVE_FAILED: RESERVED,
}

/** The template's root node, or null for an empty file. */
export function parseSyntax(template: Template, file: string): ParsedNode | null {
  const { contents, errors, warnings } = parseDocument(template.yaml, {
    prettyErrors: false,
    uniqueKeys: false,
    schema: 'core',
    resolveKnownTags: false,
  })
  // An unknown !tag is only a warning, but would drop the start of a password without a word.
  const failures = [...errors, ...warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED')]
  const firstOnLine = new Map<number, Problem>()
  for (const { code, pos } of failures) {
    const line = template.lineAt(pos[0])
    const explanation = EXPLANATIONS[code] ?? { message: 'this is not valid YAML', hint: LINE_UP }
    if (!firstOnLine.has(line)) firstOnLine.set(line, { line, path: [], ...explanation })
  }
  if (firstOnLine.size > 0) throw new FileError(file, [...firstOnLine.values()])
  return contents
}

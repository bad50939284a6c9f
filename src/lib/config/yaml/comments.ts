import { CST, Lexer } from 'yaml'

const LONE_SECTION_TAG = /^[ \t]*\{\{[#^/][^{}\n]*\}\}[ \t]*$/gm
const TAG = /\{\{\{[^{}\n]*\}\}\}|\{\{[^{}\n]*\}\}|\{\w+\}/g
/** The lexer yields these to mark a place. They are not in the text. */
const MARKERS: readonly string[] = [CST.DOCUMENT, CST.FLOW_END, CST.SCALAR]

/** The same text, at the same offsets, with spaces for its YAML comments, so that tags in them do nothing. */
export function blankComments(text: string): string {
  // Tags are hidden from the lexer, which would take their braces and # for YAML.
  const masked = text
    .replace(LONE_SECTION_TAG, (tag) => ' '.repeat(tag.length))
    .replace(TAG, (tag) => 'x'.repeat(tag.length))
  let blanked = ''
  let inScalar = false
  for (const token of new Lexer().lex(masked)) {
    if (inScalar || !MARKERS.includes(token)) {
      const original = text.slice(blanked.length, blanked.length + token.length)
      blanked += !inScalar && token.startsWith('#') ? ' '.repeat(token.length) : original
    }
    inScalar = !inScalar && token === CST.SCALAR
  }
  return blanked + text.slice(blanked.length)
}

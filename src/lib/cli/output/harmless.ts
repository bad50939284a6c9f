/** Control characters, and the marks that reorder or break the text around them. */
const UNSAFE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu

/** Others' text, safe for one line of a terminal. The escapes are JSON's, so JSON stays valid. */
export function harmless(text: string): string {
  return text.replace(UNSAFE, escaped)
}

/** As `harmless`, but line feeds and tabs stay. */
export function harmlessLines(text: string): string {
  return text.replace(UNSAFE, (character) => ('\n\t'.includes(character) ? character : escaped(character)))
}

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
}

// Fitting coloured text, in which a character may take two columns or none.
import { stripVTControlCharacters } from 'node:util'
import cliTruncate from 'cli-truncate'
import stringWidth from 'string-width'
import wrapAnsi from 'wrap-ansi'

/** ASCII and the screen's own symbols: one column each, which spares the slow way of measuring. */
const NARROW = /^[ -~·…›←-↓─-▟▸▾○●]*$/

export function widthOf(text: string): number {
  const plain = stripVTControlCharacters(text)
  return NARROW.test(plain) ? plain.length : stringWidth(plain)
}

export function clip(text: string, width: number): string {
  if (width < 1) return ''
  if (NARROW.test(text)) return text.length <= width ? text : `${text.slice(0, width - 1)}…`
  return widthOf(text) <= width ? text : cliTruncate(text, width)
}

export function clipStart(text: string, width: number): string {
  return cliTruncate(text, Math.max(width, 0), { position: 'start' })
}

/** Exactly `width` columns. */
export function fit(text: string, width: number, align: 'left' | 'right' = 'left'): string {
  const clipped = clip(text, width)
  const padding = ' '.repeat(Math.max(width - widthOf(clipped), 0))
  return align === 'left' ? clipped + padding : padding + clipped
}

/** One text at each end of a line. The left one gives way. */
export function spread(left: string, right: string, width: number): string {
  return right ? `${fit(left, width - widthOf(right) - 1)} ${right}` : left
}

/** Breaks at spaces where it can. */
export function wrapWords(text: string, width: number): string[] {
  return wrapAnsi(text, Math.max(width, 2), { hard: true }).split('\n')
}

/** Breaks at the edge, and keeps every space. */
export function wrapExactly(line: string, width: number): string[] {
  if (widthOf(line) <= width) return [line]
  return wrapAnsi(line, Math.max(width, 2), { hard: true, trim: false, wordWrap: false }).split('\n')
}

// Fitting coloured text, in which a character may take two columns or none. Text is walked here, because
// the libraries that cut and wrap it take seconds over one long line.
import stringWidth from 'string-width'
import wrapAnsi from 'wrap-ansi'

// biome-ignore lint/suspicious/noControlCharactersInRegex: a colour code starts with one
const COLOUR = /\x1b\[[\d;]*m/g
/** A colour code, a flag, or a character with the marks and emoji that are joined to it. */
const PIECE = new RegExp(
  `(${COLOUR.source})|\\p{RI}{2}|.(?:[\\p{M}\\p{EMod}]|\\u200d\\p{ExtPict}){0,16}`,
  'gsu',
)
/** ASCII and the screen's own symbols: one column each. */
const NARROW = /^[ -~·…›←-↓─-▟▸▾○●]*$/
const MOST_MEASURED = 20_000

const measured = new Map<string, number>()

export function plain(text: string): string {
  return text.replace(COLOUR, '')
}

export function widthOf(text: string): number {
  const bare = plain(text)
  if (NARROW.test(bare)) return bare.length
  let width = 0
  for (const [character] of bare.matchAll(PIECE)) width += columnsOf(character)
  return width
}

export function clip(text: string, width: number): string {
  if (width < 1) return ''
  if (widthOf(text) <= width) return text
  let used = 0
  for (const { 0: piece, 1: colour, index } of text.matchAll(PIECE)) {
    used += colour ? 0 : columnsOf(piece)
    // The colour codes of what is cut off stay, so that every colour ends.
    if (used >= width) return `${text.slice(0, index)}…${text.slice(index).match(COLOUR)?.join('') ?? ''}`
  }
  return text
}

/** The end of a text that has no colours. */
export function clipStart(text: string, width: number): string {
  if (widthOf(text) <= width) return text
  let used = 0
  const pieces = text.match(PIECE) ?? []
  const cut = pieces.findLastIndex((piece) => {
    used += columnsOf(piece)
    return used >= width
  })
  return `…${pieces.slice(cut + 1).join('')}`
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

/** Breaks a sentence or two at spaces. */
export function wrapWords(text: string, width: number): string[] {
  return wrapAnsi(text, Math.max(width, 2), { hard: true }).split('\n')
}

/** Breaks at the edge, and keeps every space. Each line starts with the colour that the one before ended in. */
export function wrapExactly(text: string, width: number): string[] {
  if (widthOf(text) <= width) return [text]
  const lines: string[] = []
  let [line, used, lastColour] = ['', 0, '']
  for (const [piece, colour] of text.matchAll(PIECE)) {
    const columns = colour ? 0 : columnsOf(piece)
    if (used > 0 && used + columns > width) {
      lines.push(line)
      ;[line, used] = [lastColour, 0]
    }
    line += piece
    used += columns
    lastColour = colour ?? lastColour
  }
  return [...lines, line]
}

function columnsOf(character: string): number {
  if (character.length === 1 && character < '\x7f') return 1
  let columns = measured.get(character)
  if (columns === undefined) {
    if (measured.size >= MOST_MEASURED) measured.clear()
    columns = stringWidth(character)
    measured.set(character, columns)
  }
  return columns
}

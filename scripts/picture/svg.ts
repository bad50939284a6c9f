// Draws what `tmux capture-pane -e` gives. Each run of text is placed by its column, so any font lines up.
const CELL = { width: 8.4, height: 18 }
const MARGIN = 14
const [BACKGROUND, FOREGROUND] = ['#14171c', '#d7dce3']
const COLOURS = { 31: '#f2777a', 32: '#8fd18a', 33: '#f0c674', 34: '#7aa6da', 35: '#c9a0dc', 36: '#6fcfd6' }
const CODES = {
  0: { colour: undefined, bold: false, dim: false, inverse: false },
  1: { bold: true },
  2: { dim: true },
  7: { inverse: true },
  22: { bold: false, dim: false },
  27: { inverse: false },
  39: { colour: undefined },
}
const BARS = '▁▂▃▄▅▆▇█'
const ESCAPE = '\x1b'

/** The screens, one under another. */
export function toSvg(screens, columns) {
  const width = columns * CELL.width + 2 * MARGIN
  let top = 0
  const panels = screens.map((screen) => {
    const lines = screen.replace(/\n$/, '').split('\n')
    const height = lines.length * CELL.height + 2 * MARGIN
    const style = {}
    const shapes = lines.flatMap((line, row) => drawLine(line, top + MARGIN + row * CELL.height, style))
    const frame = `<rect y="${top}" width="${width}" height="${height}" rx="8" fill="${BACKGROUND}"/>`
    top += height + MARGIN
    return [frame, ...shapes].join('\n')
  })
  const font = 'font-family="ui-monospace,Menlo,Consolas,DejaVu Sans Mono,monospace" font-size="14"'
  const size = `viewBox="0 0 ${width} ${top - MARGIN}" width="${width}"`
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${font} fill="${FOREGROUND}">\n<title>hivectl monitor</title>\n${panels.join('\n')}\n</svg>\n`
}

/** `style` carries over from line to line, as in a terminal. */
function drawLine(line, y, style) {
  const shapes = []
  let column = 0
  for (const piece of line.split(ESCAPE)) {
    const [, codes, text] = /^(?:\[([\d;]*)m)?(.*)$/.exec(piece)
    for (const code of codes?.split(';') ?? [])
      Object.assign(style, COLOURS[code] ? { colour: COLOURS[code] } : CODES[code])
    if (style.inverse && text) shapes.push(box(column, y, text.length, CELL.height, FOREGROUND))
    for (const { 0: run, index } of text.matchAll(/[▁-█]|─+|[^ ▁-█─]+(?: [^ ▁-█─]+)*/g)) {
      shapes.push(drawRun(run, column + index, y, style))
    }
    column += text.length
  }
  return shapes
}

function drawRun(run, column, y, { colour, bold, dim, inverse }) {
  const fill = inverse ? BACKGROUND : dim ? '#7d8590' : colour
  const bar = (BARS.indexOf(run) + 1) * 2
  if (bar > 0) return box(column, y + CELL.height - 1 - bar, 1, bar, fill ?? FOREGROUND)
  if (run.startsWith('─')) return box(column, y + CELL.height / 2, run.length, 1, '#3a414b')
  const paint = `${fill ? ` fill="${fill}"` : ''}${bold ? ' font-weight="bold"' : ''}`
  const text = run.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)
  return `<text x="${left(column)}" y="${y + 14}" textLength="${across(run.length)}"${paint}>${text}</text>`
}

function box(column, y, columns, height, fill) {
  return `<rect x="${left(column)}" y="${y}" width="${across(columns)}" height="${height}" fill="${fill}"/>`
}

function left(column) {
  return MARGIN + across(column)
}

function across(columns) {
  return Math.round(columns * CELL.width * 10) / 10
}

import { harmless } from './harmless.js'
import { paletteFor } from './style.js'

export type Cell = string | number

/** Aligned columns for stdout. A column of numbers aligns right. */
export function formatTable(headings: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const lines = [headings, ...rows].map((row) => row.map((cell) => harmless(String(cell))))
  const columns = headings.map((_, column) => ({
    width: lines.reduce((widest, line) => Math.max(widest, line[column]?.length ?? 0), 0),
    numeric: rows.length > 0 && rows.every((row) => typeof row[column] === 'number'),
  }))
  const [heading = '', ...body] = lines.map((line) =>
    columns
      .map(({ width, numeric }, column) => (line[column] ?? '')[numeric ? 'padStart' : 'padEnd'](width))
      .join('  ')
      .trimEnd(),
  )
  return [paletteFor(process.stdout).bold(heading), ...body].join('\n')
}

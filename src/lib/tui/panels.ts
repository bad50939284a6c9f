import { harmless } from '../cli/output/harmless.js'
import type { Palette } from '../cli/output/style.js'
import type { HiveError } from '../errors.js'
import { wrapWords } from './text.js'
import type { Size } from './view.js'

/** Stands in for rows that there are none of. */
export function emptyPanel(text: string, { width }: Size, palette: Palette): string[] {
  return ['', ...indented(text, width).map(palette.dim)]
}

/** Why a view has nothing to show, and the next step. */
export function problemPanel({ message, hint }: HiveError, size: Size, palette: Palette): string[] {
  return ['', ...indented(message, size.width).map(palette.red), ...emptyPanel(hint ?? '', size, palette)]
}

/** A table, with `details` of its chosen row under a rule at the foot. A very low screen gets only the table. */
export function withDetails(
  table: (size: Size) => string[],
  details: readonly string[],
  { width, height }: Size,
  palette: Palette,
): string[] {
  const upper = height - details.length - 1
  if (upper < 3) return table({ width, height })
  const lines = table({ width, height: upper })
  return [...padded(lines, upper), palette.dim('─'.repeat(width)), ...details.map((line) => ` ${line}`)]
}

/** Exactly `height` lines. */
export function padded(lines: readonly string[], height: number): string[] {
  return Array.from({ length: height }, (_, row) => lines[row] ?? '')
}

function indented(text: string, width: number): string[] {
  return wrapWords(harmless(text), width - 4).map((line) => `  ${line}`)
}

// Messages as rows and in full.
import { isUtf8 } from 'node:buffer'
import { harmless } from '../cli/output/harmless.js'
import { localTime, prettyPayload } from '../cli/output/pretty.js'
import type { Palette } from '../cli/output/style.js'
import { headerPairs } from '../message/headers.js'
import { asBuffer } from '../message/payload.js'
import type { Shown } from '../monitor/shown.js'
import { formatSize } from '../units/size.js'
import { wrapExactly } from './text.js'

/** A larger payload is cut, because laying it out would hold up the keys. */
const LARGEST_SHOWN = 64 * 1024
const LONGEST_FACT = 4096

/** The start of a payload, on one line. Only what may be seen is decoded. */
export function preview(payload: Uint8Array, width: number, palette: Palette): string {
  if (payload.length === 0) return palette.dim('(empty)')
  const start = cut(payload, width * 4)
  if (!isUtf8(start)) return palette.dim(`binary ${start.toString('hex', 0, width).replace(/../g, '$& ')}`)
  return harmless(start.toString().replace(/\r?\n\s*/g, ' ')) + (start.length < payload.length ? '…' : '')
}

/** Everything about a message, wrapped to `width`. */
export function describeMessage(message: Shown, width: number, palette: Palette): string[] {
  const { topic, time, seq, headers, meta, payload, unopened } = message
  const fact = ([name, value]: [string, unknown], colour = palette.dim): string => {
    const text = typeof value === 'string' ? value : (JSON.stringify(value) ?? '')
    return `${colour(harmless(name).padEnd(8))} ${harmless(text.slice(0, LONGEST_FACT))}`
  }
  const own = { topic, time: localTime(time), ...(seq && { seq }), size: formatSize(payload.length) }
  const lines = [
    ...Object.entries(own).map((pair) => fact(pair)),
    ...[...headerPairs(headers)].map(([name, value]) => fact([`${name}:`, value], palette.cyan)),
    ...Object.entries(meta ?? {}).map((pair) => fact(pair, palette.magenta)),
    ...(unopened
      ? [palette.red(`It does not open (${harmless(unopened)}). These are its bytes as they came.`)]
      : []),
  ]
  return [
    ...lines.flatMap((line) => wrapExactly(line, width)),
    '',
    ...describePayload(payload, width, palette),
  ]
}

export function describePayload(
  payload: Uint8Array,
  width: number,
  palette: Palette,
  most = LARGEST_SHOWN,
): string[] {
  const start = cut(payload, most)
  const rest = payload.length - start.length
  const lines = prettyPayload(start, palette, width).flatMap((line) =>
    wrapExactly(line.replaceAll('\t', '  '), width),
  )
  return rest > 0 ? [...lines, palette.dim(`… ${formatSize(rest)} more`)] : lines
}

/** At most `length` bytes, ending where a character does. */
function cut(payload: Uint8Array, length: number): Buffer {
  let end = Math.min(length, payload.length)
  while (end > Math.max(length - 3, 0) && ((payload[end] ?? 0) & 0xc0) === 0x80) end--
  return asBuffer(payload).subarray(0, end)
}

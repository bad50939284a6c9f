import { stripVTControlCharacters } from 'node:util'
import { headerPairs } from '../../message/headers.js'
import { jsonTokens } from '../../message/json-text.js'
import { asBuffer, viewPayload } from '../../message/payload.js'
import type { Recordable } from '../../message/record.js'
import { formatSize } from '../../units/size.js'
import { harmless, harmlessLines } from './harmless.js'
import type { Palette } from './style.js'

const DUMP_BYTES = 256
const DUMP_WIDTH = 16
/** Deeper levels are not indented further, or a small hostile payload would fill the screen. */
const DEEPEST_INDENT = 20

/** A message for people: one line when it fits in `width`, and an indented block otherwise. */
export function prettyMessage(message: Recordable, palette: Palette, width: number): string {
  const { topic, time, seq, headers, meta, extra, payload } = message
  const [clock, name, place] = [localTime(time), harmless(topic), seq === undefined ? '' : ` #${seq}`]
  const title = `${palette.dim(clock)} ${palette.bold(name)}${place && palette.dim(place)}`
  const facts = [...headerPairs(headers), ...Object.entries({ ...meta, ...extra })].map(([key, value]) =>
    palette.dim(harmless(`${key}: ${typeof value === 'string' ? value : JSON.stringify(value)}`)),
  )
  const body = prettyPayload(payload, palette, width - 2)
  const plainLength = `${clock} ${name}${place} `.length + visibleLength(body[0] ?? '')
  if (facts.length === 0 && body.length === 1 && plainLength <= width) return `${title} ${body[0]}`
  return [title, ...facts, ...body].join('\n  ')
}

/** A payload's lines: coloured JSON, harmless text, or a hex dump. */
export function prettyPayload(payload: Uint8Array, palette: Palette, width: number): string[] {
  if (payload.length === 0) return [palette.dim('(empty)')]
  const view = viewPayload(payload)
  if (view.kind === 'binary') return hexDump(asBuffer(payload), palette)
  if (view.kind === 'text') return harmlessLines(view.text.replace(/\r?\n$/, '')).split('\n')
  const tokens = Array.from(jsonTokens(view.text), ({ text }) => text)
  const length = tokens.reduce(
    (sum, token) => sum + token.length + (token === ':' || token === ',' ? 1 : 0),
    0,
  )
  return prettyJson(tokens, palette, length > width).split('\n')
}

function prettyJson(tokens: string[], palette: Palette, indented: boolean): string {
  let depth = 0
  const lineBreak = (): string => (indented ? `\n${'  '.repeat(Math.min(depth, DEEPEST_INDENT))}` : '')
  const opens = (token: string | undefined): boolean => token === '{' || token === '['
  const closes = (token: string | undefined): boolean => token === '}' || token === ']'
  const parts = tokens.map((token, index) => {
    const [previous, next] = [tokens[index - 1], tokens[index + 1]]
    depth += Number(opens(token)) - Number(closes(token))
    if (opens(token)) return closes(next) ? token : token + lineBreak()
    if (closes(token)) return opens(previous) ? token : lineBreak() + token
    if (token === ',') return `,${lineBreak() || ' '}`
    if (token === ':') return ': '
    if (token.startsWith('"')) return (next === ':' ? palette.cyan : palette.green)(harmless(token))
    return (/^[tfn]/.test(token) ? palette.magenta : palette.yellow)(token)
  })
  return parts.join('')
}

function hexDump(bytes: Buffer, palette: Palette): string[] {
  const lines = [palette.dim(`binary, ${formatSize(bytes.length)}`)]
  for (let offset = 0; offset < Math.min(bytes.length, DUMP_BYTES); offset += DUMP_WIDTH) {
    const row = bytes.subarray(offset, offset + DUMP_WIDTH)
    const hex = row.toString('hex').replace(/../g, '$& ')
    const letters = row.toString('latin1').replace(/[^ -~]/g, '.')
    lines.push(
      `${palette.dim(offset.toString(16).padStart(4, '0'))}  ${hex.padEnd(DUMP_WIDTH * 3)} ${letters}`,
    )
  }
  if (bytes.length > DUMP_BYTES) lines.push(palette.dim(`… ${formatSize(bytes.length - DUMP_BYTES)} more`))
  return lines
}

/** The time of day, after the date when that is not today. */
export function localTime(time: number): string {
  const local = (at: number): string => new Date(at - new Date(at).getTimezoneOffset() * 60_000).toISOString()
  const [date, clock = ''] = local(time).slice(0, -1).split('T')
  return local(Date.now()).startsWith(`${date}T`) ? clock : `${date} ${clock}`
}

function visibleLength(text: string): number {
  return stripVTControlCharacters(text).length
}

import { Flags } from '@oclif/core'
import { asBuffer } from '../../message/payload.js'
import { encodeRecords, formatRecord, type Recordable } from '../../message/record.js'
import { harmlessLines } from './harmless.js'
import { prettyMessage } from './pretty.js'
import { writeOut } from './stdout.js'
import { paletteFor } from './style.js'

const FORMATS = ['pretty', 'jsonl', 'raw'] as const
const NEWLINE = Buffer.from('\n')

type Format = (typeof FORMATS)[number]

export const outputFlags = {
  output: Flags.option({
    char: 'o',
    options: FORMATS,
    summary: 'How to print messages. Default: pretty on a terminal, jsonl otherwise',
  })(),
  json: Flags.boolean({ summary: 'The same as --output jsonl', exclusive: ['output'] }),
}

export type MessagePrinter = (messages: readonly Recordable[]) => Promise<void>

/** Prints to stdout. On a terminal, no format lets a control character through. */
export function messagePrinter(
  flags: { output?: Format | undefined; json?: boolean | undefined },
  signal?: AbortSignal,
): MessagePrinter {
  const { isTTY } = process.stdout
  const render = renderer(flags.output ?? (isTTY && !flags.json ? 'pretty' : 'jsonl'), isTTY)
  return (messages) => writeOut(render(messages), signal)
}

function renderer(format: Format, isTerminal: boolean): (messages: readonly Recordable[]) => string | Buffer {
  if (format === 'jsonl' && !isTerminal) return encodeRecords
  if (format === 'raw' && !isTerminal) {
    return (messages) => Buffer.concat(messages.flatMap(({ payload }) => [payload, NEWLINE]))
  }
  const palette = paletteFor(process.stdout)
  const line: (message: Recordable) => string = {
    pretty: (message: Recordable) => prettyMessage(message, palette, process.stdout.columns || 100),
    jsonl: (message: Recordable) => harmlessLines(formatRecord(message)),
    raw: (message: Recordable) => harmlessLines(asBuffer(message.payload).toString()),
  }[format]
  return (messages) => messages.reduce((text, message) => `${text}${line(message)}\n`, '')
}

import { isatty } from 'node:tty'
import { Flags } from '@oclif/core'
import type { Entry } from '../bus/bulk.js'
import { lineEntries, recordEntries, repeatedEntries } from '../bus/entries.js'
import { limited, paced } from '../bus/pacing.js'
import { HiveError } from '../errors.js'
import { openSource, readWhole, type Source } from '../input/source.js'
import { varsOf } from './connection-flags.js'
import { headerFlag, headersOf } from './flags.js'
import { metaFlag, metaOf } from './meta-flag.js'
import { say } from './output/stderr.js'

/** The flags that describe a message to send. */
export const payloadFlags = {
  file: Flags.string({ char: 'f', helpValue: '<file>', summary: 'Read from this file instead of stdin' }),
  header: headerFlag,
  id: Flags.string({ helpValue: '<id>', summary: "The message's id" }),
  meta: metaFlag,
  template: Flags.boolean({
    summary: 'Fill in {{count}}, {{id}}, {{time}}, {{unix}}, {{env.NAME}} and each --var',
  }),
}

export interface PayloadInput {
  topic?: string | undefined
  body?: string | undefined
  file?: string | undefined
  header?: string[] | undefined
  id?: string | undefined
  meta?: string[] | undefined
  template?: boolean | undefined
  var?: string[] | undefined
  lines?: boolean | undefined
  records?: boolean | undefined
  count?: number | undefined
  rate?: number | undefined
}

/** One whole payload: the argument, the file, or all of stdin. */
export async function readPayload(input: Pick<PayloadInput, 'body' | 'file'>): Promise<Uint8Array> {
  if (input.body === undefined) return readWhole(sourceOf(input))
  if (input.file !== undefined) throw twoSources('--file')
  return Buffer.from(input.body)
}

/** The messages that `publish` is asked to send. */
export async function readEntries(input: PayloadInput): Promise<AsyncIterable<Entry[]>> {
  const isMany = input.lines || input.records || (input.count ?? 1) > 1
  if (isMany && input.id !== undefined && !(input.template && input.id.includes('{{'))) {
    throw new HiveError('usage', 'with one --id, a stream would keep only the first of these messages', {
      hint: "Give each its own: --template --id 'import-{{count}}'.",
    })
  }
  let entries = await plainEntries(input)
  if (input.template) entries = (await import('../bus/templated.js')).templated(entries, varsOf(input))
  return input.rate === undefined ? entries : paced(entries, input.rate)
}

async function plainEntries(input: PayloadInput): Promise<AsyncIterable<Entry[]>> {
  const { topic, count } = input
  const [headers, meta] = [headersOf(input), metaOf(input)]
  if ((input.lines || input.records) && input.body !== undefined) {
    throw twoSources(input.lines ? '--lines' : '--records')
  }
  if (input.records) return limited(recordEntries(sourceOf(input), { topic, headers, meta }), count)
  if (topic === undefined) {
    throw new HiveError('usage', 'there is no topic to publish to', {
      hint: 'Run hivectl publish TOPIC [BODY].',
    })
  }
  if (input.lines) return limited(lineEntries(sourceOf(input), { topic, headers, meta }), count)
  return repeatedEntries({ topic, headers, meta, payload: await readPayload(input) }, count ?? 1)
}

function sourceOf({ file }: Pick<PayloadInput, 'file'>): Source {
  if (file === undefined && isatty(0)) say('Reading from the terminal. End with Ctrl-D.')
  return openSource(file)
}

function twoSources(flag: string): HiveError {
  return new HiveError('usage', `both a BODY and ${flag} were given`, { hint: 'Leave one of them out.' })
}

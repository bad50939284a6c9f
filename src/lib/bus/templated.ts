import { randomUUID } from 'node:crypto'
import { compileTemplate } from '../config/mustache.js'
import { HiveError } from '../errors.js'
import { collectHeaders, headerPairs, toHeaders } from '../message/headers.js'
import type { PlainMessage } from '../message/message.js'
import { viewPayload } from '../message/payload.js'
import type { Entry } from './bulk.js'
import { entriesOf } from './entries.js'

/** Renders each entry's topic, header values and payload as mustache templates. */
export async function* templated(
  batches: AsyncIterable<Entry[]>,
  vars: Readonly<Record<string, string>>,
): AsyncGenerator<Entry[]> {
  let count = 0
  for await (const batch of batches) {
    yield batch.flatMap((entry) =>
      'error' in entry ? [entry] : entriesOf(entry.line, () => renderMessage(entry, vars, ++count)),
    )
  }
}

export function renderMessage(
  message: PlainMessage,
  vars: Readonly<Record<string, string>>,
  count: number,
): PlainMessage {
  const view = viewPayload(message.payload)
  if (view.kind === 'binary') {
    throw new HiveError('input', 'a template must be UTF-8 text', { hint: 'Leave out --template.' })
  }
  const values = { ...builtIns(count), ...vars, env: process.env }
  const render = (template: string): string => compileTemplate(template)(values)
  return {
    topic: render(message.topic),
    payload: Buffer.from(render(view.text)),
    headers: toHeaders(
      collectHeaders(headerPairs(message.headers).map(([name, value]) => [name, render(value)])),
    ),
    meta: message.meta,
  }
}

/** The capitalised names are the `nats` CLI's. */
function builtIns(count: number): Record<string, unknown> {
  const now = new Date()
  const [id, time, unix] = [randomUUID(), now.toISOString(), Math.floor(now.getTime() / 1000)]
  return { count, id, time, unix, Count: count, ID: id, TimeStamp: time, Unix: unix }
}

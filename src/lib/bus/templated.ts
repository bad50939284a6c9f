import { randomUUID } from 'node:crypto'
import { lookUpIn, renderTemplate } from '../config/mustache.js'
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
  const lookUp = lookUpIn({ ...builtIns(count), ...vars }, process.env)
  const render = (template: string): string => renderTemplate(template, lookUp)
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
function builtIns(number: number): Record<string, string> {
  const now = new Date()
  const [count, unix] = [String(number), String(Math.floor(now.getTime() / 1000))]
  const [id, time] = [randomUUID(), now.toISOString()]
  return { count, id, time, unix, Count: count, ID: id, TimeStamp: time, Unix: unix }
}

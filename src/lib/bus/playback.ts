import { hasCode } from '../errors.js'
import { type Line, readLines } from '../input/lines.js'
import type { Source } from '../input/source.js'
import { isJson } from '../message/json-text.js'
import type { OpenedMessage } from '../message/message.js'
import type { ParsedRecord } from '../message/record.js'
import { checkTopic } from '../message/topic.js'
import type { MessageFilter } from '../message/where.js'
import type { Entry } from './bulk.js'
import type { Connection } from './connection.js'
import { entriesOf, readRecord } from './entries.js'

/** A recording's messages, or those that match `topic` and `filter`. A record with no time has the time 0. */
export async function* playback(
  connection: Connection,
  source: Source,
  wanted: { topic?: string | undefined; filter?: MessageFilter } = {},
): AsyncGenerator<Entry<OpenedMessage>[]> {
  const { path } = connection
  const pattern = wanted.topic === undefined ? undefined : path.pattern(wanted.topic)
  const isWanted = path.selector([wanted.topic ?? '>'])
  const recordOn = (line: Line): ParsedRecord | undefined => {
    try {
      return readRecord(line)
    } catch (error) {
      const mayBeCut = line.unterminated && line.number !== 1 && hasCode(error, 'input')
      if (!mayBeCut || isJson(line.bytes.toString())) throw error
      const message = `${source.name} is cut off in line ${line.number}; replayed up to the cut`
      return void connection.warn(message)
    }
  }
  const open = (line: Line): OpenedMessage | undefined => {
    const record = recordOn(line)
    if (!record) return undefined
    const { topic, payload, headers, time = 0, seq, shape } = record
    checkTopic(topic, path.dialect.separator)
    const wire = { topic: path.confine(topic), payload, headers, time, seq, shape }
    if (pattern?.matches(wire.topic) === false || isWanted?.(wire) === false) return undefined
    const message = path.inbound(wire)
    return wanted.filter?.(message) === false ? undefined : message
  }
  for await (const lines of readLines(source.chunks, source.name)) {
    yield lines.flatMap((line) => entriesOf(line.number, () => open(line)))
  }
}

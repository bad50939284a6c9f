import type { StreamInfo } from '@nats-io/jetstream'
import type { TopicPattern } from '../../../message/topic.js'
import type { PageRequest } from '../../activity.js'
import type { StoredMessage } from '../../store.js'
import type { JetStreamApi } from '../api.js'
import { subjectFor } from '../messages.js'
import { type Entry, toMessage } from '../store/stored.js'
import { type Span, walk } from '../store/walk.js'

/** JetStream reads only forwards, so this steps back in windows that widen where the stream is sparse. */
export async function pageOf(
  api: JetStreamApi,
  stream: string,
  pattern: TopicPattern,
  { before, limit }: PageRequest,
): Promise<StoredMessage[]> {
  const { state } = await api.call<StreamInfo>(`STREAM.INFO.${stream}`)
  const [subject, oldest] = [subjectFor(pattern), Math.max(state.first_seq, 1)]
  const found: Entry[] = []
  let last = before === undefined ? state.last_seq : Number(before) - 1
  let width = limit
  while (found.length < limit && last >= oldest) {
    const first = Math.max(last - width + 1, oldest)
    const entries = await readAtMost(api, stream, { subject, first, last }, limit * 2)
    width = entries ? width * 2 : Math.ceil(width / 4)
    if (!entries) continue
    found.unshift(...entries.filter(({ topic }) => pattern.matches(topic)))
    last = first - 1
  }
  return found.slice(-limit).map(toMessage)
}

/** Undefined when the span holds more. */
async function readAtMost(
  api: JetStreamApi,
  stream: string,
  span: Span,
  most: number,
): Promise<Entry[] | undefined> {
  const entries: Entry[] = []
  for await (const batch of walk(api, stream, span)) if (entries.push(...batch) > most) return undefined
  return entries
}

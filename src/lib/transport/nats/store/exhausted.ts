import { hasCode, messageOf } from '../../../errors.js'
import { isTransient } from '../../failures.js'
import { type JetStreamApi, parseAnswer } from '../api.js'
import type { Origin } from './delivery.js'
import { exhaustedSubject } from './layout.js'
import { getEntry, keyOf, notBeforeOf, toMessage } from './stored.js'

/**
 * Moves to the queue what the server has given up on: a last delivery that no member lived to move there
 * itself. The server tells of it once, by sequence. Returns the way to stop.
 */
export function rescueExhausted(
  api: JetStreamApi,
  origin: Origin,
  consumer: { name: string; limit: number },
  track: (task: Promise<void>) => void,
): () => void {
  const { stream, path, queue } = origin
  const warn = (seq: number, reason: string): void =>
    api.link.settings.notify({
      type: 'warning',
      message: `message ${seq} of ${stream} used up the max_deliver of ${consumer.name}, and is no dead letter: ${reason}`,
    })
  const rescue = async (seq: number): Promise<void> => {
    try {
      const entry = await getEntry(api, stream, { seq })
      if (!entry) return warn(seq, 'the stream no longer has it')
      const copy = { message: toMessage(entry), attempts: consumer.limit, notBefore: notBeforeOf(entry) }
      await queue.put(keyOf(path, entry), copy)
    } catch (error) {
      if (!isTransient(error) && !hasCode(error, 'denied')) throw error
      warn(seq, messageOf(error))
    }
  }
  const subscription = api.link.client.subscribe(exhaustedSubject(stream, consumer.name), {
    queue: 'hivectl',
    callback(error, advisory) {
      const seq = error ? undefined : parseAnswer<{ stream_seq?: number }>(advisory)?.stream_seq
      if (seq) track(rescue(seq))
    },
  })
  return () => void subscription.drain().catch(() => {})
}

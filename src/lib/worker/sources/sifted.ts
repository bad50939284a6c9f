import type { MessagePath } from '../../bus/path.js'
import type { ReceivedMessage } from '../../message/message.js'
import type { Deliveries } from './source.js'

/**
 * Where topics share a stream, a group gets them all. This acknowledges those that were not asked for, as lightbus
 * does, and tells `passOver` of the first.
 */
export function sifted(
  deliveries: Deliveries,
  path: MessagePath,
  topics: readonly string[],
  passOver: (topic: string) => void,
): Deliveries {
  const isWanted = path.selector(topics)
  if (!isWanted) return deliveries
  let isTold = false
  const tell = (message: ReceivedMessage): void => {
    const topic = !isTold && path.topicOf(message)
    if (!topic) return
    isTold = true
    passOver(topic)
  }
  const { ackWait, attemptLimit, handled } = deliveries
  return {
    ackWait,
    attemptLimit,
    handled,
    isDrained: () => deliveries.isDrained(),
    close: () => deliveries.close(),
    fetch: async (max, signal) =>
      (await deliveries.fetch(max, signal)).filter((delivery) => {
        if (isWanted(delivery.message)) return true
        tell(delivery.message)
        // One that the broker did not hear of comes again, and is passed over again.
        delivery.ack().catch(() => {})
        return false
      }),
  }
}

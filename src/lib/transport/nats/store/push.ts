import type { ConsumerConfig } from '@nats-io/jetstream'
import { PermissionViolationError } from '@nats-io/transport-node'
import type { NatsLink } from '../link.js'
import type { Sink } from './pull.js'
import { toDelivered } from './stored.js'

/** Takes what a push consumer sends, as far as its `max_ack_pending`. Returns the way to stop. */
export function receivePushed(
  link: NatsLink,
  subject: string,
  config: ConsumerConfig,
  sink: Sink,
): () => void {
  link.checkUp()
  const subscription = link.client.subscribe(subject, {
    queue: config.deliver_group,
    callback(error, message) {
      if (error) return sink.idle(error instanceof PermissionViolationError ? link.explain(error) : error)
      const { reply } = message
      if (reply?.startsWith('$JS.ACK.')) return sink.message(toDelivered(message, reply))
      // Flow control: a request, or a heartbeat that names one which went unanswered.
      const resume = reply || message.headers?.get('Nats-Consumer-Stalled')
      if (resume) link.client.publish(resume)
    },
  })
  return () => void subscription.drain().catch(() => {})
}

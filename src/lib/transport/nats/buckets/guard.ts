import { JetStreamApiError } from '@nats-io/jetstream'
import { type JetStreamApi, JetStreamError } from '../api.js'

/** Makes a call of the KV library, which is a request to `subject`, fail as the API's own calls do. */
export function guarded<T>(api: JetStreamApi, subject: string, call: () => Promise<T>): Promise<T> {
  return api.attempt(subject, () =>
    call().catch((error: unknown) => {
      if (error instanceof JetStreamApiError) throw new JetStreamError(subject, error.apiError())
      // The library wraps the client's error for a request that nothing answers.
      throw error instanceof Error && error.name.startsWith('JetStream') ? (error.cause ?? error) : error
    }),
  )
}

import { createHash } from 'node:crypto'
import type { GroupOptions, HandledIds } from '../../store.js'
import type { JetStreamApi } from '../api.js'
import type { Appender } from './append.js'
import type { Binding } from './bind.js'
import { groupLayout } from './layout.js'
import { getEntry } from './stored.js'

/** An empty message for each id, which its stream's `max_age` removes. */
export function handledIds(
  api: JetStreamApi,
  appender: Appender,
  bindings: Binding[],
  { broadcast }: GroupOptions,
): HandledIds {
  const places = bindings.map(({ name, consumer }) => {
    const { stream, subject } = groupLayout(consumer.stream_name, name).handled
    // What one broadcasting member has handled, the others still must.
    const scope = broadcast ? `${consumer.name}\n` : ''
    const subjectOf = (id: string): string =>
      `${subject}.${createHash('sha256')
        .update(scope + id)
        .digest('base64url')}`
    return { stream, subjectOf }
  })
  return {
    async has(id: string): Promise<boolean> {
      const entries = places.map(({ stream, subjectOf }) =>
        getEntry(api, stream, { last_by_subj: subjectOf(id) }),
      )
      return (await Promise.all(entries)).some(Boolean)
    },
    async add(id: string): Promise<void> {
      // In each stream's, since an id does not say which of them its message came from.
      await Promise.all(
        places.map(({ subjectOf }) =>
          appender.appendOne({ topic: subjectOf(id), payload: new Uint8Array() }),
        ),
      )
    },
  }
}

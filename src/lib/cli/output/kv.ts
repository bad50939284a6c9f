import type { Recordable } from '../../message/record.js'
import type { BucketChange } from '../../transport/buckets.js'

/** A change as a record: the key is its topic and the revision its sequence. A deletion has an empty text. */
export function recordOf(bucket: string, { key, value, revision, time }: BucketChange): Recordable {
  return {
    topic: key,
    payload: value ?? new Uint8Array(),
    time,
    seq: revision,
    extra: { bucket, key, operation: value ? 'put' : 'delete' },
  }
}

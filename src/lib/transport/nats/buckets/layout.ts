// NATS's own names for a bucket, which every client library shares.

export const BUCKET_STREAM_PREFIX = 'KV_'

export function bucketStream(name: string): string {
  return BUCKET_STREAM_PREFIX + name
}

/** `key` may be a pattern. */
export function keySubject(name: string, key: string): string {
  return `$KV.${name}.${key}`
}

// How a bucket lies in Redis. This is a stored format: see docs/kv.md.
import { OWN_PREFIX } from '../store/layout.js'

export function bucketKeys(name: string): Record<'settings' | 'changes' | 'index', string> {
  return {
    /** String: JSON with `version`, `ttl`, `max_value_size` and `description`. The bucket exists while it does. */
    settings: `${OWN_PREFIX}bucket:${name}`,
    /** Stream: each key's latest change, as `key KEY value BYTES`, or as `key KEY` when it was deleted. */
    changes: `${OWN_PREFIX}kv:${name}`,
    /** Hash: key to the id of that entry. */
    index: `${OWN_PREFIX}kv-index:${name}`,
  }
}

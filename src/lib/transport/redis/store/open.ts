import type { Store } from '../../store.js'
import type { RedisLink } from '../link.js'
import { append } from './append.js'
import { BroadcastGroup } from './broadcast-group.js'
import { deadLettersOf } from './dead-letters.js'
import { openReader } from './reader.js'
import { SharedGroup } from './shared-group.js'
import { trim } from './trim.js'

/** Redis Streams, 6.2 or later. A topic is a stream's key. */
export function openStore(link: RedisLink, autoCreate: boolean): Store {
  return {
    append: (messages, options) => append(link, messages, { ...options, autoCreate }),
    trim: (newest, retention) => trim(link, newest, retention),
    read: (pattern, range = {}) => openReader(link, pattern, range),
    join: (pattern, options) =>
      options.broadcast
        ? BroadcastGroup.join(link, pattern, options)
        : SharedGroup.join(link, pattern, options, autoCreate),
    deadLetters: async (pattern, group) => deadLettersOf(link, pattern, group),
  }
}

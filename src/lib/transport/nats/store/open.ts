import { HiveError, hasCode } from '../../../errors.js'
import type { AppendOptions, Store } from '../../store.js'
import { JetStreamApi } from '../api.js'
import type { NatsLink } from '../link.js'
import { Appender, captures } from './append.js'
import { bind } from './bind.js'
import { openDeadLetters } from './dead-letters.js'
import { JetStreamGroup } from './group.js'
import { read } from './read.js'

export function openStore(link: NatsLink, { autoCreate }: { autoCreate: boolean }): Store {
  const api = new JetStreamApi(link)
  const appender = new Appender(api)
  return {
    async append(messages, options = {}) {
      checkAppendOptions(options)
      return appender.append(messages, options.notBefore)
    },
    async captures(topic) {
      try {
        return (await captures(api, topic)) ?? false
      } catch (error) {
        if (hasCode(error, 'unsupported')) return false
        throw error
      }
    },
    read: (pattern, range = {}) => read(api, pattern, range),
    async join(pattern, options) {
      return new JetStreamGroup(api, appender, await bind(api, pattern, options, autoCreate), options)
    },
    deadLetters: (pattern, group) => openDeadLetters(api, appender, pattern, group),
  }
}

function checkAppendOptions({ maxLength, duplicateWindow }: AppendOptions): void {
  if (maxLength === undefined && duplicateWindow === undefined) return
  const [what, field] =
    maxLength === undefined ? ['duplicate window', 'duplicate_window'] : ['maximum length', 'max_msgs']
  throw new HiveError('unsupported', `on JetStream the ${what} belongs to the stream, not to a publish`, {
    hint: `Set ${field} on the stream in the config file, and run \`hivectl provision apply\`.`,
  })
}

import type { Receipt, Retention } from '../../store.js'
import type { RedisLink } from '../link.js'
import { timeOf } from './ids.js'

/** Ages count from the newest entry's id, so that a publisher whose clock is ahead removes nothing early. */
export async function trim(
  link: RedisLink,
  { stream, seq }: Receipt,
  { maxAge, maxMessages }: Retention,
): Promise<void> {
  await link.run(`trim ${stream}`, (client) =>
    Promise.all([
      maxMessages && client.xtrim(stream, 'MAXLEN', maxMessages),
      maxAge && client.xtrim(stream, 'MINID', Math.max(timeOf(seq) - maxAge, 0)),
    ]),
  )
}

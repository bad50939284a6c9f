// What a change would destroy, in words that follow "loses".
import type { Difference, Found, StreamState } from '../transport/admin.js'
import { counted } from '../units/count.js'

/** `dependants` are the groups that go with a stream. */
export function lossOnRemoval(found: Found, dependants: readonly Found[]): string {
  if (found.kind === 'group') {
    const { pending, unacked } = found.state
    return `its place in the stream (${pending} pending, ${unacked} unacknowledged)`
  }
  const stored = counted(found.state.messages, found.kind === 'bucket' ? 'stored value' : 'message')
  if (dependants.length === 0) return stored
  return `${stored}, and the ${dependants.length === 1 ? 'group' : 'groups'} ${dependants.map(({ name }) => name).join(', ')}`
}

/** Set when the broker would discard, or might discard, what it now holds as soon as it took the update. */
export function lossOnUpdate(found: Found, differences: readonly Difference[]): string | undefined {
  if (found.kind === 'group' || found.state.messages === 0) return undefined
  const causes = differences.filter((difference) => discards(difference, found.state))
  if (causes.length === 0) return undefined
  const what = found.kind === 'bucket' ? 'stored values' : 'stored messages'
  return `the ${what} that fall outside the new ${causes.map(({ setting }) => setting).join(' and ')}`
}

function discards(
  { setting, from, to }: Difference,
  { messages, bytes, topics, first }: StreamState,
): boolean {
  if (setting === 'retention') return to === 'interest'
  const limit = Number(to)
  const isTighter = limit > 0 && !(Number(from) > 0 && Number(from) < limit)
  const held: Record<string, number> = {
    max_msgs: messages,
    max_bytes: bytes,
    max_age: Date.now() - (first?.time ?? 0),
    // The most that one topic can have, when every other has one.
    max_msgs_per_subject: messages - topics + 1,
  }
  const streamSetting = { ttl: 'max_age', history: 'max_msgs_per_subject' }[setting] ?? setting
  return isTighter && (held[streamSetting] ?? 0) > limit
}

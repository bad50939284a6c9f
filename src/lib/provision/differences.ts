import type { Difference, Found, Resource } from '../transport/admin.js'
import { filtersOf, type GroupSettings, isUnset, type StreamSettings } from '../transport/topology.js'

/** The settings for which 0 asks for the server's default. */
const SERVER_CHOSEN = ['duplicate_window', 'ack_wait']

/** What has to change for `found` to be as declared: the declared settings that differ, and those they drag along. */
export function differencesOf(declared: Resource, found: Found): Difference[] {
  const current: Record<string, unknown> = { ...found.settings }
  return Object.entries(withConsequences(declared, found))
    .filter(([setting, to]) => !(to === 0 && SERVER_CHOSEN.includes(setting)))
    .map(([setting, to]) => ({ setting, from: current[setting], to }))
    .filter(({ setting, from, to }) => fingerprint(setting, from) !== fingerprint(setting, to))
}

function withConsequences(declared: Resource, found: Found): object {
  if (declared.kind === 'stream' && found.kind === 'stream')
    return streamTarget(declared.settings, found.settings)
  if (declared.kind === 'group' && found.kind === 'group')
    return groupTarget(declared.settings, found.settings)
  return declared.settings
}

function streamTarget(declared: StreamSettings, current: StreamSettings): StreamSettings {
  const { max_age, mirror, subjects, sources } = declared
  return {
    ...(max_age && max_age < (current.duplicate_window ?? 0) && { duplicate_window: max_age }),
    ...(mirror && { subjects: undefined, sources: undefined }),
    ...((subjects?.length || sources?.length) && { mirror: undefined, mirror_direct: undefined }),
    ...declared,
  }
}

function groupTarget(
  { filter_subject, filter_subjects, ...declared }: GroupSettings,
  current: GroupSettings,
): GroupSettings {
  const filters = { filter_subject, filter_subjects }
  const isRefiltered =
    (filter_subject ?? filter_subjects) !== undefined &&
    fingerprint('filters', filtersOf(filters)) !== fingerprint('filters', filtersOf(current))
  return {
    ...(isRefiltered && filters),
    ...(declared.backoff?.length && { ack_wait: declared.backoff[0] }),
    ...(declared.deliver_subject && { max_waiting: undefined }),
    ...(declared.deliver_policy && { opt_start_seq: undefined, opt_start_time: undefined }),
    ...declared,
  }
}

/** The same text for values that mean the same, whatever their order, their spelling or their empty parts. */
function fingerprint(setting: string, value: unknown): string {
  if (isUnset(setting, value) || (setting === 'src' && value === '>')) return ''
  if (setting === 'opt_start_time') return String(Date.parse(String(value)))
  if (typeof value !== 'object' || value === null || setting === 'backoff') return JSON.stringify(value)
  const parts = Array.isArray(value)
    ? value.map((item) => fingerprint('', item))
    : Object.entries(value).flatMap(([key, item]) => {
        const print = fingerprint(key, item)
        return print ? [`${key}:${print}`] : []
      })
  return parts.length > 0 ? JSON.stringify(parts.sort()) : ''
}

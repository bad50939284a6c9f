// Settings as a config file spells them.
import type { Unsupported } from '../transport/admin.js'
import { DURATION_SETTINGS } from '../transport/topology.js'
import { formatDuration } from '../units/duration.js'
import { formatSize, parseSize } from '../units/size.js'

const SIZE_SETTINGS = ['max_bytes', 'max_msg_size', 'max_value_size']

/** A value that the config reads back as the same: `14d` for a duration, `1 GiB` for a size. */
export function spell(setting: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => spell(setting, item))
  if (typeof value !== 'number') return value
  if (value === -1 || (value === 0 && (setting === 'max_age' || setting === 'ttl'))) return 'unlimited'
  if (DURATION_SETTINGS.has(setting)) return formatDuration(value)
  return SIZE_SETTINGS.includes(setting) && parseSize(formatSize(value)) === value ? formatSize(value) : value
}

export function spellAll(settings: object): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(settings).map(([setting, value]) => [setting, spell(setting, value)]),
  )
}

export function describeUnsupported({ resource, settings, reason }: Unsupported): string {
  return `${resource}: ${settings.join(', ')} not applied: ${reason}`
}

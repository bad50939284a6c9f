import { spellAll } from '../../provision/spelling.js'
import type { StreamStatus } from '../../provision/streams.js'
import type { StreamState } from '../../transport/admin.js'
import { filtersOf, isUnset } from '../../transport/topology.js'
import { counted } from '../../units/count.js'
import { formatSize } from '../../units/size.js'
import { harmless } from './harmless.js'
import { formatSetting } from './plan.js'
import { formatTable } from './table.js'

export function formatStreams(streams: readonly StreamStatus[]): string {
  return formatTable(
    ['STREAM', 'MESSAGES', 'SIZE', 'GROUPS', 'PENDING', 'UNACKED', 'TOPICS'],
    streams.map(({ name, settings, state, groups }) => [
      name,
      state.messages,
      formatSize(state.bytes),
      groups.length,
      groups.reduce((total, group) => total + group.state.pending, 0),
      groups.reduce((total, group) => total + group.state.unacked, 0),
      settings.subjects?.join(', ') ?? '',
    ]),
  )
}

export function formatStream({ name, owner, settings, state, groups }: StreamStatus): string {
  const lines = [
    `Stream ${name}${owner ? ` (for ${owner})` : ''}: ${counted(state.messages, 'message')}, ${formatSize(state.bytes)}`,
    ...(['first', 'last'] as const).flatMap((end) => {
      const mark = markJson(state[end])
      return mark ? [`  ${end}: ${mark.seq} at ${mark.time}`] : []
    }),
    '',
    ...Object.entries(settings)
      .filter(([setting, value]) => !isUnset(setting, value))
      .map(([setting, value]) => `  ${setting}: ${formatSetting(setting, value)}`),
  ]
  const rows = groups.map((group) => [
    group.name,
    group.state.pending,
    group.state.unacked,
    filtersOf(group.settings).join(', '),
  ])
  const table = rows.length > 0 ? formatTable(['GROUP', 'PENDING', 'UNACKED', 'FILTER'], rows) : 'No groups.'
  return `${lines.map(harmless).join('\n')}\n\n${table}`
}

export function streamJson({ name, owner, settings, state, groups }: StreamStatus): object {
  return {
    name,
    owner,
    messages: state.messages,
    bytes: state.bytes,
    first: markJson(state.first),
    last: markJson(state.last),
    settings: spellAll(settings),
    groups: groups.map((group) => ({
      name: group.name,
      owner: group.owner,
      ...group.state,
      settings: spellAll(group.settings),
    })),
  }
}

function markJson(mark: StreamState['first']): { seq: string; time: string } | null {
  // Another program may have chosen ids that are no times.
  return mark ? { seq: mark.seq, time: new Date(mark.time).toJSON() } : null
}

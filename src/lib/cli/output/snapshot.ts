import type { Snapshot } from '../../monitor/snapshot.js'
import { formatTable } from './table.js'

export interface SnapshotJson {
  streams: object[]
  groups: object[]
}

export function formatSnapshot({ streams, groups }: Snapshot): string {
  if (streams.length + groups.length === 0) return 'No streams.'
  const streamRows = streams.map(({ name, messages, topics }) => [name, messages, topics.join(', ')])
  const groupRows = groups.map(
    ({ stream, group, pending, unacked, delayed, redelivered, lag, deadLetters }) => [
      stream,
      group,
      pending,
      unacked,
      delayed,
      redelivered,
      lag === undefined ? '?' : Number(lag.toFixed(1)),
      deadLetters,
    ],
  )
  const headings = ['STREAM', 'GROUP', 'PENDING', 'UNACKED', 'DELAYED', 'REDELIVERED', 'LAG (S)', 'DEAD']
  return [
    formatTable(['STREAM', 'MESSAGES', 'TOPICS'], streamRows),
    groups.length > 0 ? formatTable(headings, groupRows) : 'No groups.',
  ].join('\n\n')
}

export function snapshotJson({ streams, groups }: Snapshot): SnapshotJson {
  return {
    streams: streams.map(({ name, topics, messages, bytes = null }) => ({ name, topics, messages, bytes })),
    groups: groups.map(
      ({ stream, group, pending, unacked, delayed, redelivered, lag = null, deadLetters }) => ({
        stream,
        group,
        pending,
        unacked,
        delayed,
        redelivered,
        lag_seconds: lag,
        dead_letters: deadLetters,
      }),
    ),
  }
}

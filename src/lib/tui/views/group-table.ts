import { harmless } from '../../cli/output/harmless.js'
import { PATIENCE } from '../../monitor/health.js'
import type { GroupStatus } from '../../monitor/snapshot.js'
import type { StreamActivity } from '../../transport/activity.js'
import { formatCount } from '../../units/count.js'
import { formatSize } from '../../units/size.js'
import type { Column, Table } from '../list.js'
import { formatAge, formatWithin, sparkline } from '../numbers.js'
import type { Host } from '../view.js'

const ARROWS = { rising: '↑', steady: ' ', falling: '↓' }

/** A stream, or one of its groups. */
export interface Row {
  stream: StreamActivity
  group?: GroupStatus
}

/** A line for each stream, and columns for its groups. */
export function groupTable({ monitor, palette }: Host): Table<Row> {
  const { lags } = monitor
  const name = (group: GroupStatus): string => {
    const isStuck = monitor.troublesOf(group).some(({ isSevere }) => isSevere)
    return `  ${isStuck ? palette.red(harmless(group.group)) : harmless(group.group)}`
  }
  const count = (
    title: string,
    width: number,
    read: (group: GroupStatus) => number,
  ): Column<GroupStatus> => ({
    title,
    width,
    align: 'right',
    cell: (group) => (read(group) === 0 ? palette.dim('0') : formatWithin(read(group), width)),
  })
  const lag = (group: GroupStatus): string =>
    (group.lag === undefined ? '?' : formatAge(group.lag)) + ARROWS[lags.trendOf(group)]
  const trend = (group: GroupStatus, width: number): string =>
    palette.yellow(sparkline(lags.of(group).slice(-width).map(Math.floor), PATIENCE))
  const state = (group: GroupStatus): string => {
    const [trouble] = monitor.troublesOf(group)
    return trouble ? palette[trouble.isSevere ? 'red' : 'yellow'](trouble.summary) : palette.green('ok')
  }
  const columns: Column<GroupStatus>[] = [
    { title: 'STREAM / GROUP', cell: name },
    count('PENDING', 9, (group) => group.pending),
    count('UNACKED', 7, (group) => group.unacked),
    count('REDEL', 5, (group) => group.redelivered),
    { ...count('DELAYED', 7, (group) => group.delayed), from: 90 },
    count('DEAD', 5, (group) => group.deadLetters),
    { title: 'LAG ', width: 7, align: 'right', cell: lag },
    { title: 'TREND', width: 20, from: 110, cell: trend },
    { title: 'STATE', width: 10, from: 70, cell: state },
  ]
  return {
    columns: columns.map((column) => ({
      ...column,
      cell: ({ group }, width) => (group ? column.cell(group, width) : ''),
    })),
    across({ stream, group }) {
      if (group) return undefined
      const size = stream.bytes === undefined ? '' : `, ${formatSize(stream.bytes)}`
      return `${palette.bold(harmless(stream.name))}  ${palette.dim(`${formatCount(stream.messages)} stored${size}`)}`
    },
  }
}

import { harmless } from '../../cli/output/harmless.js'
import { textFilter } from '../../monitor/filter.js'
import type { Poll } from '../../monitor/poll.js'
import { type GroupStatus, labelOfGroup, type Snapshot } from '../../monitor/snapshot.js'
import { counted, formatCount } from '../../units/count.js'
import type { Actions } from '../keys.js'
import { List } from '../list.js'
import { formatAge } from '../numbers.js'
import { emptyPanel, padded, problemPanel, withDetails } from '../panels.js'
import type { Host, Size, View } from '../view.js'
import { BrowseView } from './browse.js'
import { groupTable, type Row } from './group-table.js'

const DETAIL_LINES = 3

/** Streams with their groups beneath them, and what seems wrong with each. */
export class StreamsView implements View {
  readonly title = 'Streams'
  filter = ''
  readonly #host: Host
  readonly #poll: Poll<Snapshot>
  readonly #list = new List<Row>(({ stream, group }) => (group ? labelOfGroup(group) : stream.name))

  constructor(host: Host, poll: Poll<Snapshot>) {
    this.#host = host
    this.#poll = poll
  }

  badge(): string {
    const { monitor, palette } = this.#host
    const stuck = this.#poll.value?.groups.filter((group) =>
      monitor.troublesOf(group).some((it) => it.isSevere),
    )
    return stuck?.length ? palette.red(palette.bold(`${stuck.length}! `)) : ''
  }

  summary(): string {
    const { value, problem } = this.#poll
    if (!value) return ''
    if (problem) return this.#host.palette.red('out of date')
    return `${counted(value.streams.length, 'stream')}, ${counted(value.groups.length, 'group')}`
  }

  render(size: Size): string[] {
    const { palette } = this.#host
    const { value, problem } = this.#poll
    this.#list.rows = value ? rowsOf(value, textFilter(this.filter)) : []
    const row = this.#list.selected
    if (!row) {
      if (problem) return problemPanel(problem, size, palette)
      return emptyPanel(
        value ? `No stream ${this.filter ? 'matches' : 'has these topics'}.` : 'Reading…',
        size,
        palette,
      )
    }
    const details = problem ? [palette.red(harmless(problem.message))] : this.#details(row)
    const table = groupTable(this.#host)
    return withDetails(
      (room) => this.#list.render(table, room, palette),
      padded(details, DETAIL_LINES),
      size,
      palette,
    )
  }

  actions(): Actions {
    const row = this.#list.selected
    return {
      ...this.#list.moves(),
      open: row && (() => this.#host.push(new BrowseView(this.#host, row.stream.name))),
    }
  }

  setFilter(text: string): void {
    this.filter = text
  }

  #details({ stream, group }: Row): string[] {
    const { monitor, palette } = this.#host
    if (!group) {
      const { name, topics, lastTime } = stream
      return [
        `${palette.bold(harmless(name))} ${palette.dim(harmless(topics.join(', ')))}`,
        lastTime === undefined
          ? ''
          : `Its newest message came ${formatAge((Date.now() - lastTime) / 1000)} ago.`,
      ]
    }
    const troubles = monitor
      .troublesOf(group)
      .map((it) => palette[it.isSevere ? 'red' : 'yellow'](it.explanation))
    const delayed = group.delayed > 0 ? `, ${formatCount(group.delayed)} delayed` : ''
    return [
      `${palette.bold(harmless(labelOfGroup(group)))} ${palette.dim(harmless(group.topics.join(', ')) + delayed)}`,
      ...(group.lag === undefined
        ? ["Its lag is unknown: this login may not get the stream's messages."]
        : []),
      ...troubles,
    ]
  }
}

function rowsOf({ streams, groups }: Snapshot, has: (text: string) => boolean): Row[] {
  const byStream = new Map<string, GroupStatus[]>(streams.map(({ name }) => [name, []]))
  for (const group of groups) if (has(labelOfGroup(group))) byStream.get(group.stream)?.push(group)
  return streams.flatMap((stream) => {
    const own = byStream.get(stream.name) ?? []
    return own.length > 0 || has(stream.name) ? [{ stream }, ...own.map((group) => ({ stream, group }))] : []
  })
}

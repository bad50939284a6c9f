import { harmless, harmlessLines } from '../../cli/output/harmless.js'
import type { MessageFilter } from '../../message/where.js'
import { type Letter, readLetters, settleLetters } from '../../monitor/dead-letters.js'
import { compileFilter } from '../../monitor/filter.js'
import { Poll } from '../../monitor/poll.js'
import { type Shown, show } from '../../monitor/shown.js'
import { labelOfGroup, type Snapshot } from '../../monitor/snapshot.js'
import { counted, formatCount } from '../../units/count.js'
import type { Actions } from '../keys.js'
import { type Column, List } from '../list.js'
import { describeMessage, describePayload } from '../message.js'
import { formatAge, formatWithin } from '../numbers.js'
import { emptyPanel, padded, problemPanel, withDetails } from '../panels.js'
import { wrapExactly } from '../text.js'
import type { Host, Size, View } from '../view.js'
import { Pager } from './pager.js'

const DETAIL_BYTES = 2048
const WORDS = { redrive: ['Redrive', 'Redrove'], purge: ['Delete', 'Deleted'] } as const

/** Every group's dead letters, with the error and the payload of the chosen one. */
export class DeadLettersView implements View {
  readonly title = 'Dead letters'
  filter = ''
  readonly #host: Host
  readonly #snapshots: Poll<Snapshot>
  readonly #letters = new Poll(() => this.#read())
  readonly #list = new List<Letter>(({ key }) => key)
  #accepts: MessageFilter | undefined
  /** The groups' counts when the letters were read. They are read again only when these change. */
  #counts: string | undefined

  constructor(host: Host, snapshots: Poll<Snapshot>) {
    this.#host = host
    this.#snapshots = snapshots
  }

  start(signal: AbortSignal): Promise<void> {
    this.#counts = undefined
    return this.#letters.run(signal, () => this.#update())
  }

  badge(): string {
    return this.#total > 0 ? this.#host.palette.yellow(`${formatWithin(this.#total, 3)} `) : ''
  }

  summary(): string {
    const { length } = this.#list.rows
    if (length > 0 && (this.#snapshots.problem || this.#letters.problem))
      return this.#host.palette.red('out of date')
    return length < this.#total
      ? `${formatCount(length)} of ${formatCount(this.#total)}, oldest first`
      : 'oldest first'
  }

  render(size: Size): string[] {
    const { palette } = this.#host
    const letter = this.#list.selected
    if (!letter) {
      const problem = this.#snapshots.problem ?? this.#letters.problem
      if (problem) return problemPanel(problem, size, palette)
      if (!this.#snapshots.value || !this.#letters.value) return emptyPanel('Reading…', size, palette)
      return emptyPanel(this.filter ? 'No dead letter matches.' : 'No dead letters.', size, palette)
    }
    const [width, lines] = [size.width - 2, Math.floor(size.height * 0.4)]
    const details = [
      ...this.#errorLines(letter, width).slice(0, Math.ceil(lines / 2)),
      ...describePayload(this.#open(letter).payload, width, palette, DETAIL_BYTES),
    ]
    const table = (room: Size): string[] => this.#list.render({ columns: this.#columns(size) }, room, palette)
    return withDetails(table, padded(details, lines), size, palette)
  }

  actions(): Actions {
    const { selected: letter, rows } = this.#list
    if (!letter) return {}
    const describe = (width: number): string[] => [
      ...this.#errorLines(letter, width),
      `${harmless(labelOfGroup(letter.owner))} gave up after ${counted(letter.attempts, 'attempt')}.`,
      '',
      ...describeMessage(this.#open(letter), width, this.#host.palette),
    ]
    return {
      ...this.#list.moves(),
      open: () => this.#host.push(new Pager('Message', describe)),
      redrive: () => this.#settle([letter], 'redrive'),
      delete: () => this.#settle([letter], 'purge'),
      redriveAll: () => this.#settle(rows, 'redrive'),
      deleteAll: () => this.#settle(rows, 'purge'),
    }
  }

  async setFilter(text: string): Promise<void> {
    const { separator } = this.#host.monitor.connection.path.dialect
    this.#accepts = text ? await compileFilter(text, separator) : undefined
    this.filter = text
    this.#update()
  }

  get #total(): number {
    return this.#snapshots.value?.groups.reduce((sum, { deadLetters }) => sum + deadLetters, 0) ?? 0
  }

  async #read(): Promise<Letter[]> {
    const groups = this.#snapshots.value?.groups ?? []
    const counts = groups.map((group) => `${labelOfGroup(group)} ${group.deadLetters}`).join()
    if (counts === this.#counts && this.#letters.value) return this.#letters.value
    const letters = await readLetters(this.#host.monitor.connection, groups)
    this.#counts = counts
    return letters
  }

  #update(): void {
    const [accepts, letters = []] = [this.#accepts, this.#letters.value]
    this.#list.rows = accepts ? letters.filter((letter) => accepts(letter.queue.recordOf(letter))) : letters
    this.#host.redraw()
  }

  /** Acts on the letters that the question named, whatever the list shows by then. */
  async #settle(letters: readonly Letter[], action: 'redrive' | 'purge'): Promise<void> {
    const [verb, done] = WORDS[action]
    const groups = [...new Set(letters.map(({ owner }) => labelOfGroup(owner)))]
    const whose = groups.length === 1 ? groups[0] : counted(groups.length, 'group')
    const question = `${verb} ${counted(letters.length, 'dead letter')} of ${whose}${action === 'purge' ? ' for good' : ''}?`
    if (!(await this.#host.confirm(question))) return
    try {
      this.#host.tell(`${done} ${counted(await settleLetters(letters, action), 'dead letter')}`, 'green')
    } finally {
      this.#counts = undefined
      this.#snapshots.refresh()
      this.#letters.refresh()
    }
  }

  #open({ message }: Letter): Shown {
    return show(this.#host.monitor.connection.path, message)
  }

  #errorLines({ error }: Letter, width: number): string[] {
    const lines = harmlessLines(error.trim()).replaceAll('\t', '  ').split('\n')
    return lines.flatMap((line) => wrapExactly(line, width)).map(this.#host.palette.red)
  }

  #columns({ width }: Size): Column<Letter>[] {
    const { palette, monitor } = this.#host
    const [groupWidth, topicWidth] = [Math.floor(width / 7), Math.floor(width / 4.5)]
    const topic = ({ message }: Letter): string => harmless(monitor.connection.path.userTopic(message.topic))
    return [
      {
        title: 'AGE',
        width: 6,
        align: 'right',
        cell: ({ time }) => palette.dim(formatAge((Date.now() - time) / 1000)),
      },
      { title: 'GROUP', width: groupWidth, cell: ({ owner }) => harmless(owner.group) },
      { title: 'TOPIC', width: topicWidth, cell: (letter) => palette.cyan(topic(letter)) },
      { title: 'TRIES', width: 5, align: 'right', cell: ({ attempts }) => `${attempts}` },
      { title: 'ERROR', cell: ({ error }) => harmless(error.slice(0, width).replace(/\s+/g, ' ')) },
    ]
  }
}

// What the tail and a stream's browser share.
import { Recording } from '../../bus/recording.js'
import { harmless } from '../../cli/output/harmless.js'
import { localTime } from '../../cli/output/pretty.js'
import type { ReceivedMessage } from '../../message/message.js'
import { compileFilter } from '../../monitor/filter.js'
import { type Shown, show } from '../../monitor/shown.js'
import { counted } from '../../units/count.js'
import { formatSize } from '../../units/size.js'
import type { Actions } from '../keys.js'
import { type Column, List } from '../list.js'
import { describeMessage, preview } from '../message.js'
import { widthOf } from '../text.js'
import type { Host, Size } from '../view.js'
import { Pager } from './pager.js'

/** Wire messages in a table. Each is opened only when it comes into sight. */
export class MessageList extends List<ReceivedMessage> {
  readonly #host: Host
  readonly #opened = new WeakMap<ReceivedMessage, Shown>()
  /** It only grows, so that the columns do not shake. */
  #topicWidth = 12

  constructor(host: Host) {
    super()
    this.#host = host
  }

  /** Undefined for empty text. */
  async compile(text: string): Promise<((wire: ReceivedMessage) => boolean) | undefined> {
    if (!text) return undefined
    const { path } = this.#host.monitor.connection
    const accepts = await compileFilter(text, path.dialect.separator)
    return (wire) => accepts(show(path, wire))
  }

  actions(): Actions {
    const { selected, rows } = this
    if (!selected) return {}
    const { palette } = this.#host
    return {
      open: () =>
        this.#host.push(
          new Pager('Message', (width) => describeMessage(this.#open(selected), width, palette)),
        ),
      save: () => this.#save(rows),
    }
  }

  draw(size: Size, { hasCursor = true, hasSeq = false }): string[] {
    const { palette } = this.#host
    this.scroll(size.height)
    const widest = (text: (wire: ReceivedMessage) => string): number =>
      Math.max(...this.inSight.map((wire) => widthOf(text(wire))), 3)
    const topicOf = (wire: ReceivedMessage): string => harmless(this.#open(wire).topic.slice(0, size.width))
    const timeOf = ({ time }: ReceivedMessage): string => localTime(time)
    const seqOf = ({ seq = '' }: ReceivedMessage): string => seq
    this.#topicWidth = Math.max(this.#topicWidth, widest(topicOf))
    const columns: Column<ReceivedMessage>[] = [
      { title: 'SEQ', width: widest(seqOf), align: 'right', from: hasSeq ? 0 : Infinity, cell: seqOf },
      { title: 'TIME', width: widest(timeOf), cell: (wire) => palette.dim(timeOf(wire)) },
      {
        title: 'TOPIC',
        width: Math.min(this.#topicWidth, Math.floor(size.width / 3)),
        cell: (wire) => palette.cyan(topicOf(wire)),
      },
      {
        title: 'SIZE',
        width: 9,
        align: 'right',
        from: 100,
        cell: (wire) => palette.dim(formatSize(wire.payload.length)),
      },
      {
        title: 'PAYLOAD',
        cell: (wire, width) => {
          const { unopened, payload } = this.#open(wire)
          return unopened
            ? palette.red(`does not open: ${harmless(unopened)}`)
            : preview(payload, width, palette)
        },
      },
    ]
    return this.render({ columns, hasCursor }, size, palette)
  }

  #open(wire: ReceivedMessage): Shown {
    const shown = this.#opened.get(wire) ?? show(this.#host.monitor.connection.path, wire)
    this.#opened.set(wire, shown)
    return shown
  }

  async #save(wires: readonly ReceivedMessage[]): Promise<void> {
    const stamp = new Date().toISOString().replace(/[-:]|\.\d+/g, '')
    const path = (await this.#host.ask('Save as: ', `hivectl-${stamp}.jsonl`))?.trim()
    if (!path) return
    const recording = await Recording.open(path)
    await recording.add(wires.map((wire) => ({ wire }))).finally(() => recording.close())
    this.#host.tell(`Saved ${counted(wires.length, 'message')} to ${path}`, 'green')
  }
}

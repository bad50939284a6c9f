import { harmless } from '../../cli/output/harmless.js'
import { formatCount } from '../../units/count.js'
import type { Actions } from '../keys.js'
import { emptyPanel, problemPanel } from '../panels.js'
import type { Host, Size, View } from '../view.js'
import { MessageList } from './messages.js'

/** Messages as they arrive. Moving the cursor holds the list still; counting goes on behind it. */
export class TailView implements View {
  readonly title = 'Tail'
  filter = ''
  readonly #host: Host
  readonly #list: MessageList
  /** How many messages had been seen when it was paused. */
  #pausedAt: number | undefined

  constructor(host: Host) {
    this.#host = host
    this.#list = new MessageList(host)
  }

  summary(): string {
    const { palette } = this.#host
    const { unsearched } = this.#host.monitor.tail
    const [position, length] = [this.#list.index + 1, this.#list.rows.length].map(formatCount)
    const state =
      this.#pausedAt === undefined
        ? `following, ${length} kept`
        : `${palette.yellow('paused')} at ${position} of ${length}, ${formatCount(this.#seen - this.#pausedAt)} new`
    return unsearched > 0 ? `${palette.red(`${formatCount(unsearched)} not searched`)}, ${state}` : state
  }

  render(size: Size): string[] {
    const { monitor, palette } = this.#host
    const isPaused = this.#pausedAt !== undefined
    if (!isPaused) this.#follow()
    const [problem] = monitor.traffic.problems
    if (this.#list.rows.length === 0) {
      if (problem) return problemPanel(problem, size, palette)
      return emptyPanel(this.filter ? 'No message has matched yet.' : 'Waiting for messages.', size, palette)
    }
    const warning = problem ? [` ${palette.red(harmless(problem.message))}`] : []
    return [
      ...warning,
      ...this.#list.draw({ ...size, height: size.height - warning.length }, { hasCursor: isPaused }),
    ]
  }

  actions(): Actions {
    const isPaused = this.#pausedAt !== undefined
    const resume = (): void => {
      this.#pausedAt = undefined
    }
    const pausing = (act: () => unknown): unknown => {
      this.#pausedAt ??= this.#seen
      return act()
    }
    const { open, save } = this.#list.actions()
    return {
      ...this.#list.moves(pausing),
      last: resume,
      pause: isPaused ? resume : () => pausing(() => {}),
      back: isPaused && resume,
      open: open && ((key) => pausing(() => open(key))),
      save,
    }
  }

  async setFilter(text: string): Promise<void> {
    this.#host.monitor.tail.filter(await this.#list.compile(text))
    this.filter = text
    this.#pausedAt = undefined
  }

  get #seen(): number {
    return this.#host.monitor.topics.root.messages
  }

  #follow(): void {
    this.#list.rows = this.#host.monitor.tail.messages
    this.#list.moveTo(Infinity)
  }
}

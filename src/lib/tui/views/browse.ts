import type { HiveError } from '../../errors.js'
import type { ReceivedMessage } from '../../message/message.js'
import { StreamBrowser } from '../../monitor/browser.js'
import { problemOf } from '../../monitor/poll.js'
import { formatCount } from '../../units/count.js'
import type { Actions } from '../keys.js'
import { emptyPanel, problemPanel } from '../panels.js'
import type { Host, Size, View } from '../view.js'
import { MessageList } from './messages.js'

/** A stream from its end. Reaching the first row reads older messages, and End reads the newest again. */
export class BrowseView implements View {
  readonly title: string
  filter = ''
  readonly #host: Host
  readonly #browser: StreamBrowser
  readonly #list: MessageList
  #accepts: ((wire: ReceivedMessage) => boolean) | undefined
  #problem: HiveError | undefined
  #isReading = false

  constructor(host: Host, stream: string) {
    this.title = stream
    this.#host = host
    this.#browser = new StreamBrowser(host.monitor.connection, stream)
    this.#list = new MessageList(host)
  }

  async start(): Promise<void> {
    await this.#read(() => this.#browser.readNewest())
    this.#list.moveTo(Infinity)
  }

  summary(): string {
    if (this.#isReading) return 'reading…'
    const { messages, hasOlder } = this.#browser
    return `${formatCount(messages.length)} read${hasOlder ? ', older ones above' : ''}`
  }

  render(size: Size): string[] {
    const { palette } = this.#host
    if (this.#list.rows.length > 0) return this.#list.draw(size, { hasSeq: true })
    if (this.#problem) return problemPanel(this.#problem, size, palette)
    if (this.#isReading) return []
    return emptyPanel(
      this.filter ? 'No message that was read matches.' : 'The stream is empty.',
      size,
      palette,
    )
  }

  actions(): Actions {
    const moves = this.#list.moves((move) => {
      move()
      return this.#list.index === 0 && this.#browser.hasOlder && this.#read(() => this.#browser.readOlder())
    })
    return { ...moves, ...this.#list.actions(), last: () => this.start() }
  }

  async setFilter(text: string): Promise<void> {
    this.#accepts = await this.#list.compile(text)
    this.filter = text
    this.#update()
  }

  async #read(read: () => Promise<void>): Promise<void> {
    if (this.#isReading) return
    this.#isReading = true
    this.#problem = await problemOf(read)
    this.#isReading = false
    this.#update()
    if (this.#problem && this.#list.rows.length > 0) throw this.#problem
  }

  #update(): void {
    const { messages } = this.#browser
    this.#list.rows = this.#accepts ? messages.filter(this.#accepts) : messages
  }
}

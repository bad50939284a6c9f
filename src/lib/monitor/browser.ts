import type { Connection } from '../bus/connection.js'
import { adminOf } from '../provision/plan.js'
import type { StoredMessage } from '../transport/store.js'
import { MOST_KEPT, weightOf } from './shown.js'

const PAGE = 100

/** A window on one stream, inside the connection's tenant, that starts at its end and grows towards its start. */
export class StreamBrowser {
  /** Oldest first. */
  messages: StoredMessage[] = []
  hasOlder = true
  readonly #connection: Connection
  readonly #stream: string

  constructor(connection: Connection, stream: string) {
    this.#connection = connection
    this.#stream = stream
  }

  async readNewest(): Promise<void> {
    this.messages = await this.#page(undefined)
  }

  /** Lets go of the newest messages when the window is full. */
  async readOlder(): Promise<void> {
    const messages = [...(await this.#page(this.messages[0]?.seq)), ...this.messages]
    let bytes = 0
    this.messages = messages.filter((message, index) => {
      bytes += weightOf(message)
      return index < PAGE || (index < MOST_KEPT.messages && bytes <= MOST_KEPT.bytes)
    })
  }

  async #page(before: string | undefined): Promise<StoredMessage[]> {
    const admin = await adminOf(this.#connection)
    const page = await admin.page(this.#stream, this.#connection.path.pattern('>'), { before, limit: PAGE })
    this.hasOlder = page.length === PAGE
    return page
  }
}

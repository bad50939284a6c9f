import type { Notice } from '../../bus/connection.js'
import { counted } from '../../units/count.js'
import { say, warn } from './stderr.js'

/** After this many dropped messages only each tenfold count is told, so that a flood cannot fill the log. */
const DROPS_TOLD = 10

/** Tells a connection's notices on stderr. */
export class NoticeLog {
  #dropped = 0
  #lost = 0

  readonly tell = (notice: Notice): void => {
    switch (notice.type) {
      case 'disconnected':
        warn(`Connection lost (${notice.reason}); reconnecting`)
        break
      case 'reconnected':
        say('Reconnected')
        break
      case 'warning':
        warn(notice.message)
        break
      case 'overflow':
        this.#lost += notice.count
        warn(`Lost ${counted(notice.count, 'message')}: they arrived faster than they were read`)
        break
      case 'dropped':
        if (++this.#dropped <= DROPS_TOLD || Number.isInteger(Math.log10(this.#dropped))) {
          warn(`Dropped a message on ${notice.topic}: ${notice.reason} (${this.#dropped} so far)`)
        }
    }
  }

  /** The totals, for the end of a command. */
  summarise(): void {
    if (this.#dropped > 0)
      say(`Dropped ${counted(this.#dropped, 'message')} that did not open, decode or validate`)
    if (this.#lost > 0) say(`Lost ${counted(this.#lost, 'message')} in all to slow reading`)
  }
}

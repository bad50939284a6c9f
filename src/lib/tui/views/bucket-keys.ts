import { harmless } from '../../cli/output/harmless.js'
import { BucketKeys } from '../../monitor/bucket-keys.js'
import { textFilter } from '../../monitor/filter.js'
import type { BucketChange, BucketInfo } from '../../transport/buckets.js'
import { counted } from '../../units/count.js'
import type { Actions } from '../keys.js'
import { type Column, List } from '../list.js'
import { describePayload, preview } from '../message.js'
import { formatAge } from '../numbers.js'
import { emptyPanel, problemPanel } from '../panels.js'
import type { Host, Size, View } from '../view.js'
import { Pager } from './pager.js'

/** A key stands out for this long after it changes. */
const FRESH = 3000

/** One bucket's keys, as they change. */
export class BucketKeysView implements View {
  readonly title: string
  filter = ''
  readonly #host: Host
  readonly #ttl: number
  readonly #keys = new BucketKeys()
  readonly #list = new List<BucketChange>(({ key }) => key)

  constructor(host: Host, { name, ttl }: BucketInfo) {
    this.title = name
    this.#host = host
    this.#ttl = ttl || Infinity
  }

  start(signal: AbortSignal): Promise<void> {
    return this.#keys.run(this.#host.monitor.connection, this.title, signal)
  }

  summary(): string {
    const { problem, isLoaded, changes } = this.#keys
    if (!isLoaded) return ''
    if (problem) return this.#host.palette.red('out of date')
    return `${counted(this.#list.rows.filter(({ value }) => value).length, 'key')}, ${counted(changes, 'change')}`
  }

  render(size: Size): string[] {
    const { palette } = this.#host
    const { entries, problem, isLoaded } = this.#keys
    const [now, has] = [Date.now(), textFilter(this.filter)]
    // No broker tells of a key that expires.
    this.#list.rows = entries.filter(({ key, time }) => now - time < this.#ttl && has(key))
    if (this.#list.rows.length === 0) {
      if (problem) return problemPanel(problem, size, palette)
      return emptyPanel(isLoaded ? `No key${this.filter ? ' matches' : 's'}.` : 'Reading…', size, palette)
    }
    const columns: Column<BucketChange>[] = [
      {
        title: 'KEY',
        width: Math.floor(size.width / 3),
        cell: ({ key, time }) => palette[now - time < FRESH ? 'yellow' : 'cyan'](harmless(key)),
      },
      {
        title: 'CHANGED',
        width: 7,
        align: 'right',
        cell: ({ time }) => palette.dim(formatAge((now - time) / 1000)),
      },
      {
        title: 'VALUE',
        cell: ({ value }, width) => (value ? preview(value, width, palette) : palette.red('deleted')),
      },
    ]
    return this.#list.render({ columns }, size, palette)
  }

  actions(): Actions {
    const { key = '', value } = this.#list.selected ?? {}
    const host = this.#host
    return {
      ...this.#list.moves(),
      open:
        value && (() => host.push(new Pager(key, (width) => describePayload(value, width, host.palette)))),
    }
  }

  setFilter(text: string): void {
    this.filter = text
  }
}

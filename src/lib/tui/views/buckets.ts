import { harmless } from '../../cli/output/harmless.js'
import { listBuckets } from '../../kv/open.js'
import { textFilter } from '../../monitor/filter.js'
import { Poll } from '../../monitor/poll.js'
import type { BucketInfo } from '../../transport/buckets.js'
import { counted, formatCount } from '../../units/count.js'
import { formatDuration } from '../../units/duration.js'
import type { Actions } from '../keys.js'
import { type Column, List } from '../list.js'
import { emptyPanel, problemPanel } from '../panels.js'
import type { Host, Size, View } from '../view.js'
import { BucketKeysView } from './bucket-keys.js'

export class BucketsView implements View {
  readonly title = 'Buckets'
  filter = ''
  readonly #host: Host
  readonly #buckets = new Poll(() => listBuckets(this.#host.monitor.connection))
  readonly #list = new List<BucketInfo>(({ name }) => name)

  constructor(host: Host) {
    this.#host = host
  }

  start(signal: AbortSignal): Promise<void> {
    return this.#buckets.run(signal, () => this.#host.redraw())
  }

  summary(): string {
    const { value, problem } = this.#buckets
    if (!value) return ''
    return problem ? this.#host.palette.red('out of date') : counted(value.length, 'bucket')
  }

  render(size: Size): string[] {
    const { palette, monitor } = this.#host
    const { value, problem } = this.#buckets
    const has = textFilter(this.filter)
    this.#list.rows = value?.filter(({ name }) => has(name)) ?? []
    if (this.#list.rows.length === 0) {
      if (problem) return problemPanel(problem, size, palette)
      return emptyPanel(value ? `No bucket${this.filter ? ' matches' : 's'}.` : 'Reading…', size, palette)
    }
    // Tenants share a bucket, and its count.
    const from = monitor.connection.connector.tenant === undefined ? 0 : Infinity
    const columns: Column<BucketInfo>[] = [
      { title: 'BUCKET', cell: ({ name }) => palette.bold(harmless(name)) },
      { title: 'ENTRIES', width: 11, align: 'right', from, cell: ({ entries }) => formatCount(entries) },
      { title: 'HISTORY', width: 7, align: 'right', cell: ({ history }) => `${history}` },
      {
        title: 'TTL',
        width: 10,
        align: 'right',
        cell: ({ ttl }) => (ttl ? formatDuration(ttl) : palette.dim('none')),
      },
    ]
    return this.#list.render({ columns }, size, palette)
  }

  actions(): Actions {
    const bucket = this.#list.selected
    return {
      ...this.#list.moves(),
      open: bucket && (() => this.#host.push(new BucketKeysView(this.#host, bucket))),
    }
  }

  setFilter(text: string): void {
    this.filter = text
  }
}

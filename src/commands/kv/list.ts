import { BusCommand } from '../../lib/cli/bus-command.js'
import { say, warn } from '../../lib/cli/output/stderr.js'
import { formatTable } from '../../lib/cli/output/table.js'
import { listBuckets } from '../../lib/kv/open.js'
import { formatDuration } from '../../lib/units/duration.js'

interface Listed {
  name: string
  entries: number
  ttl_ms: number
  history: number
}

export default class KvList extends BusCommand {
  static override summary = 'List the key-value buckets'
  static override description =
    "A bucket's entries are its values, their history and the marks of deleted keys."
  static override enableJsonFlag = true
  static override examples = ['<%= config.bin %> kv list --url nats://127.0.0.1:4222']

  async run(): Promise<Listed[]> {
    const { flags } = await this.parse(KvList)
    const connection = await this.connect(flags)
    const buckets = await listBuckets(connection)
    if (connection.connector.tenant) warn("Tenants share buckets, so this counts every tenant's entries")
    const rows = buckets.map(({ name, entries, ttl, history }) => [
      name,
      entries,
      ttl ? formatDuration(ttl) : 'none',
      history,
    ])
    if (rows.length > 0) this.log(formatTable(['BUCKET', 'ENTRIES', 'TTL', 'HISTORY'], rows))
    else if (!this.jsonEnabled()) say('No buckets')
    return buckets.map(({ name, entries, ttl, history }) => ({ name, entries, ttl_ms: ttl, history }))
  }
}

import { BusCommand } from '../../lib/cli/bus-command.js'
import { confirm, yesFlag } from '../../lib/cli/confirm.js'
import { keyArgs, missingKey } from '../../lib/cli/kv-args.js'
import { say } from '../../lib/cli/output/stderr.js'
import { openBucket } from '../../lib/kv/open.js'

export default class KvDelete extends BusCommand {
  static override summary = 'Delete a key'
  static override description = 'It asks first, unless --yes is given. Exits 1 for a missing key.'
  static override enableJsonFlag = true
  static override examples = ['<%= config.bin %> kv delete locks invoice.7 --yes']
  static override args = keyArgs
  static override flags = { yes: yesFlag }

  async run(): Promise<{ bucket: string; key: string }> {
    const { args, flags } = await this.parse(KvDelete)
    const bucket = await openBucket(await this.connect(flags), args.bucket)
    if (!(await bucket.has(args.key))) throw missingKey(args)
    await confirm(`delete the key ${args.key} from ${bucket.name}`, flags)
    await bucket.delete(args.key)
    if (!this.jsonEnabled()) say(`Deleted ${args.key} from ${bucket.name}`)
    return { bucket: bucket.name, key: args.key }
  }
}

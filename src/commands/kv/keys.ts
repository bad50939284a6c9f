import { BusCommand } from '../../lib/cli/bus-command.js'
import { patternArgs } from '../../lib/cli/kv-args.js'
import { harmless } from '../../lib/cli/output/harmless.js'
import { say } from '../../lib/cli/output/stderr.js'
import { writeOut } from '../../lib/cli/output/stdout.js'
import { openBucket } from '../../lib/kv/open.js'

export default class KvKeys extends BusCommand {
  static override summary = "List a bucket's keys, one a line"
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> kv keys locks',
    "<%= config.bin %> kv keys settings 'billing.>' --json",
  ]
  static override args = patternArgs

  async run(): Promise<string[]> {
    const { args, flags } = await this.parse(KvKeys)
    const bucket = await openBucket(await this.connect(flags), args.bucket)
    const keys = await bucket.keys(args.pattern)
    if (this.jsonEnabled()) return keys
    if (keys.length === 0) say('No keys')
    else await writeOut(keys.map((key) => `${harmless(key)}\n`).join(''))
    return keys
  }
}

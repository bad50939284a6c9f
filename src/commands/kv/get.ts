import { BusCommand } from '../../lib/cli/bus-command.js'
import { keyArgs, missingKey } from '../../lib/cli/kv-args.js'
import { recordOf } from '../../lib/cli/output/kv.js'
import { messagePrinter, outputFlags } from '../../lib/cli/output/messages.js'
import { writeOut } from '../../lib/cli/output/stdout.js'
import { openBucket } from '../../lib/kv/open.js'

export default class KvGet extends BusCommand {
  static override summary = "Print a key's value"
  static override description =
    'A pipe or a file gets exactly the bytes that were put, and --json gives a record. Exits 1 for a missing key.'
  static override examples = [
    '<%= config.bin %> kv get settings billing.currency',
    '<%= config.bin %> kv get assets logo > logo.png',
    '<%= config.bin %> kv get settings billing.currency --json',
  ]
  static override args = keyArgs
  static override flags = {
    ...outputFlags,
    output: {
      ...outputFlags.output,
      summary: 'How to print it. Default: pretty on a terminal, raw otherwise',
    },
  }

  async run(): Promise<void> {
    const { args, flags } = await this.parse(KvGet)
    const bucket = await openBucket(await this.connect(flags), args.bucket)
    const entry = await bucket.get(args.key)
    if (!entry) throw missingKey(args)
    const isExact = !process.stdout.isTTY && !flags.json && (flags.output ?? 'raw') === 'raw'
    await (isExact ? writeOut(entry.value) : messagePrinter(flags)([recordOf(bucket.name, entry)]))
  }
}

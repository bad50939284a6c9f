import { BusCommand } from '../../lib/cli/bus-command.js'
import { textArg } from '../../lib/cli/flags.js'
import { keyArgs } from '../../lib/cli/kv-args.js'
import { say } from '../../lib/cli/output/stderr.js'
import { payloadFlags, readPayload } from '../../lib/cli/payload-input.js'
import { openBucket } from '../../lib/kv/open.js'

export default class KvPut extends BusCommand {
  static override summary = "Set a key's value"
  static override enableJsonFlag = true
  static override examples = [
    '<%= config.bin %> kv put settings billing.currency EUR',
    '<%= config.bin %> kv put assets logo --file logo.png',
  ]
  static override args = {
    ...keyArgs,
    body: textArg({ description: 'The value. Without it, all of stdin or of --file' }),
  }
  static override flags = { file: payloadFlags.file }

  async run(): Promise<{ bucket: string; key: string; seq: string }> {
    const { args, flags } = await this.parse(KvPut)
    const value = await readPayload({ body: args.body, file: flags.file })
    const bucket = await openBucket(await this.connect(flags), args.bucket)
    const seq = await bucket.put(args.key, value)
    if (!this.jsonEnabled()) say(`Put ${args.key} in ${bucket.name} (#${seq})`)
    return { bucket: bucket.name, key: args.key, seq }
  }
}

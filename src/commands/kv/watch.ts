import { Flags } from '@oclif/core'
import { take } from '../../lib/bus/take.js'
import { BusCommand } from '../../lib/cli/bus-command.js'
import { countFlag, durationFlag } from '../../lib/cli/flags.js'
import { patternArgs } from '../../lib/cli/kv-args.js'
import { recordOf } from '../../lib/cli/output/kv.js'
import { messagePrinter, outputFlags } from '../../lib/cli/output/messages.js'
import { say } from '../../lib/cli/output/stderr.js'
import { stopSignal } from '../../lib/cli/stop.js'
import { openBucket } from '../../lib/kv/open.js'

export default class KvWatch extends BusCommand {
  static override summary = "Print a bucket's values, and then each change"
  static override description = 'Exits 1 when --timeout passes short of --count, or with nothing printed.'
  static override examples = [
    '<%= config.bin %> kv watch settings',
    "<%= config.bin %> kv watch locks 'invoice.*' --updates-only --count 1 --timeout 30s",
  ]
  static override args = patternArgs
  static override flags = {
    ...outputFlags,
    'updates-only': Flags.boolean({ summary: 'Leave out the values that are there already' }),
    count: countFlag({ char: 'n', summary: 'Exit after this many records' }),
    timeout: durationFlag({ summary: 'Stop after this long' }),
  }

  async run(): Promise<void> {
    const { args, flags } = await this.parse(KvWatch)
    const connection = await this.connect(flags, { longRunning: true })
    const bucket = await openBucket(connection, args.bucket)
    const watch = await bucket.watch(args.pattern)
    const signal = stopSignal()
    say(`Listening on ${args.pattern} in the bucket ${bucket.name} (${connection.transport.label})`)

    const print = messagePrinter(flags, signal)
    const batches = {
      close: watch.close,
      async *[Symbol.asyncIterator]() {
        if (!flags['updates-only']) yield watch.current
        yield* watch
      },
    }
    for await (const changes of take(batches, { count: flags.count, timeout: flags.timeout, signal })) {
      await print(changes.map((change) => recordOf(bucket.name, change)))
    }
  }
}

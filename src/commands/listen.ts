import { Flags } from '@oclif/core'
import { listen } from '../lib/bus/listen.js'
import { storedMode } from '../lib/bus/mode.js'
import { openRecorder } from '../lib/bus/recording.js'
import { replay } from '../lib/bus/replay.js'
import { dialectSpotter } from '../lib/bus/suggest-dialect.js'
import { take } from '../lib/bus/take.js'
import { BusCommand } from '../lib/cli/bus-command.js'
import { countFlag, durationFlag, recordFlag, textArg, whereFlag } from '../lib/cli/flags.js'
import { harmless } from '../lib/cli/output/harmless.js'
import { messagePrinter, outputFlags } from '../lib/cli/output/messages.js'
import { say } from '../lib/cli/output/stderr.js'
import { schemaFlags, schemaOptionsOf } from '../lib/cli/schema-flags.js'
import { stopSignal } from '../lib/cli/stop.js'
import { fromFlag } from '../lib/cli/stored-flags.js'
import { compileWhere } from '../lib/message/where.js'

export default class Listen extends BusCommand {
  static override summary = 'Print messages as they arrive'
  static override description =
    'In a topic, * matches one token and > the rest. Exits 1 when --timeout passes short of --count, or with no message.'
  static override hiddenAliases = ['sub', 'tail']
  static override strict = false
  static override examples = [
    "<%= config.bin %> listen 'orders.>'",
    "<%= config.bin %> listen 'orders.>' --from 10m --url nats://127.0.0.1:4222",
    "<%= config.bin %> listen orders.created --where 'data.total > `100`' --record big-orders.jsonl",
    "<%= config.bin %> listen invoices.created --count 1 --timeout 5s --trigger './place-order.sh'",
  ]
  static override args = {
    topic: textArg({ required: true, description: 'One or more topics' }),
  }
  static override flags = {
    ...outputFlags,
    count: countFlag({ char: 'n', summary: 'Exit after this many messages' }),
    timeout: durationFlag({ summary: 'Stop after this long' }),
    where: whereFlag,
    group: Flags.string({
      char: 'g',
      helpValue: '<name>',
      summary: 'Share live messages with this group. For stored ones, use work',
      exclusive: ['from', 'persistent'],
    }),
    from: fromFlag({
      summary: 'Begin with stored messages: a sequence, a time, an age such as 1h, or start',
    }),
    record: recordFlag,
    trigger: Flags.string({
      helpValue: '<command>',
      summary: 'Run this shell command once the subscription is live. It gets HIVECTL_URL',
    }),
    ...schemaFlags,
  }

  async run(): Promise<void> {
    const { argv, flags } = await this.parse(Listen)
    const topics = argv as string[]
    const filter = await compileWhere(flags.where)
    const connection = await this.connect(flags, {
      longRunning: true,
      hostsHub: true,
      schemas: schemaOptionsOf(flags),
    })
    const spotDialect = await dialectSpotter(connection, (dialect, topic) =>
      say(`The message on ${harmless(topic)} looks like ${dialect}. To decode it, add --dialect ${dialect}.`),
    )
    const recorded = await openRecorder(flags.record)

    const asked = flags.group === undefined ? flags.persistent || (flags.from && true) : false
    const stream = storedMode(connection, 'listen', asked)
      ? await replay(connection, topics, { from: flags.from ?? 'new', follow: true })
      : await listen(connection, topics, flags.group)
    const signal = stopSignal()
    say(`Listening on ${topics.join(', ')} (${connection.transport.label})`)

    const print = messagePrinter(flags, signal)
    const limits = { filter, count: flags.count, timeout: flags.timeout, signal }
    const show = async (): Promise<void> => {
      for await (const messages of recorded(take(stream, limits))) {
        spotDialect(messages)
        await print(messages)
      }
    }
    if (flags.trigger === undefined) return show()
    const { withTrigger } = await import('../lib/process/trigger.js')
    await withTrigger({ command: flags.trigger, url: connection.connector.url, signal }, show)
  }
}

import { Flags } from '@oclif/core'
import { publishAll, type Sink } from '../lib/bus/bulk.js'
import { BusCommand } from '../lib/cli/bus-command.js'
import { countFlag, durationFlag, positiveNumberFlag, textArg } from '../lib/cli/flags.js'
import { BulkReport } from '../lib/cli/output/bulk-report.js'
import { say } from '../lib/cli/output/stderr.js'
import { payloadFlags, readEntries } from '../lib/cli/payload-input.js'
import { counted } from '../lib/units/count.js'

const DEFAULT_TIMEOUT = 30_000

interface PublishResult {
  published: number
}

export default class Publish extends BusCommand {
  static override summary = 'Send messages to a topic'
  static override description =
    'With no BODY, all of stdin is one message. Exits 0 only when the broker has taken everything.'
  static override hiddenAliases = ['pub']
  static override enableJsonFlag = true
  static override examples = [
    `<%= config.bin %> publish orders.created '{"id":7}' -H Trace:abc`,
    '<%= config.bin %> publish logs.app --lines --file app.log --url nats://127.0.0.1:4222',
    `<%= config.bin %> publish load.test '{"n":{{count}}}' --template --count 1000 --rate 100`,
    "<%= config.bin %> listen 'orders.>' | <%= config.bin %> publish --records --url redis://127.0.0.1",
  ]
  static override args = {
    topic: textArg({ description: "Where to send. With --records, it replaces each record's own topic" }),
    body: textArg({ description: 'The payload' }),
  }
  static override flags = {
    ...payloadFlags,
    lines: Flags.boolean({ summary: 'Send each line as a message, skipping empty lines' }),
    records: Flags.boolean({ summary: 'Read JSONL records, as listen prints them', exclusive: ['lines'] }),
    count: countFlag({
      char: 'n',
      summary: 'Send the message this many times, or stop after this many lines',
    }),
    rate: positiveNumberFlag({ summary: 'Send at most this many messages a second' }),
    timeout: durationFlag({
      summary: "How long to wait for each of the broker's confirmations. Default: 30s",
    }),
  }

  async run(): Promise<PublishResult> {
    const { args, flags } = await this.parse(Publish)
    const entries = await readEntries({ ...args, ...flags })
    const isStream = flags.lines || flags.records
    const { path, transport } = await this.connect(flags, { longRunning: isStream })
    const sink: Sink = {
      encode: (message) => path.outbound(message),
      send: (messages) => transport.publish(messages),
    }

    const report = new BulkReport(isStream ? 'line' : 'message')
    await report.follow(
      publishAll(sink, entries, { timeout: flags.timeout ?? DEFAULT_TIMEOUT, onBatch: report.onBatch }),
    )
    if (!flags.json)
      say(`Published ${counted(report.published, 'message')}${args.topic ? ` to ${args.topic}` : ''}`)
    return { published: report.published }
  }
}

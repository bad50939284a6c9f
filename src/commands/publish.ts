import { Flags } from '@oclif/core'
import { publishAll, type Sink } from '../lib/bus/bulk.js'
import { storedMode } from '../lib/bus/mode.js'
import { liveSink, StoredSink, type StoreOptions } from '../lib/bus/sinks.js'
import { BusCommand } from '../lib/cli/bus-command.js'
import { countFlag, durationFlag, positiveNumberFlag, textArg } from '../lib/cli/flags.js'
import { checkMeta } from '../lib/cli/meta-flag.js'
import { BulkReport } from '../lib/cli/output/bulk-report.js'
import { say } from '../lib/cli/output/stderr.js'
import { payloadFlags, readEntries } from '../lib/cli/payload-input.js'
import { schemaFlags, schemaOptionsOf } from '../lib/cli/schema-flags.js'
import { stopSignal } from '../lib/cli/stop.js'
import { persistenceOf, timeFlag } from '../lib/cli/stored-flags.js'
import { inheritedContext } from '../lib/process/context-variables.js'
import type { Receipt } from '../lib/transport/store.js'
import { counted } from '../lib/units/count.js'

/** For stored messages, the receipt is the last one's. */
interface PublishResult extends Partial<Receipt> {
  published: number
  duplicates?: number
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
    `<%= config.bin %> publish emails.remind '{"user":7}' --persistent --id remind-7 --delay 1h`,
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
    delay: durationFlag({ summary: 'Store it, and give it to workers only after this long' }),
    at: timeFlag({ summary: 'Store it, and give it to workers no earlier than this', exclusive: ['delay'] }),
    'max-length': countFlag({ summary: 'Store it, and trim the Redis stream to this many entries' }),
    'duplicate-window': durationFlag({ summary: 'Store it, and have Redis remember its id for this long' }),
    live: Flags.boolean({
      summary: 'Send it live, though the dialect stores its messages',
      exclusive: ['persistent', 'delay', 'at', 'max-length', 'duplicate-window'],
    }),
    timeout: durationFlag({
      summary: "How long to wait for each of the broker's confirmations. Default: 30s",
    }),
    ...schemaFlags,
  }

  async run(): Promise<PublishResult> {
    const { args, flags } = await this.parse(Publish)
    const entries = await readEntries({ ...args, ...flags })
    const isStream = flags.lines || flags.records
    const connection = await this.connect(flags, {
      timeout: flags.timeout,
      longRunning: isStream,
      schemas: schemaOptionsOf(flags),
    })
    checkMeta(connection, flags)
    const options: StoreOptions = {
      delay: flags.delay,
      notBefore: flags.at,
      maxLength: flags['max-length'],
      duplicateWindow: flags['duplicate-window'],
    }
    const needsStore = Object.values(options).some((value) => value !== undefined)
    const isStored = storedMode(connection, 'publish', needsStore || persistenceOf(flags))
    const stored = isStored ? await StoredSink.open(connection, options) : undefined
    const sink = stored ?? liveSink(connection)
    const inContext = inheritedContext(connection)
    const passingOn: Sink = {
      encode: (message) => sink.encode(inContext(message)),
      send: (messages) => sink.send(messages),
    }

    const report = new BulkReport(isStream ? 'line' : 'message')
    await report.follow(
      publishAll(passingOn, entries, {
        timeout: flags.timeout,
        signal: stopSignal(),
        onBatch: report.onBatch,
      }),
    )
    const result = { published: report.published, duplicates: stored?.duplicates, ...stored?.last }
    if (!flags.json) say(describe(result, args.topic))
    return result
  }
}

function describe(
  { published, duplicates = 0, stream, seq }: PublishResult,
  topic: string | undefined,
): string {
  const sent = `Published ${counted(published, 'message')}${topic ? ` to ${topic}` : ''}`
  if (stream === undefined) return sent
  const place = `stream ${stream}, ${published > 1 ? 'last ' : ''}sequence ${seq}`
  return `${sent} (${place})${duplicates > 0 ? `; ${counted(duplicates, 'duplicate')} not stored again` : ''}`
}

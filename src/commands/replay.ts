import { Flags, type Interfaces } from '@oclif/core'
import { type Entry, publishAll } from '../lib/bus/bulk.js'
import type { Connection } from '../lib/bus/connection.js'
import { CopySink, checkNoLoop, numbered } from '../lib/bus/copy.js'
import { limited, retimed } from '../lib/bus/pacing.js'
import { playback } from '../lib/bus/playback.js'
import { isBackwards } from '../lib/bus/position.js'
import { openRecorder } from '../lib/bus/recording.js'
import { replay } from '../lib/bus/replay.js'
import { take } from '../lib/bus/take.js'
import { BusCommand } from '../lib/cli/bus-command.js'
import {
  countFlag,
  durationFlag,
  positiveNumberFlag,
  recordFlag,
  textArg,
  whereFlag,
} from '../lib/cli/flags.js'
import { BulkReport } from '../lib/cli/output/bulk-report.js'
import { messagePrinter, outputFlags } from '../lib/cli/output/messages.js'
import { say, warn } from '../lib/cli/output/stderr.js'
import { stopSignal } from '../lib/cli/stop.js'
import { fromFlag, untilFlag } from '../lib/cli/stored-flags.js'
import { HiveError } from '../lib/errors.js'
import { openSource } from '../lib/input/source.js'
import type { OpenedMessage } from '../lib/message/message.js'
import { compileWhere } from '../lib/message/where.js'
import { counted } from '../lib/units/count.js'

type ReplayFlags = Interfaces.InferredFlags<typeof Replay.flags & typeof Replay.baseFlags>

export default class Replay extends BusCommand {
  static override summary = 'Print, record or copy stored messages, or publish a recording'
  static override description =
    'Reading changes nothing on the broker. Copies keep their bytes and headers, and go as the originals came: stored ones are stored, and live ones are sent live.'
  static override examples = [
    "<%= config.bin %> replay 'orders.>' --from 1h --where 'data.total > `100`'",
    '<%= config.bin %> replay orders.created --from 100 --until 200 --record orders.jsonl',
    '<%= config.bin %> replay orders.created --to-url redis://127.0.0.1:6379',
    '<%= config.bin %> replay --file orders.jsonl --speed 2',
  ]
  static override args = {
    topic: textArg({ description: 'What to read. With --file, which of its messages to publish' }),
  }
  static override flags = {
    ...outputFlags,
    from: fromFlag({ summary: 'Start at a sequence, a time, or an age such as 1h. Default: the oldest' }),
    until: untilFlag({ summary: 'End at a sequence, a time or an age. Default: the newest' }),
    follow: Flags.boolean({ summary: 'Go on with new messages' }),
    where: whereFlag,
    count: countFlag({ char: 'n', summary: 'Stop after this many messages' }),
    timeout: durationFlag({
      summary: 'With --follow, stop after this long. Otherwise, how long to wait for the broker',
    }),
    record: recordFlag,
    file: Flags.string({
      char: 'f',
      helpValue: '<file>',
      summary: 'Publish this recording; - is stdin',
      exclusive: ['from', 'until', 'follow', 'record'],
    }),
    speed: positiveNumberFlag({ summary: 'Keep the original timing, this many times as fast' }),
    to: Flags.string({ helpValue: '<topic>', summary: 'Copy the messages to this topic' }),
    'to-url': Flags.string({ helpValue: '<url>', summary: 'Copy the messages to this broker' }),
    live: Flags.boolean({
      summary: 'Send every copy live. --persistent stores every copy',
      exclusive: ['persistent'],
    }),
  }

  async run(): Promise<void> {
    const { args, flags } = await this.parse(Replay)
    if (flags.file !== undefined) return this.#fromFile(flags.file, args.topic, flags)
    if (args.topic !== undefined) return this.#fromStore(args.topic, flags)
    throw new HiveError('usage', 'there is nothing to replay', {
      hint: 'Give a TOPIC, or a recording with --file.',
    })
  }

  async #fromFile(file: string, topic: string | undefined, flags: ReplayFlags): Promise<void> {
    const filter = await compileWhere(flags.where)
    const connection = await this.connect(flags, {
      timeout: flags.timeout,
      longRunning: flags.speed !== undefined,
      elsewhere: flags['to-url'],
    })
    const entries = limited(playback(connection, openSource(file), { topic, filter }), flags.count)
    await this.#copy(retimed(entries, flags.speed), connection, flags)
  }

  async #fromStore(topic: string, flags: ReplayFlags): Promise<void> {
    const { from, until, follow, count, to, 'to-url': toUrl } = flags
    if (isBackwards(from, until))
      warn(
        '--from is later than --until, so nothing lies between. The greater age comes first: --from 2h --until 1h.',
      )
    const filter = await compileWhere(flags.where)
    const connection = await this.connect(flags, { longRunning: follow })
    const destination = toUrl === undefined ? connection : await this.connectElsewhere(connection, toUrl)
    const isCopy = to !== undefined || toUrl !== undefined
    if (isCopy && follow) checkNoLoop({ connection, topic }, { connection: destination, topic: to })
    const recorded = await openRecorder(flags.record)

    const stream = await replay(connection, [topic], { from, until, follow })
    const signal = follow ? stopSignal() : undefined
    if (follow) say(`Listening on ${topic} (${connection.transport.label})`)
    const limits = { filter, count, timeout: follow ? flags.timeout : undefined, signal }
    const batches = retimed(recorded(take(stream, limits)), flags.speed, signal)
    if (isCopy) return this.#copy(numbered(batches), destination, flags)
    const print = messagePrinter(flags, signal)
    for await (const messages of batches) await print(messages)
  }

  async #copy(
    entries: AsyncIterable<Entry<OpenedMessage>[]>,
    destination: Connection,
    flags: ReplayFlags,
  ): Promise<void> {
    const sink = new CopySink(destination, {
      topic: flags.to,
      persistent: flags.live ? false : flags.persistent,
    })
    const report = new BulkReport(flags.file === undefined ? 'message' : 'line')
    // With --follow, the timeout and a signal end the reading, which is no failure.
    const limits = flags.follow ? {} : { timeout: flags.timeout, signal: stopSignal() }
    await report.follow(publishAll(sink, entries, { ...limits, onBatch: report.onBatch }))
    if (flags.json) this.logJson({ published: report.published })
    else say(`Published ${counted(report.published, 'message')}`)
  }
}

import { Flags } from '@oclif/core'
import { after } from '../lib/async/timing.js'
import type { Connection } from '../lib/bus/connection.js'
import { whenEnded } from '../lib/bus/ending.js'
import { BusCommand } from '../lib/cli/bus-command.js'
import { durationFlag, limitFlag, textArg } from '../lib/cli/flags.js'
import { metricsFlag, startMetrics } from '../lib/cli/metrics.js'
import { formatSnapshot, type SnapshotJson, snapshotJson } from '../lib/cli/output/snapshot.js'
import { say, sayError, warn } from '../lib/cli/output/stderr.js'
import { stopSignal } from '../lib/cli/stop.js'
import { HiveError } from '../lib/errors.js'
import { checkLag } from '../lib/monitor/check.js'
import type { Limits } from '../lib/monitor/health.js'
import { Monitor } from '../lib/monitor/monitor.js'

export default class MonitorCommand extends BusCommand {
  static override summary = 'Watch what flows, what is stuck and why'
  static override description =
    'Shows messages, topics, streams with their groups, dead letters and buckets on one screen. Press ? there for the keys. With --once it prints the groups and exits, with 1 when one is over a limit. Watching acknowledges nothing.'
  static override enableJsonFlag = true
  static override strict = false
  static override examples = [
    '<%= config.bin %> monitor',
    "<%= config.bin %> monitor 'orders.>' --read-only --url nats://127.0.0.1:4222",
    '<%= config.bin %> monitor --once --max-lag 30s --max-dead-letters 0',
    '<%= config.bin %> monitor --metrics 9464',
  ]
  static override args = {
    topic: textArg({ description: 'Watch only these topics, and the streams and groups that have them' }),
  }
  static override flags = {
    once: Flags.boolean({ summary: 'Print streams and groups, and exit', exclusive: ['metrics'] }),
    'max-pending': limitFlag({ summary: 'The most messages that may wait for one group' }),
    'max-lag': durationFlag({ summary: "How long a group's oldest unfinished message may have been due" }),
    'max-dead-letters': limitFlag({ summary: 'The most dead letters that one group may have' }),
    'read-only': Flags.boolean({ summary: 'Take away the keys that change the broker' }),
    metrics: metricsFlag(),
    timeout: durationFlag({ summary: 'Stop after this long' }),
  }

  async run(): Promise<SnapshotJson | undefined> {
    const { argv, flags } = await this.parse(MonitorCommand)
    const topics = argv.length > 0 ? (argv as string[]) : ['>']
    const limits = {
      maxPending: flags['max-pending'],
      maxLag: flags['max-lag'],
      maxDeadLetters: flags['max-dead-letters'],
    }
    if (flags.once) return this.#once(await this.connect(flags, { createsNothing: true }), topics, limits)

    const hasScreen = process.stdin.isTTY && process.stdout.isTTY && process.env.TERM !== 'dumb'
    if (this.jsonEnabled() || !(hasScreen || flags.metrics)) {
      throw new HiveError('usage', this.jsonEnabled() ? '--json needs --once' : 'monitor needs a terminal', {
        hint: 'Add --once to print the numbers, or --metrics PORT to serve them.',
      })
    }
    const connection = await this.connect(flags, { longRunning: true, hostsHub: true, createsNothing: true })
    const metrics = await startMetrics(connection, flags.metrics, { topics })
    const monitor = await Monitor.start(connection, { topics, storedOnly: flags.persistent, limits, metrics })
    this.defer(() => monitor.close())
    const ended = this.#ending(connection, flags.timeout)
    for (const { message } of monitor.traffic.problems) warn(message)
    say(`Listening on ${topics.join(', ')} (${connection.transport.label})`)
    if (hasScreen) {
      const { showScreen } = await import('../lib/tui/show.js')
      await showScreen(monitor, { readOnly: flags['read-only'] }, ended)
    } else {
      await ended
    }
    return undefined
  }

  async #once(connection: Connection, topics: string[], limits: Limits): Promise<SnapshotJson> {
    const { snapshot, breaches } = await checkLag(connection, topics, limits)
    this.log(formatSnapshot(snapshot))
    for (const breach of breaches) sayError(breach)
    if (breaches.length > 0) this.markUnmet()
    return snapshotJson(snapshot)
  }

  /** Resolves on a signal or at the timeout, and rejects when reconnecting is given up. */
  #ending(connection: Connection, timeout: number | undefined): Promise<unknown> {
    const ended = new Promise((resolve, reject) => {
      stopSignal().addEventListener('abort', resolve)
      if (timeout !== undefined) this.defer(after(timeout, () => resolve(null)))
      whenEnded(connection, (failure) => failure && reject(failure))
    })
    // It may fail while the screen is still loading.
    ended.catch(() => {})
    return ended
  }
}

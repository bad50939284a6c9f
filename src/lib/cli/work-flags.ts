import { Flags, type Interfaces } from '@oclif/core'
import { formatDuration } from '../units/duration.js'
import { DEFAULTS, ON_ERROR, type WorkOptions } from '../worker/options.js'
import { countFlag, durationFlag, positiveNumberFlag } from './flags.js'
import { fromFlag, persistenceOf } from './stored-flags.js'

const GROUP = { helpGroup: 'GROUP' } as const
const FAILURE = { helpGroup: 'FAILURE' } as const

/** The flags that become a worker's options. Their defaults are the library's. */
export const workFlags = {
  concurrency: countFlag({
    summary: `How many messages to handle at once. Default: ${DEFAULTS.concurrency}`,
  }),
  batch: countFlag({ summary: 'Fetch ahead, keeping up to this many messages waiting for their turn' }),
  drain: Flags.boolean({ summary: 'Exit once nothing is left: no new, running, delayed or retried message' }),
  live: Flags.boolean({ summary: 'Take live messages, with no guarantees', exclusive: ['persistent'] }),
  broadcast: Flags.boolean({ ...GROUP, summary: 'Give this worker every message, instead of a share' }),
  from: fromFlag({
    ...GROUP,
    summary: 'Where a new group starts: a sequence, a time, an age or new. Default: the oldest message',
  }),
  'ack-wait': durationFlag({
    ...GROUP,
    summary: `How long until a dead worker's messages go to another. Default: ${formatDuration(DEFAULTS.ackWait)}`,
  }),
  'max-unacked': countFlag({
    ...GROUP,
    summary: `How many messages the whole group may hold. Default: ${DEFAULTS.maxUnacked}`,
  }),
  dedupe: durationFlag({
    ...GROUP,
    summary: 'Remember handled ids for this long, and do not run them again',
  }),
  attempts: countFlag({
    ...FAILURE,
    summary: `How often a message is tried. Default: the group's own limit, or ${DEFAULTS.attempts}`,
  }),
  backoff: durationFlag({
    ...FAILURE,
    summary: `The wait before the second attempt. Default: ${formatDuration(DEFAULTS.backoff)}`,
  }),
  'backoff-factor': positiveNumberFlag({
    ...FAILURE,
    summary: `How many times longer each further wait is. Default: ${DEFAULTS.backoffFactor}`,
  }),
  'backoff-max': durationFlag({
    ...FAILURE,
    summary: `The longest wait. Default: ${formatDuration(DEFAULTS.backoffMax)}`,
  }),
  'handler-timeout': durationFlag({
    ...FAILURE,
    summary: 'End a handler that runs longer, as a failed attempt',
  }),
  'on-error': Flags.option({
    ...FAILURE,
    options: ON_ERROR,
    summary: `After a failure: retry, ack (discard the message), or exit (hand it back). Default: ${DEFAULTS.onError}`,
  })(),
  'dlq-retention': durationFlag({
    ...FAILURE,
    summary: 'How long dead letters are kept. Default: until removed',
  }),
}

const MODULE = { helpGroup: 'MODULE' } as const

export const moduleFlags = {
  module: Flags.string({
    ...MODULE,
    helpValue: '<file>',
    summary: 'Run the handlers that this file exports',
  }),
  handler: Flags.string({
    ...MODULE,
    dependsOn: ['module'],
    multiple: true,
    multipleNonGreedy: true,
    helpValue: '<name>',
    summary: 'Run only this handler. Repeat it for more',
  }),
  setup: Flags.boolean({
    ...MODULE,
    dependsOn: ['module'],
    summary: "First provision the config's topology and the streams of the module's events",
  }),
  reload: Flags.boolean({
    ...MODULE,
    dependsOn: ['module'],
    exclusive: ['drain', 'timeout'],
    summary: 'Start again whenever the file, or one that it imports, changes',
  }),
}

export function workOptionsOf(
  flags: Partial<Interfaces.InferredFlags<typeof workFlags>> & { persistent?: boolean | undefined },
): Omit<WorkOptions, 'topic' | 'group'> {
  return {
    persistent: persistenceOf(flags),
    concurrency: flags.concurrency,
    batch: flags.batch,
    drain: flags.drain,
    broadcast: flags.broadcast,
    from: flags.from,
    ackWait: flags['ack-wait'],
    maxUnacked: flags['max-unacked'],
    dedupeWindow: flags.dedupe,
    attempts: flags.attempts,
    backoff: flags.backoff,
    backoffFactor: flags['backoff-factor'],
    backoffMax: flags['backoff-max'],
    handlerTimeout: flags['handler-timeout'],
    onError: flags['on-error'],
    deadLetterRetention: flags['dlq-retention'],
  }
}

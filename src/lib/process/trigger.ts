import { execa } from 'execa'
import { sleep } from '../async/timing.js'
import { HiveError } from '../errors.js'
import { signalGroup } from './group.js'

/** How long a trigger may go on once the work is done. One that starts a service never ends by itself. */
const GRACE = 5000

export interface Trigger {
  /** A shell command. Its output is not data, so it goes to stderr. */
  command: string
  /** Given to it as HIVECTL_URL. */
  url: string
  signal: AbortSignal
}

/** Runs `work` beside a trigger, and fails as soon as either does. A trigger still running is ended. */
export async function withTrigger(
  { command, url, signal }: Trigger,
  work: () => Promise<void>,
): Promise<void> {
  const child = execa(command, {
    shell: true,
    env: { HIVECTL_URL: url },
    stdio: ['ignore', 2, 2],
    detached: true,
    reject: false,
  })
  const finished = child.then(({ failed, exitCode, signal: ending }) => {
    if (!failed) return
    throw new HiveError(
      'unmet',
      `the trigger ${ending ? `was ended by ${ending}` : `exited with ${exitCode}`}`,
      {
        hint: 'Run the --trigger command alone to see why.',
      },
    )
  })
  const working = work()
  try {
    await Promise.race([working, finished.then(() => working)])
    await Promise.race([finished, sleep(GRACE, signal)])
  } finally {
    if (child.exitCode === null) signalGroup(child.pid, 'SIGTERM')
  }
}

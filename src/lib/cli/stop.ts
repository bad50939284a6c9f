import { setMaxListeners } from 'node:events'
import { constants } from 'node:os'

let controller: AbortController | undefined
let exitCode: number | undefined

/** Thrown when a signal left work undone. The command ends quietly, with the signal's exit code. */
export class Stopped extends Error {}

/**
 * Aborts on the first SIGINT, SIGTERM or SIGHUP, so that a command can finish in order; a second ends the
 * process. Until a command asks for this, signals keep their usual effect.
 */
export function stopSignal(): AbortSignal {
  if (controller) return controller.signal
  const stop = new AbortController()
  setMaxListeners(0, stop.signal)
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      exitCode = 128 + constants.signals[name]
      if (stop.signal.aborted) process.exit(exitCode)
      stop.abort()
    })
  }
  controller = stop
  return stop.signal
}

/** What a shell would give for the signal that came, for a command whose work it left undone. */
export function stopExitCode(): number | undefined {
  return exitCode
}

export function wasStopped(): boolean {
  return controller?.signal.aborted === true
}

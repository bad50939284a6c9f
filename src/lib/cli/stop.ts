import { setMaxListeners } from 'node:events'
import { constants } from 'node:os'

let controller: AbortController | undefined

/**
 * Aborts on the first SIGINT or SIGTERM, so that a command can finish in order; a second ends the process.
 * Until a command asks for this, signals keep their usual effect.
 */
export function stopSignal(): AbortSignal {
  if (controller) return controller.signal
  const stop = new AbortController()
  setMaxListeners(0, stop.signal)
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    process.on(name, () => (stop.signal.aborted ? process.exit(128 + constants.signals[name]) : stop.abort()))
  }
  controller = stop
  return stop.signal
}

export function wasStopped(): boolean {
  return controller?.signal.aborted === true
}

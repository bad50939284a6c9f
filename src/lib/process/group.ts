import { after } from '../async/timing.js'
import { familyGroups } from './family.js'

/** How long a group has between SIGTERM and SIGKILL. */
export const KILL_AFTER = 2000

const supervised = new Set<number | undefined>()

/** Signals a detached child and all that it started. Returns false when none of them is left. */
export function signalGroup(pid: number | undefined, signal: NodeJS.Signals | 0): boolean {
  if (pid === undefined) return false
  try {
    return process.kill(process.platform === 'win32' ? pid : -pid, signal)
  } catch {
    return false
  }
}

/**
 * Ends a detached child's group when `signal` aborts or this process exits. Call the result once the child
 * has ended: after an abort, that kills what is left of its group.
 */
export function superviseGroup(pid: number | undefined, signal?: AbortSignal): () => void {
  let cancelKill: (() => void) | undefined
  const end = (): void => {
    signalGroup(pid, 'SIGTERM')
    cancelKill = after(KILL_AFTER, () => signalGroup(pid, 'SIGKILL'))
  }
  // First, so that nothing still writes to a folder that another listener removes.
  if (supervised.size === 0) process.prependListener('exit', killSupervised)
  supervised.add(pid)
  signal?.addEventListener('abort', end)
  return () => {
    signal?.removeEventListener('abort', end)
    cancelKill?.()
    if (signal?.aborted) signalGroup(pid, 'SIGKILL')
    supervised.delete(pid)
    if (supervised.size === 0) process.off('exit', killSupervised)
  }
}

function killSupervised(): void {
  const leaders = [...supervised].filter((pid) => pid !== undefined)
  for (const group of familyGroups(leaders)) signalGroup(group, 'SIGKILL')
}

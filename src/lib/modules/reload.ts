// A module runs in a child process, because only a new process forgets its imports, timers and sockets.
import { type ChildProcess, fork } from 'node:child_process'
import { once } from 'node:events'
import { statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { sleep } from '../async/timing.js'
import { isObject } from '../values/objects.js'
import { isUsersFile } from './site.js'

/** Set for the child. */
const MARK = 'HIVECTL_RELOADING'
/** Polling also sees editors that replace a file, and folders that a container has mounted. */
const POLL = 200

export interface ReloadLog {
  changed(path: string): void
  /** The child has ended by itself. */
  waiting(): void
}

/** The child's side. */
export interface Supervisor {
  /** Aborts when the child should finish what is running and end. */
  dismissed: AbortSignal
  loaded(path: string): void
  /** Loading threw this. If an import was not found, the folder where it belongs is watched. */
  failed(error: unknown): void
}

/** From the child: a path to watch, as it was when the child looked. */
interface Sighting {
  path: string
  stamp: string
  /** Only this run watches it. */
  isFolder: boolean
}

/** Runs this command again as a child, and anew whenever a file that it loaded changes, until `signal` aborts. */
export async function supervise(file: string, signal: AbortSignal, log: ReloadLog): Promise<void> {
  const known = new Set([resolve(file)])
  while (!signal.aborted) {
    const stamps = new Map(Array.from(known, (path) => [path, stampOf(path)]))
    const child = startChild(({ path, stamp, isFolder }) => {
      if (!isFolder) known.add(path)
      if (!stamps.has(path)) stamps.set(path, stamp)
    })
    const exited = once(child, 'exit')
    const changed = await nextChange(stamps, child, signal, log)
    if (changed) log.changed(changed)
    // A signal could be the child's second, as Ctrl-C reaches both processes.
    if (child.connected) child.disconnect()
    await exited
  }
}

/** Undefined unless `supervise` started this process. */
export function supervisor(): Supervisor | undefined {
  if (!process.env[MARK] || !process.send) return undefined
  delete process.env[MARK]
  const controller = new AbortController()
  if (process.connected) process.once('disconnect', () => controller.abort())
  else controller.abort()
  const tell = (path: string, isFolder: boolean): void => {
    const sighting: Sighting = { path, stamp: stampOf(path), isFolder }
    if (isUsersFile(path)) process.send?.(sighting, undefined, {}, () => {})
  }
  return {
    dismissed: controller.signal,
    loaded: (path) => tell(path, false),
    failed(error) {
      const missing = missingImport(error)
      if (missing) tell(dirname(missing), true)
    },
  }
}

function missingImport(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined
  const [importer] = (error as { requireStack?: string[] }).requireStack ?? []
  const specifier = /^Cannot find module '(\.[^']+)'/.exec(error.message)?.[1]
  return importer && specifier ? resolve(dirname(importer), specifier) : missingImport(error.cause)
}

function startChild(onSighting: (sighting: Sighting) => void): ChildProcess {
  const [, script = '', ...args] = process.argv
  const child = fork(script, args, { env: { ...process.env, [MARK]: '1' } })
  const kill = (): boolean => child.kill('SIGKILL')
  process.on('exit', kill)
  child.on('exit', () => process.off('exit', kill))
  // The user's module may send messages of its own.
  return child.on('message', (message) => {
    if (isObject(message) && typeof message.stamp === 'string') onSighting(message as unknown as Sighting)
  })
}

async function nextChange(
  stamps: Map<string, string>,
  child: ChildProcess,
  signal: AbortSignal,
  log: ReloadLog,
): Promise<string | undefined> {
  let isWaiting = false
  while (true) {
    await sleep(POLL, signal)
    if (signal.aborted) return undefined
    for (const [path, stamp] of stamps) if (stampOf(path) !== stamp) return path
    if (isWaiting || (child.exitCode ?? child.signalCode) === null) continue
    isWaiting = true
    log.waiting()
  }
}

function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs } = statSync(path)
    return `${ino} ${size} ${mtimeMs}`
  } catch {
    return 'missing'
  }
}

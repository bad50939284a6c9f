import { homedir } from 'node:os'
import { dirname, join, resolve } from 'node:path'

/** The absolute form of a path that is written in `file`. */
export function pathFrom(file: string, written: string): string {
  return resolve(dirname(file), expandHome(written))
}

export function expandHome(path: string, home = homedir()): string {
  return /^~[/\\]/.test(path) ? join(home, path.slice(2)) : path
}

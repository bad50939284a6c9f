import { isAbsolute, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { builtFile } from './built.js'

const JITI = `${sep}node_modules${sep}jiti${sep}`

export interface Site {
  file: string
  line: number
}

/** The innermost place in a stack that is in neither hivectl, its loader nor Node. */
export function userFrame(stack = ''): Site | undefined {
  for (const [, place = '', line] of stack.matchAll(/^\s+at (?:.*? \(|async )?(.+):(\d+):\d+\)?$/gm)) {
    const file = place.startsWith('file:') ? fileURLToPath(place) : place
    if (isAbsolute(file) && !isOwn(file) && !file.includes(JITI)) return { file, line: Number(line) }
  }
  return undefined
}

/** Neither hivectl's nor a dependency's. */
export function isUsersFile(path: string): boolean {
  return !path.includes(`${sep}node_modules${sep}`) && !isOwn(path)
}

function isOwn(path: string): boolean {
  return path.startsWith(builtFile(sep))
}

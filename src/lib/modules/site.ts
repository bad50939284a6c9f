import { dirname, isAbsolute, sep } from 'node:path'
import { fileURLToPath } from 'node:url'
import { builtFile } from './built.js'

export interface Site {
  file: string
  line: number
}

/** The innermost place in a stack that is in neither hivectl, its loader nor Node. */
export function userFrame(stack = ''): Site | undefined {
  const own = dirname(builtFile('lib')) + sep
  for (const [, place = '', line] of stack.matchAll(/^\s+at (?:.*? \(|async )?(.+):(\d+):\d+\)?$/gm)) {
    const file = place.startsWith('file:') ? fileURLToPath(place) : place
    const isForeign =
      !isAbsolute(file) || file.startsWith(own) || file.includes(`${sep}node_modules${sep}jiti${sep}`)
    if (!isForeign) return { file, line: Number(line) }
  }
  return undefined
}

import { symlinkSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { throwawayFolder } from '../throwaway/folder.js'

/**
 * A PATH on which `hivectl` is this very program, however it was installed or started. `root` is the
 * package's folder. It lasts until this process exits.
 */
export function pathWithHivectl(root: string): NodeJS.ProcessEnv {
  if (process.platform === 'win32') return {}
  const { path } = throwawayFolder()
  symlinkSync(join(root, 'bin/run.js'), join(path, 'hivectl'))
  return { PATH: [path, process.env.PATH].filter(Boolean).join(delimiter) }
}

import { createRequire, register } from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads'
import { builtFile } from './built.js'
import { watchCompiled } from './load.js'
import type { HookData } from './resolve-hook.js'

/**
 * For commands: from now on, `import 'hivectl'` anywhere in this process gives the running copy. `onFile` hears
 * of the files that are loaded. Returns the way to hear at once of those that it has not yet been told.
 */
export function adoptImports(onFile: (path: string) => void = () => {}): () => void {
  const { port1: heard, port2: port } = new MessageChannel()
  const data: HookData = { sdk: pathToFileURL(builtFile('lib/index.js')).href, port }
  register(pathToFileURL(builtFile('lib/modules/resolve-hook.js')), { data, transferList: [port] })
  heard.on('message', (url: string) => onFile(fileURLToPath(url))).unref()
  watchCompiled(onFile)
  return () => {
    for (let next = receiveMessageOnPort(heard); next; next = receiveMessageOnPort(heard)) {
      onFile(fileURLToPath(next.message))
    }
    // JSON and CommonJS pass neither of the others.
    for (const path of Object.keys(createRequire(import.meta.url).cache)) onFile(path)
  }
}

import { fileURLToPath } from 'node:url'
import { startBroker } from '../../support/brokers.js'
import { Running } from '../../support/process.js'

/** Runs a script of this folder. */
export function runPython(python, script, args, options) {
  return new Running(python, [fileURLToPath(new URL(script, import.meta.url)), ...args], options)
}

export function startPythonHub(python) {
  return startBroker({
    url: (port) => `ws://127.0.0.1:${port}/pubsub`,
    ready: /Uvicorn running/,
    launch: (port) => runPython(python, 'hub.py', [`${port}`]),
  })
}

import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { onEnd } from './cleanup.js'
import { until } from './until.js'

/** A running program with its output so far. It is killed when the test ends. */
export class Running {
  code = undefined
  #stdout = []
  #stderr = []

  /** Stdin gets `input` and closes, or stays open with `input: null`. */
  constructor(file, args, { input = '', ...options } = {}) {
    this.child = spawn(file, args, options)
    this.child.stdout?.on('data', (chunk) => this.#stdout.push(chunk))
    this.child.stderr?.on('data', (chunk) => this.#stderr.push(chunk))
    this.child.stdin?.on('error', () => {})
    if (input !== null) this.child.stdin?.end(input)
    const exited = once(this.child, 'exit')
    /** Resolves to this object once the program has ended and all its output is in. */
    this.ended = Promise.all([exited, once(this.child, 'close')]).then(([[code, signal]]) => {
      this.code = code ?? signal
      return this
    })
    onEnd(() => this.child.kill('SIGKILL') && exited)
  }

  get bytes() {
    return Buffer.concat(this.#stdout)
  }

  get stdout() {
    return this.bytes.toString()
  }

  get stderr() {
    return Buffer.concat(this.#stderr).toString()
  }

  /** Each complete line of stdout, parsed as JSON. */
  get records() {
    return this.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line))
  }

  get json() {
    return JSON.parse(this.stdout)
  }

  /** Waits until stdout or stderr matches. Fails at once if the program ends first. */
  async says(pattern) {
    const output = () => `${this.stdout}\n${this.stderr}`
    const matches = () => (typeof pattern === 'string' ? output().includes(pattern) : pattern.test(output()))
    await until(
      () => matches() || this.code !== undefined,
      () => `${pattern} in:\n${output()}`,
    )
    if (!matches()) throw new Error(`Ended with ${this.code} before saying ${pattern}:\n${output()}`)
    return this
  }

  stop(signal = 'SIGTERM') {
    this.child.kill(signal)
    return this.ended
  }
}

/** A killed process stays a zombie where nothing collects orphans. */
export function isRunning(pid) {
  const table = execFileSync('ps', ['-A', '-o', 'pid=,stat='], { encoding: 'utf8' })
  return new RegExp(`^\\s*${pid}\\s+[^Z\\s]`, 'm').test(table)
}

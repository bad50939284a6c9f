// A case exports a function that resolves to rows: { work, value, unit?, atMost? | atLeast?, detail? }.
import { closeSync, createReadStream, openSync, readFileSync, writeSync } from 'node:fs'
import { join } from 'node:path'
import { BIN, cleanEnv } from '../test/support/cli.js'
import { ROOT, tempFile } from '../test/support/files.js'
import { Running } from '../test/support/process.js'

export const MILLION = 1_000_000
const LONGEST_RUN = 600_000

/**
 * Runs a program to its end, and resolves to its `seconds` and output. `stdin` and `stdout` are paths.
 * With `whenReady`, the clock starts once that has resolved, and `meanwhile` then runs beside the program.
 */
export async function timed(file, args, { stdin, stdout, env, whenReady, meanwhile } = {}) {
  const stdio = [stdin ? openSync(stdin, 'r') : 'ignore', stdout ? openSync(stdout, 'w') : 'pipe', 'pipe']
  const options = { stdio, env: { ...cleanEnv(), ...env }, timeout: LONGEST_RUN }
  let started = performance.now()
  const run = new Running(file, args, options)
  if (whenReady) {
    await whenReady()
    started = performance.now()
  }
  const [seconds] = await Promise.all([
    run.ended.then(() => (performance.now() - started) / 1000),
    meanwhile?.(),
  ])
  for (const descriptor of stdio) if (typeof descriptor === 'number') closeSync(descriptor)
  if (run.code !== 0) throw new Error(`${file} ${args.join(' ')} ended with ${run.code}:\n${run.stderr}`)
  return { seconds, stdout: run.stdout, stderr: run.stderr }
}

/** As `timed`, for a Node script. Also gives its peak resident memory, as `megabytes`. */
export async function timedNode(script, args, options) {
  const { flags, env, megabytes } = memoryProbe()
  const run = await timed(process.execPath, [...flags, script, ...args], {
    ...options,
    env: { ...options?.env, ...env },
  })
  return { ...run, megabytes: megabytes() }
}

export function timedHivectl(args, options) {
  return timedNode(BIN, args, options)
}

/** A script in bench/bare/, which does the same work with the client library alone. */
export function timedBare(name, args, options) {
  return timedNode(join(ROOT, 'bench/bare', name), args, options)
}

/** Node flags and variables that make a process leave its peak memory behind, and the way to read it. */
export function memoryProbe() {
  const path = tempFile('peak')
  return {
    flags: ['--require', join(ROOT, 'bench/peak-memory.cjs')],
    env: { PEAK_MEMORY_FILE: path },
    megabytes: () => (Number(readFileSync(path, 'utf8')) * 1024) / MILLION,
  }
}

/** Runs both sides in turn, so that they share the machine's mood. `ratio` is our time over theirs. */
export async function paired(rounds, ours, theirs) {
  const pairs = []
  for (let round = 0; round < rounds; round++) pairs.push([await ours(), await theirs()])
  const seconds = (side) => `${Number(median(pairs.map((pair) => pair[side].seconds)).toPrecision(3))} s`
  return {
    ratio: median(pairs.map(([mine, other]) => mine.seconds / other.seconds)),
    megabytes: Math.max(...pairs.map(([mine]) => mine.megabytes ?? 0)),
    detail: `${seconds(0)} against ${seconds(1)}`,
  }
}

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b)
  const middle = (sorted.length - 1) / 2
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2
}

/** The 120-byte JSON payload that every benchmark sends. */
export function payload(index) {
  return `${`{"id":${index},"kind":"order","total":19.5,"note":"`.padEnd(118, 'x')}"}`
}

/** A file of `count` lines. */
export function linesFile(count, line = (index) => `${payload(index)}\n`) {
  const path = tempFile('lines')
  const file = openSync(path, 'w')
  for (let start = 0; start < count; start += 10_000) {
    writeSync(
      file,
      Array.from({ length: Math.min(10_000, count - start) }, (_, index) => line(start + index)).join(''),
    )
  }
  closeSync(file)
  return path
}

export function checkArrived(actual, expected) {
  if (actual !== expected) throw new Error(`${actual} of ${expected} messages arrived`)
}

export async function countLines(path) {
  let count = 0
  for await (const chunk of createReadStream(path)) {
    for (let at = chunk.indexOf(10); at !== -1; at = chunk.indexOf(10, at + 1)) count++
  }
  return count
}

/** Wraps a run that prints a line for each message to the file `stdout`, and checks that all are there. */
export function printing(count, run) {
  const stdout = tempFile('output')
  return async () => {
    const result = await run(stdout)
    checkArrived(await countLines(stdout), count)
    return result
  }
}

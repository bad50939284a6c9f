import { execFileSync } from 'node:child_process'
import { setTimeout } from 'node:timers/promises'
import { formatCount } from '../../src/lib/units/count.js'
import { startNats } from '../../test/support/brokers.js'
import { inTerminal } from '../../test/support/tmux.js'
import { MILLION, median, memoryProbe, payload, timedBare } from '../measure.js'

const [SECONDS, RATE, TOPICS] = [60, 50_000, 10_000]
const TOTAL = SECONDS * RATE
/** Pressed in turn, each with the text that answers it. */
const KEYS = [
  ['2', 'MSG/S'],
  ['1', 'PAYLOAD'],
  ['Space', 'paused'],
  ['Enter', 'Message'],
  ['Escape', 'PAYLOAD'],
  ['Space', 'following'],
]

export default async function () {
  const { url } = await startNats({ jetstream: true })
  const probe = memoryProbe()
  const terminal = await inTerminal(['monitor'], {
    url,
    columns: 120,
    rows: 40,
    nodeFlags: probe.flags,
    env: probe.env,
  })
  await terminal.shows('Waiting for messages')
  const answerTime = await keyTimer(terminal)

  let isFlooding = true
  const flood = timedBare('nats-flood.js', [url, payload(0), TOTAL, RATE, TOPICS].map(String)).finally(() => {
    isFlooding = false
  })
  await terminal.shows('PAYLOAD')
  const [answers, sizes] = [[], []]
  while (isFlooding) {
    for (const [key, text] of KEYS) answers.push(await setTimeout(370).then(() => answerTime(key, text)))
    sizes.push(residentMegabytes(terminal.pid()))
  }
  const rate = TOTAL / Number((await flood).stdout)
  await terminal.press('2')
  const screen = await terminal.shows(/ 0\/s/, `${formatCount(TOPICS)} topics`)
  const [seen, lost] = ['seen', 'lost'].map((word) =>
    Number(new RegExp(`([\\d,]+) ${word}`).exec(screen)?.[1].replaceAll(',', '') ?? 0),
  )
  await terminal.press('q')
  await terminal.ended()

  const third = Math.floor(sizes.length / 3)
  const [middle, last] = [median(sizes.slice(third, -third)), median(sizes.slice(-third))]
  const work = (what) => `monitor, ${formatCount(RATE)} a second over ${formatCount(TOPICS)} topics: ${what}`
  return [
    {
      work: work('miscounted'),
      value: Math.abs(TOTAL - seen - lost),
      unit: '',
      atMost: 0,
      detail: `${formatCount(seen)} seen and ${formatCount(lost)} shown as lost, at ${formatCount(rate)} a second`,
    },
    {
      work: work('slowest key'),
      value: Math.max(...answers),
      unit: ' ms',
      atMost: 100,
      detail: `median ${Math.round(median(answers))} ms and ${answers.filter((time) => time > 100).length} over, of ${answers.length} keys at 120×40`,
    },
    { work: work('peak memory'), value: probe.megabytes(), unit: ' MB', atMost: 300 },
    {
      work: work('memory, last third over middle'),
      value: last / middle,
      atMost: 1.1,
      detail: `${Math.round(last)} MB against ${Math.round(middle)} MB`,
    },
  ]
}

/** Resolves to a way to time a key, from sending it until the program has written `text`. It starts no process. */
async function keyTimer(terminal) {
  const { child } = await terminal.control().says('%session-changed')
  return (key, text) =>
    new Promise((resolve) => {
      const started = performance.now()
      let output = ''
      const hear = (chunk) => {
        output += chunk
        if (!output.includes(text)) return
        child.stdout.off('data', hear)
        resolve(performance.now() - started)
      }
      child.stdout.on('data', hear)
      child.stdin.write(`send-keys ${key}\n`)
    })
}

function residentMegabytes(pid) {
  return (Number(execFileSync('ps', ['-o', 'rss=', '-p', `${pid}`])) * 1024) / MILLION
}

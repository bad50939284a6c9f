// Runs every case in cases/, or those whose names contain an argument, and prints one table.
import { readdirSync } from 'node:fs'
import { cpus } from 'node:os'
import { formatTable } from '../src/lib/cli/output/table.js'
import { scope } from '../test/support/cleanup.js'
import { installServers } from '../test/support/install.js'

const filters = process.argv.slice(2)
const cases = readdirSync(new URL('cases', import.meta.url))
  .map((file) => file.replace(/\.ts$/, ''))
  .filter((name) => filters.length === 0 || filters.some((filter) => name.includes(filter)))

await installServers()
const rows = []
for (const name of cases) {
  console.error(`Running ${name}`)
  const cleanUp = scope()
  try {
    rows.push(...(await (await import(`./cases/${name}.ts`)).default()))
  } finally {
    await cleanUp()
  }
}

console.log(`Node ${process.versions.node} on ${cpus().length} × ${cpus()[0]?.model}\n`)
console.log(formatTable(['work', 'measured', 'target', '', 'detail'], rows.map(cells)))
if (rows.some((row) => !isMet(row))) process.exitCode = 1

function isMet({ value, atMost = Number.POSITIVE_INFINITY, atLeast = 0 }) {
  return value <= atMost && value >= atLeast
}

function cells(row) {
  const { work, value, unit = '×', atMost, atLeast, detail = '' } = row
  const target =
    atMost !== undefined ? `≤ ${atMost}${unit}` : atLeast !== undefined ? `≥ ${atLeast}${unit}` : ''
  return [
    work,
    `${Number(value.toPrecision(3))}${unit}`,
    target,
    target && (isMet(row) ? 'met' : 'MISSED'),
    detail,
  ]
}

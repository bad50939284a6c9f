import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { describe, expect, test } from 'vitest'
import { parse } from 'yaml'
import { TEMPLATES, templateNamed } from '../../src/lib/init/templates.js'
import { writeTemplate } from '../../src/lib/init/write.js'
import { loadJsonSchema } from '../../src/lib/schema/json-schema.js'
import { hivectl, listening } from '../support/cli.js'
import { ROOT, tempFolder } from '../support/files.js'
import { freePort } from '../support/ports.js'

async function written(name, folder = tempFolder()) {
  await writeTemplate(templateNamed(name), { root: ROOT, folder, consent: async () => {} })
  return folder
}

test('every file under templates/ belongs to a template that is listed', async () => {
  const folder = join(ROOT, 'templates')
  const files = readdirSync(folder, { recursive: true }).filter((file) =>
    statSync(join(folder, file)).isFile(),
  )
  expect(TEMPLATES.flatMap((template) => Object.keys(template.files)).sort()).toEqual(files.sort())
  const { stdout } = await hivectl(['init'])
  expect(stdout.match(/^[a-z-]+/gm)).toEqual(TEMPLATES.map(({ name }) => name))
})

test('it overwrites nothing unasked, and then writes nothing at all', async () => {
  const cwd = tempFolder({ 'scenarios/billing.mjs': 'mine' })
  const mine = () => readFileSync(join(cwd, 'scenarios/billing.mjs'), 'utf8') === 'mine'
  expect((await hivectl(['init', 'scenario'], { cwd })).code).toBe(2)
  expect([mine(), existsSync(join(cwd, 'scenarios/invoice.yaml'))]).toEqual([true, false])
  const forced = await hivectl(['init', 'scenario', '--yes'], { cwd })
  expect([mine(), forced.stdout]).toEqual([
    false,
    'created scenarios/invoice.yaml\noverwritten scenarios/billing.mjs\n',
  ])
})

test('each config and scenario names a schema that accepts it, and that spots a misspelt key', async () => {
  const checks = new Map()
  for (const { name, files } of TEMPLATES.filter(({ name }) => name !== 'github-actions')) {
    const text = readFileSync(join(await written(name), Object.values(files)[0]), 'utf8')
    const [, link] = /^# yaml-language-server: \$schema=(.*)/.exec(text)
    if (!checks.has(link)) checks.set(link, await loadJsonSchema(fileURLToPath(link)))
    expect(checks.get(link)(parse(text)), name).toEqual([])
    expect(checks.get(link)({ ...parse(text), stepz: 1 })).toEqual(['data.stepz is not allowed'])
  }
})

describe('templates', () => {
  test.each(['hub', 'nats', 'redis'])('%s passes the check that init suggests', async (name) => {
    const [, ...args] = templateNamed(name).next.replaceAll("'", '').split(' ')
    const run = await hivectl(args, { cwd: await written(name) })
    expect([run.code, run.stdout]).toEqual([0, '{}\n'])
  })

  test.each([
    ['nats', 'nats'],
    ['redis', 'redis'],
    ['orders', 'nats'],
    ['rqueue', 'nats'],
  ])('%s is held in full by a throwaway %s', async (name, broker) => {
    const run = await hivectl(['serve', broker, '--', 'hivectl', 'provision', 'verify'], {
      cwd: await written(name),
    })
    expect(run.code, run.stderr).toBe(0)
  })

  test('an eventhive worker reaches its queen', async () => {
    const port = await freePort()
    const [queen, worker] = [await written('eventhive-queen'), await written('eventhive-worker')]
    for (const path of [queen, worker].map((folder) => join(folder, 'hivectl.yaml'))) {
      writeFileSync(path, readFileSync(path, 'utf8').replaceAll('8085', port))
    }
    const heard = await listening(['check', '--receiver', 'queen', '--first', '--timeout', '50s'], {
      cwd: queen,
    })
    await hivectl(['publish', 'my-hive/queen/do', '{"job":7}'], { cwd: worker })
    expect((await heard.ended).json).toMatchObject({ job: 7 })
  })

  test("the workflow's command passes the scenario, and leaves the report that it uploads", async () => {
    const cwd = await written('github-actions', await written('scenario'))
    const { steps } = parse(readFileSync(join(cwd, '.github/workflows/events.yaml'), 'utf8')).jobs.scenarios
    const [, command] = steps.find(({ run }) => run?.includes('hivectl')).run.split('hivectl ')
    const run = await hivectl(command.split(' '), { cwd })
    expect(run.code, run.stdout).toBe(0)
    expect(readdirSync(join(cwd, steps.at(-1).with.path))).toEqual(['events.xml'])
  })
})

import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { execa } from 'execa'
import { expect, test } from 'vitest'
import { startNats } from '../support/brokers.js'
import { cleanEnv } from '../support/cli.js'
import { ROOT, tempFolder } from '../support/files.js'

const { version, devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
const TSC = join(ROOT, 'node_modules/.bin/tsc')
const TSCONFIG = {
  compilerOptions: {
    strict: true,
    skipLibCheck: false,
    module: 'nodenext',
    target: 'es2022',
    lib: ['es2022'],
    types: ['node'],
  },
  files: ['consumer.ts'],
}
const NPM = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' }

/** Packing builds, and other tests are running from the checkout's dist/, so each test works on a copy. */
async function copyOfWorkingTree() {
  const copy = tempFolder()
  const { stdout } = await execa('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
  })
  for (const file of stdout.split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file))
  }
  return copy
}

const SOURCES = {
  async 'npm pack'(cwd) {
    symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'))
    await execa('npm', ['pack'], { cwd, env: NPM })
    return join(cwd, `hivectl-${version}.tgz`)
  },
  async 'a git URL'(cwd) {
    const env = { ...withoutGit(cleanEnv()), GIT_CONFIG_NOSYSTEM: '1' }
    const git = (...args) => execa('git', args, { cwd, env, extendEnv: false })
    await git('init')
    await git('add', '--all')
    await git('-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '--message', 'Copy')
    return `git+${pathToFileURL(cwd)}`
  },
}

/** In a git hook these variables would point every command at the real repository. */
function withoutGit(env) {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !name.startsWith('GIT_')))
}

test.each(Object.keys(SOURCES))(
  'installed from %s, the CLI and the SDK work',
  { timeout: 480_000 },
  async (source) => {
    const spec = await SOURCES[source](await copyOfWorkingTree())
    const cwd = tempFolder({
      'package.json': '{"type":"module","private":true}',
      'double.js': 'export default ({ data }) => data * 2',
      'tsconfig.json': JSON.stringify(TSCONFIG),
      'consumer.ts': readFileSync(new URL('consumer.ts', import.meta.url)),
    })
    await execa(
      'npm',
      ['install', '--engine-strict', spec, `@types/node@${devDependencies['@types/node']}`],
      {
        cwd,
        env: { ...withoutGit(process.env), ...NPM },
        extendEnv: false,
      },
    )
    expect(readdirSync(join(cwd, 'node_modules/hivectl'))).not.toContain('src')

    const { url } = await startNats({ jetstream: true })
    const run = async (file, ...args) =>
      (await execa(file, args, { cwd, env: cleanEnv(), extendEnv: false })).stdout
    await run(TSC)
    const files = (await run(TSC, '--listFilesOnly')).split('\n')
    const packages = new Set(
      files.flatMap((file) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1] ?? []),
    )
    expect([...packages].filter((name) => !name.includes('typescript')).sort()).toEqual([
      '@types/node',
      'hivectl',
      'undici-types',
    ])
    expect(await run(process.execPath, 'consumer.js', url)).toBe(
      'shop.ordered 7 1970\nHELLO\n42\n42\ninvalid_message',
    )

    const hivectl = (...args) => run(join(cwd, 'node_modules/.bin/hivectl'), ...args)
    expect(await hivectl('--version')).toContain(version)
    expect(JSON.parse(await hivectl('replay', 'shop.ordered', '--url', url)).data.id).toBe(7)
    await hivectl('init', 'nats')
    await hivectl('check', '--offline')
  },
)

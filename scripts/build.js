// Bundles the commands and the SDK into dist/. They share chunks, so a module that `work --module`
// loads sees the same classes as the command that runs it.
import { readdirSync, rmSync, writeFileSync } from 'node:fs'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'rolldown'
import { builtinsPlugin } from './build/builtins.js'
import { chunkNamer } from './build/chunks.js'
import { deferredBuild, deferredPlugin } from './build/deferred.js'
import { licencesOf } from './build/licences.js'
import { omittedPlugin } from './build/omitted.js'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

// Reading a package file by file is most of a short command's time, so what lies on the way to a
// first message is bundled. Every other dependency loads from node_modules.
const BUNDLED = /^(@oclif\/core|@nats-io\/.*|ioredis|ws|yaml|zod|mustache|fastest-levenshtein)$/
// Packages that bundled code tries to load, and does without.
const OPTIONAL = ['typescript', 'bufferutil', 'utf-8-validate']

const ENTRIES = [
  ...readdirSync('src/commands', { recursive: true }).flatMap((file) =>
    file.endsWith('.ts') ? `commands/${file}` : [],
  ),
  'lib/index.ts',
  'lib/cli/main.ts',
  'lib/cli/help.ts',
  // What threads, child processes and Node's module loader start from.
  'lib/handlers/isolated/thread.ts',
  'lib/handlers/isolated/child.ts',
  'lib/modules/resolve-hook.ts',
]

rmSync('dist', { recursive: true, force: true })
const mainBuild = {
  input: Object.fromEntries(ENTRIES.map((file) => [file.replace(/\.ts$/, ''), `src/${file}`])),
  platform: 'node',
  checks: { pluginTimings: false },
  external: isExternal,
  plugins: [builtinsPlugin, deferredPlugin, omittedPlugin],
  preserveEntrySignatures: 'allow-extension',
  transform: { target: 'node20.19' },
  output: {
    dir: 'dist',
    chunkFileNames: 'chunks/[name]-[hash].js',
    comments: false,
    codeSplitting: {
      includeDependenciesRecursively: false,
      groups: [{ debugName: 'start', name: chunkNamer() }],
    },
  },
}
const chunks = (await build([mainBuild, deferredBuild])).flatMap(({ output }) => output)
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licencesOf(chunks.flatMap(({ moduleIds = [] }) => moduleIds)))

/** Goes by the importer, since a bundled package may need another version of a name that we use too. */
function isExternal(name, importer, isResolved) {
  if (isResolved || !/^[@a-z]/.test(name)) return false
  return importer?.startsWith(resolve('src')) ? !BUNDLED.test(name) : OPTIONAL.includes(name)
}

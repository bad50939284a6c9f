// Bundles the commands and the SDK into dist/. They share chunks, so a module that `work --module`
// loads sees the same classes as the command that runs it.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

// Reading a package file by file is most of a short command's time, so what lies on the way to a
// first message is bundled. Every other dependency loads from node_modules.
const BUNDLED = /^(@oclif\/core|@nats-io\/.*|ioredis|ws|yaml|zod|mustache|fastest-levenshtein)$/
// Packages that bundled code tries to load, and does without.
const OPTIONAL = ['typescript', 'bufferutil', 'utf-8-validate']
// What threads, child processes and Node's module loader start from.
const LOADED_BY_PATH = [
  'src/lib/handlers/isolated/thread.ts',
  'src/lib/handlers/isolated/child.ts',
  'src/lib/modules/resolve-hook.ts',
]

rmSync('dist', { recursive: true, force: true })
const { metafile } = await build({
  entryPoints: [
    'src/commands/**/*.ts',
    'src/lib/cli/main.ts',
    'src/lib/cli/help.ts',
    'src/lib/index.ts',
    ...LOADED_BY_PATH,
  ],
  outbase: 'src',
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  external: OPTIONAL,
  plugins: [{ name: 'unbundled', setup: leaveUnbundled }],
  // Bundled CommonJS still calls require() for Node's own modules.
  banner: {
    js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
  },
  metafile: true,
  logLevel: 'warning',
})
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licencesOf(Object.keys(metafile.inputs)))

/** Only our own imports: a bundled package may need another version of the same name, and gets its own. */
function leaveUnbundled({ onResolve }) {
  onResolve({ filter: /^[@a-z]/ }, ({ path, importer, kind }) => {
    const isOurs = kind !== 'entry-point' && importer.startsWith(resolve('src'))
    return isOurs && !BUNDLED.test(path) ? { external: true } : undefined
  })
}

function licencesOf(files) {
  const packages = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []))
  return [...packages].sort().map(licenceOf).join('\n\n')
}

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry))
  return `== ${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`
}

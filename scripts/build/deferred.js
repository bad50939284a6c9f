// oclif requires these as it loads, but calls them only for help, or not at all when there is a
// manifest. Each is bundled apart, behind a stand-in that loads it on first use.
import { createRequire } from 'node:module'

const PACKAGES = [
  'ejs',
  'lilconfig',
  'minimatch',
  'semver',
  'string-width',
  'tinyglobby',
  'widest-line',
  'wrap-ansi',
]
const STAND_IN = '\0deferred:'

const oclifRequire = createRequire(createRequire(import.meta.url).resolve('@oclif/core'))

export const deferredBuild = {
  input: Object.fromEntries(PACKAGES.map((name) => [name, oclifRequire.resolve(name)])),
  platform: 'node',
  output: {
    dir: 'dist/deferred',
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name]-[hash].cjs',
  },
}

export const deferredPlugin = {
  name: 'deferred',
  resolveId: {
    filter: { id: new RegExp(`^(${PACKAGES.join('|')})$|^\\.\\./deferred/`) },
    handler(id, importer = '') {
      if (importer.startsWith(STAND_IN)) return { id, external: true }
      return /@oclif[\\/]core[\\/]lib/.test(importer) ? `${STAND_IN}${id}.cjs` : null
    },
  },
  load: {
    filter: { id: new RegExp(`^${STAND_IN}`) },
    handler: (id) => `
      const load = () => require('../deferred/${id.slice(STAND_IN.length)}')
      module.exports = new Proxy(() => {}, {
        get: (_, key) => (key === '__esModule' ? undefined : load()[key]),
        apply: (_, self, args) => load().apply(self, args),
      })`,
  },
}

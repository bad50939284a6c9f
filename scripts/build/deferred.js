// Bundled packages require these as they load, but seldom call them: for help, a spinner, TLS or an nkey.
// Each sits behind a stand-in that loads it on first use.
import { createRequire, isBuiltin } from 'node:module'

const DEFERRED = {
  '@oclif/core': [
    'ansi-escapes',
    'cli-spinners',
    'ejs',
    'lilconfig',
    'minimatch',
    'node:child_process',
    'node:perf_hooks',
    'node:readline',
    'semver',
    'string-width',
    'tinyglobby',
    'widest-line',
    'wrap-ansi',
  ],
  '@nats-io/nkeys': ['tweetnacl'],
  '@nats-io/transport-node': ['node:dns', 'node:tls'],
  ioredis: ['dns', 'tls'],
}
const STAND_IN = '\0deferred:'

const resolveFrom = (owner, name) => createRequire(import.meta.resolve(owner)).resolve(name)

/** Bundles each deferred package apart. */
export const deferredBuild = {
  input: Object.fromEntries(
    Object.entries(DEFERRED).flatMap(([owner, names]) =>
      names.filter((name) => !isBuiltin(name)).map((name) => [name, resolveFrom(owner, name)]),
    ),
  ),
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
    filter: { id: new RegExp(`^(${Object.values(DEFERRED).flat().join('|')})$|^\\.\\./deferred/`) },
    handler(id, importer = '') {
      if (importer.startsWith(STAND_IN)) return { id, external: true }
      const owner = /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(importer.replaceAll('\\', '/'))?.[1]
      return DEFERRED[owner]?.includes(id) ? `${STAND_IN}${id}.cjs` : null
    },
  },
  load: {
    filter: { id: new RegExp(`^${STAND_IN}`) },
    handler(id) {
      const name = id.slice(STAND_IN.length, -'.cjs'.length)
      return `
        const load = () => require('${isBuiltin(name) ? name : `../deferred/${name}.cjs`}')
        module.exports = new Proxy(() => {}, {
          get: (_, key) => (key === '__esModule' ? undefined : load()[key]),
          apply: (_, self, args) => load().apply(self, args),
        })`
    },
  },
}

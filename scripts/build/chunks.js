import { resolve } from 'node:path'

/** Where a plain publish starts. */
const STARTS = ['src/lib/cli/main.ts', 'src/commands/publish.ts']

/**
 * Names the chunk of each module that a plain publish loads: `library` when the SDK may load it too, and
 * otherwise `cli`. Left alone they would be some sixty chunks, and Node takes a millisecond for each.
 */
export function chunkNamer() {
  let names
  return (id, graph) => {
    names ??= nameAll(graph)
    return names.get(id)
  }
}

function nameAll(graph) {
  const starts = STARTS.map((path) => resolve(path))
  const needed = [...reached(starts, graph, ['importedIds'])].filter((id) => !starts.includes(id))
  const sdk = reached([resolve('src/lib/index.ts')], graph, ['importedIds', 'dynamicallyImportedIds'])
  return new Map(needed.map((id) => [id, sdk.has(id) ? 'library' : 'cli']))
}

/** The modules, and all that they lead to through those kinds of import. */
function reached(ids, graph, kinds) {
  const found = new Set(ids)
  for (const id of found) {
    for (const next of kinds.flatMap((kind) => graph.getModuleInfo(id)?.[kind] ?? [])) found.add(next)
  }
  return found
}

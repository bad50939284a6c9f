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
  const needed = [...importedBy(starts, graph)].filter((id) => !starts.includes(id))
  const isOurLibrary = (id) => id.startsWith(resolve('src/lib')) && !id.startsWith(resolve('src/lib/cli/'))
  const library = importedBy(needed.filter(isOurLibrary), graph)
  return new Map(needed.map((id) => [id, library.has(id) ? 'library' : 'cli']))
}

/** The modules, and all that they import statically. */
function importedBy(ids, graph) {
  const found = new Set(ids)
  for (const id of found) for (const next of graph.getModuleInfo(id)?.importedIds ?? []) found.add(next)
  return found
}

import { randomBytes } from 'node:crypto'
import { basename } from 'node:path'
import { FileError } from '../config/yaml/problems.js'
import { parseYamlFile, type YamlFile } from '../config/yaml/read.js'
import { Template, type TemplateValues } from '../config/yaml/template.js'
import { buildTree, plainValue } from '../config/yaml/tree.js'
import { readTextFile } from '../input/text.js'
import { asWritten, holdsJson, standInFor } from './captures.js'
import { mapScalars, numberAsSpelled } from './exact.js'
import { type ScenarioSections, scenarioSchema } from './format/scenario.js'
import { findMistakes } from './mistakes.js'

/** A scenario file, read for one run. */
export interface Scenario extends YamlFile<ScenarioSections> {
  name: string
  /** Its `{{run_id}}`: fit for a topic token, a group and a key. */
  runId: string
}

/** Throws one `FileError` with all the mistakes that show without running it. */
export async function loadScenario(path: string, { vars, env }: TemplateValues): Promise<Scenario> {
  const text = await readTextFile(path, 'scenario')
  const runId = vars?.run_id ?? `r${randomBytes(6).toString('hex')}`
  const known = { ...vars, run_id: runId }
  const names = capturedNames(text, path, { vars: known, env })
  const standIns = Object.fromEntries(names.map((name) => [name, standInFor(name)]))
  const file = parseYamlFile(text, path, { schema: scenarioSchema, vars: { ...standIns, ...known }, env })
  const value = mapScalars(file.value, (scalar, keys) =>
    typeof scalar === 'number' && holdsJson(keys) ? numberAsSpelled(file.spellingAt(keys), scalar) : scalar,
  ) as ScenarioSections
  const scenario = { ...file, value, runId, name: value.name ?? basename(path) }
  const mistakes = await findMistakes(scenario, Object.keys(known))
  if (mistakes.length === 0) return scenario
  throw new FileError(
    path,
    mistakes.map((mistake) => ({
      ...mistake,
      line: file.lineOf(mistake.path),
      path: mistake.path.map((key) => (typeof key === 'string' ? asWritten(key) : key)),
    })),
  )
}

/** A first reading, which puts up with unset tags, tells which of them get their value at run time. */
function capturedNames(text: string, path: string, values: TemplateValues): string[] {
  if (!text.includes('capture')) return []
  const names: string[] = []
  mapScalars(plainValue(buildTree(new Template(text, path, values), path).root), (_, keys) => {
    if (keys.at(-2) === 'capture' && !holdsJson(keys)) names.push(String(keys.at(-1)))
  })
  return names
}

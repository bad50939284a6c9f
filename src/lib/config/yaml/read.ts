// This folder loads yaml and mustache, and its callers load zod: reach them all through `import()`.
import type { z } from 'zod'
import { readTextFile } from '../../input/text.js'
import { pathFrom } from '../paths.js'
import { FileError, type KeyPath, type Problem } from './problems.js'
import { Template, type TemplateValues } from './template.js'
import { buildTree, entryAt, lineAt } from './tree.js'
import { validate } from './validate.js'

export interface YamlOptions<Value> extends TemplateValues {
  /** Use strict objects, so that a misspelt key is a mistake. A custom issue may carry `params: { hint }`. */
  schema: z.ZodType<Value>
}

/** A file that has passed its schema, and that can still say where each value came from. */
export interface YamlFile<Value> {
  /** As it was given. */
  path: string
  value: Value
  /** The line of a key, or of the nearest part of its path that the file has. */
  lineOf(path: KeyPath): number
  /** The template tags, as written, that made a value. */
  tagsAt(path: KeyPath): readonly string[]
  /** A scalar as it was spelled, which for a long number says more than its value. */
  spellingAt(path: KeyPath): string
  /** A path written in the file, made absolute: it is relative to the file. */
  resolve(path: string): string
  /** The error for mistakes that the schema could not see. */
  error(problems: readonly Omit<Problem, 'line'>[]): FileError
}

/** Reads templated YAML. Throws one `FileError` with all its mistakes. `what` names it: `config file`. */
export async function readYamlFile<Value>(
  path: string,
  what: string,
  options: YamlOptions<Value>,
): Promise<YamlFile<Value>> {
  return parseYamlFile(await readTextFile(path, what), path, options)
}

export function parseYamlFile<Value>(
  text: string,
  path: string,
  options: YamlOptions<Value>,
): YamlFile<Value> {
  const { root, problems } = buildTree(new Template(text, path, options), path)
  const result = validate(root, options.schema)
  if (result.problems || problems.length > 0)
    throw new FileError(path, [...problems, ...(result.problems ?? [])])
  return {
    path,
    value: result.value,
    lineOf: (keys) => lineAt(root, keys),
    tagsAt: (keys) => entryAt(root, keys)?.tags ?? [],
    spellingAt: (keys) => entryAt(root, keys)?.text ?? '',
    resolve: (written) => pathFrom(path, written),
    error: (found) =>
      new FileError(
        path,
        found.map((problem) => ({ ...problem, line: lineAt(root, problem.path) })),
      ),
  }
}

import { isDeepStrictEqual } from 'node:util'
import { formatPath } from '../config/yaml/problems.js'
import type { Schema, StandardIssue, StandardResult } from '../schema/types.js'

/** The value with its defaults, or a sentence for each field that is wrong. */
export type Checked = { value: unknown; problems?: undefined } | { problems: string[] }
export type Validator = (value: unknown) => Checked | Promise<Checked>

export async function validatorFor(schema: Schema, name: string): Promise<Validator> {
  const standard = schema['~standard']
  if (!standard) return (await import('./json-validator.js')).jsonValidator(schema, name)
  return (value) => {
    const result = standard.validate(value)
    return result instanceof Promise ? result.then(toChecked) : toChecked(result)
  }
}

/**
 * The schema's output, so that defaults reach other languages. Receivers run the schema again, though, so where
 * a second run would refuse or change that output, as after a transform, the input is what is sent.
 */
export async function valueToSend(
  validator: Validator,
  input: unknown,
  accept: (checked: Checked) => unknown,
): Promise<unknown> {
  const output = accept(await validator(input))
  if (isDeepStrictEqual(output, input)) return input
  try {
    const again = await validator(output)
    return !again.problems && isDeepStrictEqual(again.value, output) ? output : input
  } catch {
    return input
  }
}

function toChecked(result: StandardResult<unknown>): Checked {
  return result.issues ? { problems: result.issues.map(describe) } : result
}

function describe({ path = [], message }: StandardIssue): string {
  const keys = Array.from(path, (step) => (typeof step === 'object' ? step.key : step))
  return `${formatPath(['data', ...keys])}: ${message}`
}

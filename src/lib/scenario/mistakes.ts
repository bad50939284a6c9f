// What is wrong with a scenario that its schema cannot see, found before anything starts.
import { existsSync } from 'node:fs'
import type { KeyPath, Problem } from '../config/yaml/problems.js'
import { HiveError } from '../errors.js'
import { compileQuery } from '../message/where.js'
import { capturesIn } from './captures.js'
import { compileConditions } from './conditions.js'
import { mapScalars } from './exact.js'
import type { Conditions } from './format/parts.js'
import { kindOf, replayOf, runOf, type Step } from './format/steps.js'
import type { Scenario } from './load.js'

type Mistake = Omit<Problem, 'line'>
/** Any part of a step or stub that may have conditions or captures, with its place. */
type Part = [KeyPath, Conditions & { capture?: Record<string, string> | undefined }]

/** `vars` are the names that have a value from the start. */
export async function findMistakes(scenario: Scenario, vars: readonly string[]): Promise<Mistake[]> {
  const { steps, stubs = [], ...setting } = scenario.value
  const mistakes = misuses(setting, [], new Set())
  const parts: Part[] = []

  for (const [index, stub] of stubs.entries()) {
    const { topic, when, capture, ...answer } = stub
    const at = ['stubs', index]
    mistakes.push(...misuses({ topic, when, capture }, at, new Set()))
    mistakes.push(...misuses(answer, at, new Set(Object.keys(capture ?? {}))))
    parts.push([at, { capture }], [[...at, 'when'], when ?? {}])
  }
  const captured = new Set<string>()
  for (const [index, step] of steps.entries()) {
    const at = ['steps', index, kindOf(step)]
    mistakes.push(...misuses(step, ['steps', index], captured), ...stepMistakes(step, at, scenario))
    for (const part of partsOf(step, at)) {
      parts.push(part)
      for (const name of Object.keys(part[1].capture ?? {})) captured.add(name)
    }
  }
  for (const part of parts) mistakes.push(...(await partMistakes(part, vars, scenario)))

  if (!steps.some(checksSomething)) {
    const hint =
      'Add an expect, expect_none, expect_dead_letter, request or run step, or a kv step that expects.'
    mistakes.push({ path: ['steps'], message: 'no step checks anything', hint })
  }
  return mistakes
}

function checksSomething({ publish, replay, kv }: Step): boolean {
  return !(publish ?? replay ?? kv?.put ?? kv?.delete)
}

/** Captured values that are used before they exist, and numbers that JSON lacks. */
function misuses(value: unknown, at: KeyPath, captured: ReadonlySet<string>): Mistake[] {
  const mistakes: Mistake[] = []
  const check = <Scalar>(scalar: Scalar, keys: KeyPath): Scalar => {
    const path = [...at, ...keys]
    for (const name of typeof scalar === 'string' ? capturesIn(scalar) : []) {
      const hint = "A step has what earlier steps captured, and a stub's answer has what that stub captured."
      if (!captured.has(name)) mistakes.push({ path, message: `{{${name}}} is not captured yet`, hint })
    }
    if (typeof scalar === 'number' && !Number.isFinite(scalar)) {
      mistakes.push({ path, message: 'is not a number that JSON can hold', hint: 'Put it in quotes.' })
    }
    return scalar
  }
  mapScalars(value, check, check)
  return mistakes
}

function* stepMistakes(step: Step, path: KeyPath, scenario: Scenario): Generator<Mistake> {
  const command = step.run && runOf(step.run).command
  if (typeof command === 'string' && !isFixed(command)) {
    const hint = 'Write the command as a list of words, or pass the value in env.'
    yield { path, message: 'a shell would run what a captured value holds', hint }
  }
  const recording = step.replay && replayOf(step.replay).file
  // An earlier command may be what writes it.
  const mayAppear = scenario.value.steps.slice(0, Number(path[1])).some(({ run }) => run)
  if (recording && isFixed(recording) && !mayAppear && !existsSync(scenario.resolve(recording))) {
    yield {
      path,
      message: 'there is no such recording',
      hint: 'Give its path from the folder of the scenario.',
    }
  }
  if (!isFixed(step.expect_dead_letter?.group)) {
    const message = 'cannot be a captured value, since the group is watched from the start'
    yield { path: [...path, 'group'], message, hint: 'Use a name, a --var or {{run_id}}.' }
  }
  if (step.kv?.capture && !step.kv.expect) {
    yield { path: [...path, 'capture'], message: 'has no value to look at', hint: 'Add expect: {}.' }
  }
}

function* partsOf(step: Step, at: KeyPath): Generator<Part> {
  const { expect, expect_none, expect_dead_letter, request, kv, run, replay } = step
  const watched = expect ?? expect_none ?? expect_dead_letter
  if (watched) yield [at, watched]
  for (const [index, entry] of (expect?.in_order ?? []).entries()) yield [[...at, 'in_order', index], entry]
  const asking = request ?? kv
  if (asking) yield [at, { capture: asking.capture }]
  if (asking?.expect) yield [[...at, 'expect'], asking.expect]
  if (replay) yield [at, { where: replayOf(replay).where }]
  if (!run) return
  const { capture, ...checks } = runOf(run)
  yield [at, { capture }]
  for (const stream of ['stdout', 'stderr'] as const) {
    if (typeof checks[stream] === 'object') yield [[...at, stream], checks[stream]]
  }
}

async function partMistakes(
  [at, part]: Part,
  vars: readonly string[],
  scenario: Scenario,
): Promise<Mistake[]> {
  const mistakes: Mistake[] = []
  const compile = async (path: KeyPath, source: unknown, compiled: () => Promise<unknown>): Promise<void> => {
    try {
      if (source !== undefined && isFixed(source)) await compiled()
    } catch (error) {
      if (!(error instanceof HiveError)) throw error
      mistakes.push({ path, message: error.message, hint: error.hint })
    }
  }
  for (const key of ['where', 'matches', 'schema'] as const) {
    await compile([...at, key], part[key], () => compileConditions({ [key]: part[key] }, scenario))
  }
  for (const [name, expression] of Object.entries(part.capture ?? {})) {
    const path = [...at, 'capture', name]
    if (vars.includes(name))
      mistakes.push({ path, message: 'is already a variable', hint: 'Choose another name.' })
    await compile(path, expression, () => compileQuery(expression))
  }
  return mistakes
}

function isFixed(value: unknown): boolean {
  return capturesIn(JSON.stringify(value ?? '')).length === 0
}

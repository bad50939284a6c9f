import type { Bus } from './bus.js'
import type { Target } from './declarations.js'

/**
 * Wraps a function so that each call that succeeds publishes an event, and resolves once that is sent. The
 * event's data is the function's result, or what `toData` makes of the result and the arguments.
 */
export function publishAfter<Args extends unknown[], Result extends Input, Input = unknown>(
  bus: Bus,
  target: Target<Input, unknown>,
  action: (...args: Args) => Result | Promise<Result>,
): (...args: Args) => Promise<Result>
export function publishAfter<Args extends unknown[], Result, Input = unknown>(
  bus: Bus,
  target: Target<Input, unknown>,
  action: (...args: Args) => Result | Promise<Result>,
  toData: (result: Result, ...args: Args) => NoInfer<Input>,
): (...args: Args) => Promise<Result>
export function publishAfter(
  bus: Bus,
  target: Target,
  action: (...args: unknown[]) => unknown,
  toData = (result: unknown, ..._args: unknown[]): unknown => result,
): (...args: unknown[]) => Promise<unknown> {
  return async function (this: unknown, ...args) {
    const result = await action.apply(this, args)
    await bus.publish(target, toData(result, ...args))
    return result
  }
}

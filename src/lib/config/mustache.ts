import Mustache from 'mustache'
import { HiveError, messageOf } from '../errors.js'

/** Mustache with no HTML escaping, where an unset name is an error. */
export function compileTemplate(template: string): (values: object) => string {
  if (!template.includes('{{')) return () => template
  // A writer of its own, because the shared one caches every template for good.
  const writer = new StrictWriter()
  try {
    writer.parse(template)
  } catch (cause) {
    throw new HiveError('input', `the template is malformed: ${messageOf(cause)}`, {
      hint: 'Close every {{tag}} and {{#section}}.',
    })
  }
  return (values) => writer.render(template, values)
}

export function howToSet(name: string): string {
  return name.startsWith('env.') ? `Set the variable ${name.slice(4)}.` : `Give it with --var ${name}=VALUE.`
}

class StrictWriter extends Mustache.Writer {
  override escapedValue(token: string[], context: Mustache.Context): string {
    return this.unescapedValue(token, context)
  }

  override unescapedValue([, name = '']: string[], context: Mustache.Context): string {
    const value: unknown = context.lookup(name)
    if (value === undefined || value === null) {
      throw new HiveError('input', `the template's {{${name}}} is not set`, { hint: howToSet(name) })
    }
    return typeof value === 'object' ? JSON.stringify(value) : String(value)
  }
}

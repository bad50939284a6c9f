export type JsonObject = Record<string, unknown>

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function withoutKey(data: unknown, key: string | undefined): unknown {
  if (key === undefined || !isObject(data) || !Object.hasOwn(data, key)) return data
  const { [key]: _own, ...rest } = data
  return rest
}

export function mapValues(object: JsonObject, change: (value: unknown, key: string) => unknown): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]))
}

/** The same object without its undefined values, which in a spread would hide weaker ones. */
export function defined<Values extends object>(
  values: Values,
): { [Key in keyof Values]?: NonNullable<Values[Key]> } {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as object
}

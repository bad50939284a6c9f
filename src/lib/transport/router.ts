import type { TopicPattern } from '../message/topic.js'

export interface Route {
  pattern: TopicPattern
  group?: string | undefined
}

/** Decides who gets a live message, for the brokers that run in this process. */
export class Router<R extends Route> {
  readonly #literal = new Map<string, Set<R>>()
  readonly #wild = new Set<R>()

  add(route: R): void {
    const { isLiteral, text } = route.pattern
    if (isLiteral) this.#literal.set(text, (this.#literal.get(text) ?? new Set<R>()).add(route))
    else this.#wild.add(route)
  }

  remove(route: R): void {
    const { text } = route.pattern
    this.#wild.delete(route)
    this.#literal.get(text)?.delete(route)
    if (this.#literal.get(text)?.size === 0) this.#literal.delete(text)
  }

  /** Every matching route outside a group, and one member of each group, picked at random. */
  match(topic: string): R[] {
    const matched = [...(this.#literal.get(topic) ?? [])]
    for (const route of this.#wild) if (route.pattern.matches(topic)) matched.push(route)
    if (matched.every((route) => route.group === undefined)) return matched

    const chosen: R[] = []
    const groups = new Map<string, R[]>()
    for (const route of matched) {
      if (route.group === undefined) chosen.push(route)
      else groups.set(route.group, [...(groups.get(route.group) ?? []), route])
    }
    for (const members of groups.values())
      chosen.push(members[Math.floor(Math.random() * members.length)] as R)
    return chosen
  }
}

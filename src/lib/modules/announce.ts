// How `hivectl events` learns what a module declares, exported or not. With no listener it costs nothing.
import type { HookEvent } from '../hooks/types.js'
import type { EventDeclaration } from '../sdk/declarations.js'

export type Announcement =
  /** An API renames its events, so each of its own `replaces` another. */
  | { kind: 'event'; event: EventDeclaration; replaces?: EventDeclaration }
  | { kind: 'hook'; event: HookEvent }
  /** A set of hooks, whose plugins may declare more. */
  | { kind: 'plugins'; load(): Promise<void> }

let listener: ((announcement: Announcement) => void) | undefined

export function announce(announcement: Announcement): void {
  listener?.(announcement)
}

export function hearAnnouncements(hear: (announcement: Announcement) => void): void {
  listener = hear
}

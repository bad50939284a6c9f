// How streams and their groups are doing, as `Admin.activity` tells it. Times are epoch milliseconds.

export interface Activity {
  streams: StreamActivity[]
  groups: GroupActivity[]
}

export interface StreamActivity {
  name: string
  /** The wire topics that it captures. */
  topics: string[]
  messages: number
  /** Unknown, like `lastTime`, when only part of the stream was counted. */
  bytes: number | undefined
  lastTime: number | undefined
}

/** A group together with what hivectl keeps for it. No message is in two of pending, unacked and delayed. */
export interface GroupActivity {
  stream: string
  /** As the broker knows it, and as `Store.deadLetters` takes it. */
  name: string
  /** The wire topics that it takes. */
  topics: string[]
  /** Due, and with no member: new, handed back or redriven. */
  pending: number
  unacked: number
  /** Put aside until a later time. */
  delayed: number
  /** Unfinished, and given out more than once. */
  redelivered: number
  deadLetters: number
  /** When the oldest unfinished message was due. Infinity with none, and undefined when this login may not look. */
  dueSince: number | undefined
  /** The broker gives out no more while this many are unacknowledged. */
  maxUnacked: number | undefined
}

/** The numbers of a group that has nothing to do. */
export const IDLE = {
  pending: 0,
  unacked: 0,
  delayed: 0,
  redelivered: 0,
  deadLetters: 0,
  dueSince: Infinity,
  maxUnacked: undefined,
} satisfies Partial<GroupActivity>

export interface PageRequest {
  /** Only messages older than the one with this sequence. */
  before?: string | undefined
  limit: number
}

import type { TransportNotice } from '../transport/transport.js'

/** Something that the user should hear of, though no call failed. */
export type Notice =
  | TransportNotice
  /** A message that did not open, decode or match its schema. */
  | { type: 'dropped'; topic: string; reason: string }
  /** Live messages that were discarded because their reader fell too far behind. */
  | { type: 'overflow'; count: number }

export type NoticeListener = (notice: Notice) => void

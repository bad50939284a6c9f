import type { MessageHeaders } from './headers.js'

/** A message as it travels: wrapped by its dialect, sealed, and under its tenant's prefix. */
export interface WireMessage {
  topic: string
  payload: Uint8Array
  headers?: MessageHeaders | undefined
  /** Where the sender waits for an answer. */
  replyTo?: string | undefined
}

/** A wire message as a broker hands it over. */
export interface ReceivedMessage extends WireMessage {
  /** Epoch milliseconds: when the broker stored it, or else when it arrived. */
  time: number
  /** Its place in a stream. Only stored messages have one. */
  seq?: string | undefined
}

/** A message as its sender means it, before dialect, seal and tenant. */
export interface PlainMessage {
  topic: string
  payload: Uint8Array
  headers?: MessageHeaders | undefined
  /** The fields of a dialect's envelope. */
  meta?: Record<string, unknown> | undefined
}

/** A received message, opened and decoded. */
export interface OpenedMessage extends PlainMessage {
  time: number
  seq?: string | undefined
  /** The same message as it travelled. */
  wire: ReceivedMessage
}

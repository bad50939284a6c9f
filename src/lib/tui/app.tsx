import { isDeepStrictEqual } from 'node:util'
import { Box, type Instance, type Key, render, Text, Transform, useInput } from 'ink'
import { type ReactNode, useCallback, useEffect, useState } from 'react'
import { bottomLines, topLines } from './chrome.js'
import type { Screen } from './screen.js'
import type { Terminal } from './terminal.js'
import { clip } from './text.js'
import type { Size } from './view.js'

/** Traffic never causes a redraw: the screen looks at the numbers this often, and after each key. */
const REDRAW_EVERY = 250

const [TOP_LINES, BOTTOM_LINES] = [3, 2]

const NAMED_KEYS: [keyof Key, string][] = [
  ['upArrow', 'up'],
  ['downArrow', 'down'],
  ['leftArrow', 'left'],
  ['rightArrow', 'right'],
  ['pageUp', 'pageup'],
  ['pageDown', 'pagedown'],
  ['home', 'home'],
  ['end', 'end'],
  ['return', 'enter'],
  ['escape', 'esc'],
  ['backspace', 'backspace'],
  ['delete', 'backspace'],
]
const CONTROL_KEYS: Record<string, string> = {
  '\r': 'enter',
  '\n': 'enter',
  '\t': 'tab',
  '\b': 'backspace',
  '\x7f': 'backspace',
  '\x03': 'ctrl-c',
  '\x15': 'ctrl-u',
}

export function mount(screen: Screen, terminal: Terminal): Instance {
  return render(<App screen={screen} terminal={terminal} />, {
    stdout: terminal as unknown as NodeJS.WriteStream,
    // Makes ink hand over each frame whole, and at once.
    debug: true,
    exitOnCtrlC: false,
    patchConsole: false,
    isScreenReaderEnabled: false,
  })
}

interface Frame extends Size {
  top: string[]
  body: string[]
  bottom: string[]
}

function App({ screen, terminal }: { screen: Screen; terminal: Terminal }): ReactNode {
  const [frame, setFrame] = useState(() => frameOf(screen, terminal))
  // Ink takes far longer to draw a frame than a view takes to write it, so one that is the same is skipped.
  const redraw = useCallback(() => {
    const next = frameOf(screen, terminal)
    setFrame((shown) => (isDeepStrictEqual(shown, next) ? shown : next))
  }, [screen, terminal])
  useInput((input, key) => {
    for (const name of keysIn(input, key)) {
      screen.press(name)
      // The next key acts on the rows that a view has laid out. Text pasted into a prompt is drawn once.
      if (!screen.prompt) redraw()
    }
    if (screen.prompt) redraw()
  })
  useEffect(() => {
    const timer = setInterval(redraw, REDRAW_EVERY)
    screen.redraw = redraw
    // A resize clears the terminal, even one that ends at the same size.
    terminal.on('resize', () => setFrame(frameOf(screen, terminal)))
    return () => clearInterval(timer)
  }, [screen, terminal, redraw])

  const { width, height } = frame
  return (
    <Box flexDirection="column" width={width}>
      <Lines lines={frame.top} width={width} height={TOP_LINES} />
      <Lines lines={frame.body} width={width} height={height} />
      <Lines lines={frame.bottom} width={width} height={BOTTOM_LINES} />
    </Box>
  )
}

function frameOf(screen: Screen, { columns: width, rows }: Terminal): Frame {
  const height = Math.max(rows - TOP_LINES - BOTTOM_LINES, 1)
  // The body first: the title and the footer tell of the rows that it has just read.
  const body = screen.view.render({ width, height })
  return { width, height, body, top: topLines(screen, width), bottom: bottomLines(screen, width) }
}

/** Ink remembers the size of every text for good, so ever-changing text goes in after it has measured. */
function Lines({ lines, width, height }: { lines: string[]; width: number; height: number }): ReactNode {
  return (
    <Box height={height} flexShrink={0}>
      <Transform transform={(_blank, row) => clip(lines[row] ?? '', width)}>
        <Text>{' \n'.repeat(height).slice(0, -1)}</Text>
      </Transform>
    </Box>
  )
}

/** Keys that are typed quickly, or pasted, come as one input. Esc and a key then look like Alt and that key. */
function keysIn(input: string, key: Key): string[] {
  const named = NAMED_KEYS.find(([flag]) => key[flag])
  if (named) return [named[1]]
  if (key.tab) return [key.shift ? 'shift-tab' : 'tab']
  if (key.ctrl) return [`ctrl-${input}`]
  const typed = Array.from(input, (character) => CONTROL_KEYS[character] ?? character)
  return key.meta ? ['esc', ...typed] : typed
}

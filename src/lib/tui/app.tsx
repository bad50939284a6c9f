import { Box, type Instance, type Key, render, Text, Transform, useInput } from 'ink'
import { type ReactNode, useEffect, useReducer } from 'react'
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

function App({ screen, terminal }: { screen: Screen; terminal: Terminal }): ReactNode {
  const [, redraw] = useReducer((frames: number) => frames + 1, 0)
  useInput((input, key) => {
    for (const name of keysIn(input, key)) {
      screen.press(name)
      // The next key may come before the next frame, and acts on the rows that a view has laid out.
      if (!screen.prompt) screen.view.render(bodySize(terminal))
    }
    redraw()
  })
  useEffect(() => {
    const timer = setInterval(redraw, REDRAW_EVERY)
    screen.redraw = redraw
    terminal.on('resize', redraw)
    return () => clearInterval(timer)
  }, [screen, terminal])

  const { width, height } = bodySize(terminal)
  // The body first: the title and the footer tell of the rows that it has just read.
  const body = screen.view.render({ width, height })
  return (
    <Box flexDirection="column" width={width}>
      <Lines lines={topLines(screen, width)} width={width} height={TOP_LINES} />
      <Lines lines={body} width={width} height={height} />
      <Lines lines={bottomLines(screen, width)} width={width} height={BOTTOM_LINES} />
    </Box>
  )
}

function bodySize({ columns, rows }: Terminal): Size {
  return { width: columns, height: Math.max(rows - TOP_LINES - BOTTOM_LINES, 1) }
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

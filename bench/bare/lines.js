/** Stdin's lines as Buffers, a list for each chunk. */
export async function* linesOfStdin() {
  let rest = Buffer.alloc(0)
  for await (const chunk of process.stdin) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk
    const lines = []
    let start = 0
    for (let end = bytes.indexOf(10); end !== -1; end = bytes.indexOf(10, start)) {
      lines.push(bytes.subarray(start, end))
      start = end + 1
    }
    rest = bytes.subarray(start)
    yield lines
  }
}

// A search as a test. The user's closures live in this process, so it serves them, and the checker connects.
import { spawn } from 'node:child_process'
import { generateKeySync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { cannotStart, findBinary } from './binary.js'
import { setMoment } from './clock.js'
import { Misuse } from './errors.js'
import { callTimeoutOf, flagsOf, flagsOfTest } from './flags.js'
import { Guard } from './guard.js'
import { Session, linesOf } from './session.js'
import { Subject } from './subject.js'

/** @import { Options, Test, Type } from './index.js' */
/** @import { Socket } from 'node:net' */

// With --estimate or --help, the checker exits 0 and has checked nothing.
const saysPass = /^PASS |^ {2}"verdict": "pass"/m

/** @type {(command: string, test: Test, type: Type, options?: Options) => Promise<string>} */
export async function runAsTest (command, test, type, options = {}) {
  const flags = flagsOf({ ...flagsOfTest(test), workers: 1, ...options })
  const subject = new Subject(type)
  const binary = findBinary()
  let running = true
  // Unlike node:test, Vitest passes a test that leaves a promise behind.
  Object(test).onTestFinished?.(() => {
    if (running) throw new Misuse(`the test ended before ${command} did: return or await it, and give the test enough time`)
  })
  // Not by randomBytes, which repeats while another test's type has the clock.
  const token = generateKeySync('hmac', { length: 128 }).export().toString('hex')
  const server = createServer({ noDelay: true }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address())
  const guard = new Guard(callTimeoutOf(options))
  const fault = new AbortController()
  /** @type {Set<Socket>} */
  const sockets = new Set()
  server.on('connection', (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)))
    const session = new Session(subject)
    converse(socket, token, (line) => guard.run(() => session.answer(line)).catch((error) => fault.abort(error)))
  })
  try {
    const signals = test.signal ? [fault.signal, test.signal] : [fault.signal]
    const { ending, verdict, remarks } = await runChecker(binary, [command, `port:${port}`, ...flags], token, signals)
    if (ending === 0 && saysPass.test(verdict)) {
      if ('diagnostic' in test) test.diagnostic?.(verdict.split('\n')[0])
      return verdict
    }
    const error = new Error(`crdtcheck ${command} did not pass\n\n${verdict || remarks || `it ended with ${ending}`}`)
    Error.captureStackTrace(error, runAsTest)
    throw error
  } finally {
    running = false
    server.close()
    for (const socket of sockets) socket.destroy()
    setMoment(undefined)
    await guard.close()
  }
}

/**
 * Runs the checker to its end. Any of the signals kills it, and gives the reason to reject with.
 * @type {(binary: string, args: string[], token: string, signals: AbortSignal[]) => Promise<{ ending: unknown, verdict: string, remarks: string }>}
 */
async function runChecker (binary, args, token, signals) {
  for (const signal of signals) signal.throwIfAborted()
  const checker = spawn(binary, args, { env: { ...process.env, CRDTCHECK_TOKEN: token }, stdio: ['ignore', 'pipe', 'pipe'] })
  const kill = () => checker.kill('SIGKILL')
  for (const signal of signals) signal.addEventListener('abort', kill)
  let verdict = ''
  let remarks = ''
  checker.stdout.setEncoding('utf8').on('data', (text) => { verdict += text })
  checker.stderr.setEncoding('utf8').on('data', (text) => {
    remarks += text
    process.stderr.write(text)
  })
  const [code, killedBy] = await once(checker, 'close')
    .catch((error) => { throw cannotStart(binary, error) })
    .finally(() => signals.forEach((signal) => signal.removeEventListener('abort', kill)))
  for (const signal of signals) signal.throwIfAborted()
  return { ending: code ?? killedBy, verdict, remarks }
}

/** @type {(socket: Socket, token: string, answer: (line: string) => Promise<string | void>) => Promise<void>} */
async function converse (socket, token, answer) {
  let known = false
  try {
    for await (const line of linesOf(socket)) {
      known ||= line.includes(`"${token}"`)
      if (!known) return
      socket.write(await answer(line) ?? '')
    }
  } catch {
    // The checker may hang up at any time, and says why itself.
  }
}

// A search as a test. The user's closures live in this process, so it serves them, and the checker connects.
import { spawn } from 'node:child_process'
import { generateKeySync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { cannotStart, findBinary } from './binary.js'
import { setMoment } from './clock.js'
import { callTimeoutOf, flagsOf, flagsOfTest } from './flags.js'
import { Guard } from './guard.js'
import { Session, linesOf } from './session.js'
import { Subject } from './subject.js'

/** @import { Options, Test, Type } from './index.js' */
/** @import { Socket } from 'node:net' */

/** @type {(command: string, test: Test, type: Type, options?: Options) => Promise<string>} */
export async function runAsTest (command, test, type, options = {}) {
  const flags = flagsOf({ ...flagsOfTest(test), workers: 1, ...options })
  const subject = new Subject(type)
  const binary = findBinary()
  test.signal?.throwIfAborted()
  // Not by randomBytes, which repeats while another test's type has the clock.
  const token = generateKeySync('hmac', { length: 128 }).export().toString('hex')
  const server = createServer({ noDelay: true }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address())
  const guard = new Guard(callTimeoutOf(options))
  const checker = spawn(binary, [command, `port:${port}`, ...flags], { env: { ...process.env, CRDTCHECK_TOKEN: token }, stdio: ['ignore', 'pipe', 'pipe'] })

  /** @type {unknown} */
  let fault
  /** @type {(error: unknown) => void} */
  const abandon = (error) => {
    fault ??= error
    checker.kill('SIGKILL')
  }
  const onAbort = () => abandon(test.signal?.reason)
  test.signal?.addEventListener('abort', onAbort)
  checker.on('error', (error) => abandon(cannotStart(binary, error)))
  /** @type {Set<Socket>} */
  const sockets = new Set()
  server.on('connection', (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)))
    const session = new Session(subject)
    converse(socket, token, (line) => guard.run(() => session.answer(line)).catch(abandon))
  })

  let verdict = ''
  let remarks = ''
  checker.stdout.setEncoding('utf8').on('data', (text) => { verdict += text })
  checker.stderr.setEncoding('utf8').on('data', (text) => {
    remarks += text
    process.stderr.write(text)
  })
  const ending = await new Promise((resolve) => checker.on('close', (code, signal) => resolve(code ?? signal)))
  const failure = fault // closing rejects a call that is still under way
  test.signal?.removeEventListener('abort', onAbort)
  server.close()
  for (const socket of sockets) socket.destroy()
  setMoment(undefined)
  await guard.close()
  if (failure) throw failure
  if (ending === 0) {
    if ('diagnostic' in test) test.diagnostic?.(verdict.split('\n')[0])
    return verdict
  }
  const error = new Error(`crdtcheck ${command} did not pass\n\n${verdict || remarks || `it ended with ${ending}`}`)
  Error.captureStackTrace(error, runAsTest)
  throw error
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

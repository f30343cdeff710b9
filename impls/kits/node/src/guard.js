// In a test, the user's functions run in the runner's own process. This keeps them from hanging or flooding it.
import { Worker } from 'node:worker_threads'
import { Misuse } from './errors.js'
import { callWithin } from './inspector.js'

const mostPrints = 100

// Past its first await, nothing can stop a function but the end of its process. The count is odd during a task.
const watchdog = `
  const { workerData: { count, limit, message } } = require('node:worker_threads')
  let last = 0
  setInterval(() => {
    const now = Atomics.load(count, 0)
    if (now % 2 && now === last) {
      require('node:fs').writeSync(2, message + '\\n')
      process.kill(process.pid, 'SIGKILL')
    }
    last = now
  }, limit)`

/** @type {Promise<unknown>} The clock is the whole process's, so tasks take turns, those of concurrent tests too. */
let turn = Promise.resolve()

export class Guard {
  #count = new Int32Array(new SharedArrayBuffer(4))
  #prints = 0
  #closing = new AbortController()
  #watchdog
  #limit
  #message

  /** @param {number} limit the checker's wait for an answer in milliseconds */
  constructor (limit) {
    this.#limit = limit
    this.#message = `a function of the type did not return within ${limit / 1000}s. If it is only slow, raise the option callTimeout`
    const workerData = { count: this.#count, limit: 2 * limit + 1000, message: `crdtcheck: ${this.#message}` }
    this.#watchdog = new Worker(watchdog, { eval: true, execArgv: [], workerData })
  }

  /** @type {(work: () => Promise<string>) => Promise<string>} */
  run (work) {
    const { signal } = this.#closing
    const result = turn.then(() => new Promise((resolve, reject) => {
      signal.throwIfAborted()
      signal.onabort = reject // a promise that never settles must not keep the turn
      Atomics.add(this.#count, 0, 1)
      this.#start(work).then(resolve, reject).finally(() => Atomics.add(this.#count, 0, 1))
    }))
    turn = result.catch(() => {})
    return result
  }

  /** @type {(work: () => Promise<string>) => Promise<string>} */
  #start (work) {
    const restore = this.#limitPrints()
    const result = callWithin(this.#limit, work)
    restore()
    return result ?? Promise.reject(new Misuse(this.#message))
  }

  /** @returns {() => void} */
  #limitPrints () {
    /** @type {[any, string][]} Vitest has a console of its own */
    const printers = [[process.stdout, 'write'], [process.stderr, 'write'], [console, 'log'], [console, 'info'], [console, 'debug'], [console, 'warn'], [console, 'error']]
    const originals = printers.map(([owner, name]) => owner[name])
    const restore = () => printers.forEach(([owner, name], i) => { owner[name] = originals[i] })
    printers.forEach(([owner, name], i) => {
      owner[name] = (/** @type {unknown[]} */ ...args) => {
        if (this.#prints++ < mostPrints) return originals[i].apply(owner, args)
        if (this.#prints === mostPrints + 1) originals[1].call(process.stderr, 'crdtcheck: the type prints a lot; the rest is left out\n')
        return name === 'write' && originals[i].call(owner, '', ...args.slice(1)) // its callback may be awaited
      }
    })
    return restore
  }

  /** @returns {Promise<unknown>} */
  close () {
    this.#closing.abort()
    return this.#watchdog.terminate()
  }
}

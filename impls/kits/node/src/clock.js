// The checker's clock and repeatable random numbers. A library may keep a reference to any of these functions when it
// is imported, so they are wrapped as soon as this package is. Outside a call with `clock` they do as they always did.
import crypto from 'node:crypto'
import { syncBuiltinESMExports } from 'node:module'

const epoch = Date.UTC(2030, 0, 1)
const tick = 1000 // some libraries keep whole seconds

// So many bytes fill a pool that later calls draw from. Repeating them would repeat ids within one history.
const poolBytes = 256

/**
 * @typedef {object} Moment
 * @property {number} time the checker's, or 0 outside an update
 * @property {() => string} seed asked for at the first draw
 */

/** @type {Moment | undefined} */
let moment
/** @type {string | undefined} */
let seed
let draws = 0

/** @type {(next: Moment | undefined) => void} */
export function setMoment (next) {
  moment = next
  seed = undefined
  draws = 0
}

const elapsed = () => (moment?.time ?? 0) * tick

/** @type {(size: number) => Buffer} */
function draw (size) {
  seed ??= moment?.seed()
  return crypto.createHash('shake256', { outputLength: size }).update(`${draws++} ${seed}`).digest()
}

const fraction = () => Number(draw(8).readBigUInt64BE() >> 11n) / 2 ** 53

/** @type {<T>(filled: T, bytes: Uint8Array) => T} */
function redraw (filled, bytes) {
  if (bytes.length < poolBytes) bytes.set(draw(bytes.length))
  return filled
}

/** @type {(target: any, offset?: number, size?: number) => Uint8Array} */
function bytesOf (target, offset = 0, size) {
  const width = target.BYTES_PER_ELEMENT ?? 1
  const bytes = new Uint8Array(target.buffer ?? target, target.byteOffset, target.byteLength)
  return bytes.subarray(offset * width, size === undefined ? undefined : (offset + size) * width)
}

function uuid () {
  const bytes = draw(16)
  bytes[6] = bytes[6] & 0x0f | 0x40
  bytes[8] = bytes[8] & 0x3f | 0x80
  return bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
}

/**
 * The real function runs in any case, to check the arguments and allocate. `fake` gets its result and the arguments.
 * @type {(owner: any, name: string, fake: (real: any, ...args: any[]) => unknown) => void}
 */
function wrap (owner, name, fake) {
  owner[name] = new Proxy(owner[name], {
    apply (real, self, args) {
      if (!moment) return Reflect.apply(real, self, args)
      const callback = typeof args.at(-1) === 'function' ? args.pop() : undefined
      const result = fake(Reflect.apply(name === 'randomFill' ? randomFillSync : real, self, args), ...args)
      return callback ? process.nextTick(callback, null, result) : result
    }
  })
}

const { randomFillSync } = crypto
const webCrypto = Object.getPrototypeOf(crypto.webcrypto)

wrap(Math, 'random', fraction)
wrap(crypto, 'randomBytes', (bytes) => redraw(bytes, bytes))
for (const name of ['randomFill', 'randomFillSync']) wrap(crypto, name, (filled, _, offset, size) => redraw(filled, bytesOf(filled, offset, size)))
wrap(crypto, 'randomInt', (_, first, second) => second === undefined ? Math.floor(fraction() * first) : first + Math.floor(fraction() * (second - first)))
wrap(crypto, 'randomUUID', uuid)
wrap(webCrypto, 'randomUUID', uuid)
wrap(webCrypto, 'getRandomValues', (filled) => redraw(filled, bytesOf(filled)))

wrap(Date, 'now', () => epoch + elapsed())
wrap(Object.getPrototypeOf(performance), 'now', elapsed)
wrap(process, 'uptime', () => elapsed() / 1000)
wrap(process.hrtime, 'bigint', () => BigInt(elapsed()) * 1_000_000n)
wrap(process, 'hrtime', (_, since = [0, 0]) => [elapsed() / 1000 - since[0], 0])

const { timeOrigin } = performance
Object.defineProperty(performance, 'timeOrigin', { configurable: true, get: () => moment ? epoch : timeOrigin })

globalThis.Date = Date.prototype.constructor = new Proxy(Date, {
  apply: () => String(new Date()),
  construct: (real, args, subclass) => Reflect.construct(real, moment && !args.length ? [epoch + elapsed()] : args, subclass)
})

syncBuiltinESMExports()

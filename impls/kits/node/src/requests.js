// Each request as a function of its handles, which gives the answer as JSON text or a promise of it.
import { digest } from './catalog.js'
import { setMoment } from './clock.js'
import { REFUSED } from './description.js'
import { Misuse } from './errors.js'
import { after } from './subject.js'
import { elementsText, valueText } from './value.js'

/** @import { Subject } from './subject.js' */

/** @typedef {(handle: number, from: number) => string | Promise<string>} Call */

/**
 * @typedef {object} Replica
 * @property {any} state
 * @property {string} origin the tag of its last update, or else its number
 */

const done = () => '{}'

/** @type {(one: any, other: object) => boolean} */
const looksLike = (one, other) => typeof one === 'object' && one && Object.getPrototypeOf(one) === Object.getPrototypeOf(other) &&
  Object.keys(one).sort().join() === Object.keys(other).sort().join()

/**
 * Replicas that never change would converge, and pass.
 * @type {(verb: 'merge' | 'import', type: Required<import('./index.js').Type>, state: object, source: unknown) => string | Promise<string>}
 */
const absorb = (verb, type, state, source) => after(type[verb](state, source), (result) => {
  if (result === state || !looksLike(result, state)) return done()
  throw new Misuse(`${verb} returned another replica, but must change its first argument. If it does, return nothing; ` +
    'if the library\'s values never change, keep each in a field, and replace it there')
})

// V8 hashes a string beyond this by its length alone.
const longestKey = 16000

/** One session's replicas. */
export class Replicas {
  /** @type {Map<number, Replica>} */
  #held = new Map()
  /** @type {Map<string, string>} the answers for recent dumps, so that only a new state is hashed */
  #dumps = new Map()
  #dumpsSize = 0

  /** @param {Subject} subject */
  constructor (subject) {
    this.subject = subject
  }

  /** @type {(request: any) => Call} */
  prepare (request) {
    const call = this.#callFor(request)
    if (!this.subject.type.clock) return call
    return (handle, from) => {
      setMoment({ time: request.time ?? 0, seed: () => this.#seed(request, handle) })
      return call(handle, from)
    }
  }

  /**
   * A tag is unique in a history. Any other call is told from its like by the state, as far as that can be seen.
   * @type {(request: any, handle: number) => string}
   */
  #seed (request, handle) {
    if (request.do === 'new' || request.do === 'update') return `${request.tag ?? request.replica}`
    const replica = this.#held.get(handle)
    const who = replica?.origin.split('.')[0]
    return `${request.do} ${who} ${this.subject.fieldsOrNothing(replica?.state) ?? replica?.origin}`
  }

  /** @type {(request: any) => Call} */
  #callFor (request) {
    const { subject } = this
    const type = /** @type {Required<import('./index.js').Type>} */ (subject.type)
    /** @type {(handle: number) => any} */
    const stateOf = (handle) => this.#at(handle).state
    /** @type {(message: unknown) => string} */
    const sending = (message) => `{"message":${subject.pack(message)}}`
    switch (request.do) {
      case 'new': return (handle) => {
        this.#held.delete(handle)
        return after(type.create(request.replica, request.replicas), (state) => this.#hold(handle, state, `r${request.replica + 1}`, 'create'))
      }
      case 'clone': return (handle, from) => {
        const { state, origin } = this.#at(from)
        this.#held.delete(handle)
        return after(subject.clone(state), (copy) => this.#hold(handle, copy, origin, 'clone'))
      }
      case 'restart': return (handle) => after(type.restart(stateOf(handle)), (state) => this.#hold(handle, state, this.#at(handle).origin, 'restart'))
      case 'drop': return (handle) => {
        const state = stateOf(handle)
        this.#held.delete(handle)
        return after(type.drop?.(state), done)
      }
      case 'update': {
        const { op, element, args, path, value, index, tag, time } = request
        const replica = parseInt(tag.slice(1)) - 1
        const answer = subject.type.deliver && !subject.type.flush ? sending : done
        return (handle) => {
          const held = this.#at(handle)
          const result = type.update(held.state, { op, element, args: args?.slice(), path: path?.slice(), value, index, tag, time, replica })
          return after(result, (message) => {
            if (message === REFUSED) return '{"refused":true}'
            held.origin = tag
            return answer(message)
          })
        }
      }
      case 'merge': return (handle, from) => absorb('merge', type, stateOf(handle), stateOf(from))
      case 'deliver': return (handle) => after(type.deliver(stateOf(handle), subject.unpack(request.message)), done)
      case 'import': return (handle) => absorb('import', type, stateOf(handle), subject.unpack(request.state))
      case 'export': return (handle) => after(type.export(stateOf(handle)), (state) => `{"state":${subject.pack(state)}}`)
      case 'flush': return (handle) => after(type.flush(stateOf(handle)), (message) => message === undefined || message === null ? done() : sending(message))
      case 'join': return () => after(type.join(subject.unpack(request.messages[0]), subject.unpack(request.messages[1])), sending)
      case 'read': return (handle) => this.#read(stateOf(handle))
      case 'dump': return (handle) => after(subject.dump(stateOf(handle), request.ordered), (dump) => this.#identify(dump))
      case 'show': return (handle) => after(subject.show(stateOf(handle)), (state) => JSON.stringify({ state }))
      default: return () => JSON.stringify({ error: `unknown request ${request.do}` })
    }
  }

  /** @type {(handle: number) => Replica} */
  #at (handle) {
    const replica = this.#held.get(handle)
    if (!replica) throw new Error(`handle ${handle} holds no replica`)
    return replica
  }

  /** @type {(handle: number, state: unknown, origin: string, maker: string) => string} */
  #hold (handle, state, origin, maker) {
    if (Object(state) !== state) throw new Misuse(`${maker} returned ${String(state)}, but must return a replica: an object that the other functions change`)
    this.#held.set(handle, { state, origin })
    return done()
  }

  /** @type {(state: object) => string | Promise<string>} */
  #read (state) {
    const { type } = this.subject
    const read = type.read
      ? after(type.read(state), (elements) => `"elements":${elementsText(elements)}`)
      : after(type.value?.(state), (value) => `"value":${valueText(value, Boolean(type.updates))}`)
    return after(read, (text) => after(type.invariant?.(state), (broken) => {
      if (broken && typeof broken !== 'string') throw new Misuse(`invariant returned ${broken}, but must return a string that says what is broken, or nothing`)
      return broken ? `{${text},"broken":${JSON.stringify(broken)}}` : `{${text}}`
    }))
  }

  /** @type {(dump: string) => string} */
  #identify (dump) {
    if (dump.length > longestKey) dump = digest(dump)
    let answer = this.#dumps.get(dump)
    if (!answer) {
      if ((this.#dumpsSize += dump.length) > 64 << 20) {
        this.#dumps.clear()
        this.#dumpsSize = dump.length
      }
      this.#dumps.set(dump, answer = `{"state":"${digest(dump)}"}`)
    }
    return answer
  }
}

// The adapter protocol for Node. Copy this file beside your adapter.
import { inspect } from 'node:util'

/**
 * @typedef {object} Update
 * @property {string} op the update's first word, such as "add"
 * @property {string} element what a set's update names
 * @property {string[]} path the keys of a map's update, outermost first
 * @property {string} value what a write or an insert brings
 * @property {number} index where a list changes
 * @property {string[]} args the further words of one of `updates`
 * @property {string} tag unique in a history
 * @property {number} time
 */

/**
 * @template S one replica
 * @typedef {object} Adapter
 * @property {string} name
 * @property {string} style "state", "op" or "delta"
 * @property {string} [spec]
 * @property {string[]} [kinds]
 * @property {string[]} [updates] those of a type of your own, such as "book 0"
 * @property {boolean} [symmetric]
 * @property {boolean} [portable]
 * @property {boolean} [omitsParked] a state does not carry the messages that its replica has parked
 * @property {string} [build]
 * @property {(replica: number, replicas: number) => S} create
 * @property {(set: S, update: Update) => unknown} update returns REFUSED, or the message of an op or delta set without `flush`
 * @property {(set: S, from: S) => void} [merge]
 * @property {(set: S) => unknown} [export] with `import`, in place of `merge`: the state as it travels, as JSON data
 * @property {(set: S, state: any) => void} [import]
 * @property {(set: S, message: any) => void} [deliver]
 * @property {(set: S) => unknown} [flush] one message for the updates since the last flush, or undefined if there are none
 * @property {(set: S) => Iterable<string>} [read] the elements of a set
 * @property {(set: S) => unknown} [value] in place of `read`, for any other type: plain JSON data
 * @property {(set: S) => string | false | null | undefined} [broken] how the replica breaks an invariant, if it does
 * @property {(set: S) => S} [clone]
 * @property {(set: S) => unknown} [dump]
 * @property {(set: S) => S} [restart]
 * @property {(earlier: any, later: any) => unknown} [join]
 * @property {(set: S) => void} [drop] frees what the garbage collector does not
 */

export const REFUSED = Symbol('refused')

/**
 * Answers requests until standard input ends.
 * @template S
 * @param {Adapter<S>} adapter
 * @returns {void}
 */
export function serve (adapter) {
  console.log = console.error // standard output is for answers alone
  const sets = new Map()
  let unfinished = ''
  process.stdin.setEncoding('utf8').on('data', (chunk) => {
    const lines = (unfinished + chunk).split('\n')
    unfinished = lines.pop() ?? ''
    let answers = ''
    for (const line of lines) {
      try {
        const answer = respond(adapter, sets, JSON.parse(line))
        answers += answer ? JSON.stringify(answer, 'value' in answer ? refuseLoss : undefined) + '\n' : '{}\n'
      } catch (error) {
        answers += JSON.stringify({ error: String(error) }) + '\n'
      }
    }
    process.stdout.write(answers) // one write for each chunk, not each line
  })
}

/**
 * @param {any} adapter
 * @param {Map<number, unknown>} sets
 * @param {any} request
 * @returns {object | undefined} the answer, unless it is empty
 */
function respond (adapter, sets, request) {
  const { handle, from } = request
  switch (request.do) {
    case 'hello': {
      const { name, style, spec, kinds, updates, symmetric, portable, omitsParked, build } = adapter
      const can = ['clone', 'dump', 'restart', 'join', 'export', 'flush'].filter((verb) => adapter[verb])
      return { protocol: 1, name, style, spec, kinds, updates, symmetric, portable, omits_parked: omitsParked, build, can }
    }
    case 'update': {
      const message = adapter.update(sets.get(handle), request)
      if (message === REFUSED) return { refused: true }
      return adapter.style === 'state' || adapter.flush ? undefined : { message }
    }
    case 'read': {
      const set = sets.get(handle)
      const broken = adapter.broken?.(set) || undefined
      if (!adapter.value) return { elements: [...adapter.read(set)], broken }
      return { value: adapter.value(set) ?? null, broken }
    }
    case 'dump': return { state: adapter.dump(sets.get(handle)) }
    case 'export': return { state: adapter.export(sets.get(handle)) }
    case 'flush': return { message: adapter.flush(sets.get(handle)) }
    case 'join': return { message: adapter.join(...request.messages) }
    case 'new': sets.set(handle, adapter.create(request.replica, request.replicas)); break
    case 'merge': adapter.merge(sets.get(handle), sets.get(from)); break
    case 'import': adapter.import(sets.get(handle), request.state); break
    case 'deliver': adapter.deliver(sets.get(handle), request.message); break
    case 'clone': sets.set(handle, adapter.clone(sets.get(from))); break
    case 'restart': sets.set(handle, adapter.restart(sets.get(handle))); break
    case 'drop': adapter.drop?.(sets.get(handle)); sets.delete(handle); break
    default: throw new Error(`unknown request ${request.do}`)
  }
}

/**
 * JSON.stringify writes every Map and Set as {}, and NaN as null. Values that
 * differ would then be equal, and a type that diverges would pass.
 * @param {string} _key
 * @param {unknown} value
 * @returns {unknown}
 */
function refuseLoss (_key, value) {
  if (typeof value === 'number' && !Number.isFinite(value)) throw new Error(`the value holds ${value}, which JSON cannot carry`)
  if (typeof value === 'object' && value && Symbol.iterator in value && !Array.isArray(value)) {
    throw new Error(`the value holds a ${value.constructor.name}, which JSON cannot carry: return an array or a plain object`)
  }
  return value
}

/**
 * Picks the adapter that the command's argument names.
 * @template A
 * @param {Record<string, A>} adapters
 * @returns {A}
 */
export function chosen (adapters) {
  if (Object.hasOwn(adapters, process.argv[2])) return adapters[process.argv[2]]
  console.error(`give one argument of these: ${Object.keys(adapters).join(', ')}`)
  process.exit(2)
}

/**
 * A dump for a library's object: every field, with maps and sets in their own
 * order. It cannot see #private fields or closures.
 * @param {any} value
 * @returns {string}
 */
export function everyField (value) {
  const all = Infinity
  return inspect(value, { depth: all, maxArrayLength: all, maxStringLength: all, breakLength: all, compact: true, customInspect: false })
}

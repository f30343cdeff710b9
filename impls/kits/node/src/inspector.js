// Two things that only Node's inspector can do.
import { createRequire } from 'node:module'
import { runInThisContext } from 'node:vm'

/** @type {import('node:inspector').Session | undefined} */
let session

/** Values pass to and from the inspector's expressions through here. A test runner may give us another globalThis. */
const slot = 'globalThis[Symbol.for("crdtcheck")]'
/** @type {{ value?: any }} */
const shared = runInThisContext(`${slot} ??= {}`)

/** @type {(method: string, parameters: object) => any} A session on one's own thread answers at once. */
function post (method, parameters) {
  if (!session) {
    session = /** @type {import('node:inspector').Session} */ (new (createRequire(import.meta.url)('node:inspector').Session)())
    session.connect()
  }
  let result
  session.post(method, parameters, (_, answer) => { result = answer })
  return result
}

/**
 * Every function and class of the program, by a search of the heap.
 * @returns {Function[]}
 */
export function allFunctions () {
  const objectGroup = 'crdtcheck'
  const prototypeObjectId = post('Runtime.evaluate', { expression: 'Function.prototype', objectGroup }).result.objectId
  const { objectId } = post('Runtime.queryObjects', { prototypeObjectId, objectGroup }).objects
  post('Runtime.callFunctionOn', { objectId, functionDeclaration: `function () { ${slot}.value = this }` })
  post('Runtime.releaseObjectGroup', { objectGroup })
  return shared.value.splice(0)
}

/**
 * Gives the result, or undefined if the work was stopped at the limit. The timeout of node:vm would start a thread each time.
 * @type {<T>(milliseconds: number, work: () => T) => T | undefined}
 */
export function callWithin (milliseconds, work) {
  let result
  shared.value = () => { result = work() }
  post('Runtime.evaluate', { expression: `${slot}.value()`, timeout: milliseconds })
  return result
}

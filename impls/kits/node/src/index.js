import { runAsTest } from './runner.js'

export { REFUSED } from './description.js'
export { serve } from './serve.js'

/** @type {typeof import('./index.js').check} */
export const check = (test, type, options) => runAsTest('check', test, type, options)

/** @type {typeof import('./index.js').random} */
export const random = (test, type, options) => runAsTest('random', test, type, options)

/** @type {typeof import('./index.js').sweep} */
export const sweep = (test, type, options) => runAsTest('sweep', test, type, options)

import { inspect, types } from 'node:util'

/** A fault of the description, not of the library. It ends the run, where the library's would be a violation. */
export class Misuse extends Error {}

/** Something whose state the kit cannot see, and the fields that lead to it. */
export class Opaque extends Error {
  /** @type {string[]} */
  path = []

  /** @type {(whole: string) => string} */
  explain (whole) {
    return `${this.path.length ? `the field ${this.path.join('.')}` : whole} is ${this.message}`
  }
}

const ownFrames = [new URL('.', import.meta.url).href, 'node:']

/**
 * What was thrown, with the frames of the user and the library alone.
 * @param {any} error
 * @returns {string}
 */
export function trace (error) {
  if (!types.isNativeError(error) && !(error instanceof Error)) return typeof error === 'string' ? error : inspect(error)
  const frames = String(error.stack).split('\n').filter((line) => /^\s+at /.test(line))
  const isOwn = (/** @type {string} */ frame) => ownFrames.some((own) => frame.includes(`(${own}`) || frame.includes(` ${own}`))
  return [String(error), ...frames.filter((frame) => !isOwn(frame))].join('\n')
}

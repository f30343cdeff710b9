// The checker's command line for a test.
import { basename, dirname, join, relative } from 'node:path'
import { digest } from './catalog.js'
import { Misuse } from './errors.js'

/** @import { Options, Test } from './index.js' */

/** @type {(item: unknown) => string} */
const csvField = (item) => /^[^\s",]+$/.test(`${item}`) ? `${item}` : `"${`${item}`.replaceAll('"', '""')}"`

/** @type {(word: string) => string} */
const shellWord = (word) => /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`

/** @type {(options: Options) => string[]} */
export function flagsOf (options) {
  return Object.entries(options).filter(([, value]) => value !== undefined).map(([name, value]) => {
    const flag = '--' + name.replace(/[A-Z]/g, (capital) => '-' + capital.toLowerCase())
    if (typeof value === 'object' && !Array.isArray(value)) throw new Misuse(`the option ${name} must be a string, a number, a boolean or an array`)
    return value === true ? flag : `${flag}=${Array.isArray(value) ? value.map(csvField) : value}`
  })
}

/**
 * Where a test saves its counterexamples, and the command that runs it alone.
 * @type {(test: Test) => { saved: string, rerun: string }}
 */
export function flagsOfTest (test) {
  const vitest = typeof Object(test).task?.name === 'string'
  const { name, fullName = name, filePath = process.argv[1] ?? 'test' } = vitest ? ofVitest(test) : Object(test)
  if (typeof name !== 'string' || 'create' in test) throw new Misuse('the first argument must be the test: test(name, (t) => check(t, type))')
  // Tests with one name may lie in several files, and names may differ only in what a folder's cannot hold.
  const title = `${basename(filePath).split('.')[0]}-${fullName}`
  const folder = title.replaceAll(' ', '-').replace(/[^\p{L}\p{N}_-]+/gu, '_').slice(0, 60)
  const pattern = name.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')
  const runner = vitest ? ['npx', 'vitest', 'run', '-t'] : ['node', '--test', '--test-name-pattern']
  return {
    saved: relative('.', join(dirname(filePath), 'testdata', 'crdtcheck', folder === title.replaceAll(' ', '-') ? folder : `${folder}-${digest(title).slice(0, 6)}`)),
    rerun: [...runner, pattern, relative('.', filePath)].map(shellWord).join(' ')
  }
}

/** @type {(context: any) => object} */
const ofVitest = ({ task }) => ({ name: task.name, fullName: task.fullTestName, filePath: task.file.filepath })

/** @type {Record<string, number>} */
const milliseconds = { h: 3_600_000, m: 60_000, s: 1000, ms: 1 }

/**
 * The checker's wait for an answer, in milliseconds. It rejects a malformed one itself.
 * @type {(options: Options) => number}
 */
export function callTimeoutOf ({ callTimeout }) {
  return [...`${callTimeout}`.matchAll(/(\d*\.?\d+)(ms|[hms])/g)].reduce((sum, [, count, unit]) => sum + Number(count) * milliseconds[unit], 0) || 10_000
}

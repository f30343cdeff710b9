// The protocol on one connection: lines in, lines out.
import { setMoment } from './clock.js'
import { Misuse, Opaque, trace } from './errors.js'
import { Replicas } from './requests.js'

/** @import { Call } from './requests.js' */
/** @import { Subject } from './subject.js' */

/** @type {(error: unknown) => string} */
function answerTo (error) {
  if (error instanceof Misuse) throw error
  return JSON.stringify(error instanceof Opaque ? { opaque: error.explain('the replica') } : { error: trace(error) })
}

export class Session {
  /** @type {Call[]} */
  #requests = []
  /** @type {Map<string, number>} */
  #answers = new Map()

  /** @param {Subject} subject */
  constructor (subject) {
    this.subject = subject
    this.replicas = new Replicas(subject)
  }

  /**
   * Answers one line with another. It runs through without a pause unless one of the user's functions is async.
   * @type {(line: string) => Promise<string>}
   */
  async answer (line) {
    const request = JSON.parse(line)
    if (request.do === 'hello') return JSON.stringify(await this.subject.hello()) + '\n'
    if (request.forget) {
      this.#requests = []
      this.#answers.clear()
    }
    for (const defined of request.define ?? []) this.#requests.push(this.replicas.prepare(defined))
    const batch = request.do === 'batch'
    const requests = batch ? this.#requests : [this.replicas.prepare(request)]
    const calls = batch ? request.calls : [0, request.handle, request.from]
    const answers = []
    for (let i = 0; i < calls.length; i += 3) {
      try {
        const answer = requests[calls[i]](calls[i + 1], calls[i + 2])
        answers.push(typeof answer === 'string' ? answer : await answer)
      } catch (error) {
        answers.push(answerTo(error))
      } finally {
        setMoment(undefined)
      }
    }
    return (batch ? this.#numbered(answers) : answers[0]) + '\n'
  }

  /** @type {(answers: string[]) => string} */
  #numbered (answers) {
    /** @type {string[]} */
    const defined = []
    const numbers = answers.map((answer) => {
      let number = this.#answers.get(answer)
      if (number === undefined) {
        this.#answers.set(answer, number = this.#answers.size)
        defined.push(answer)
      }
      return number
    })
    return `{${defined.length ? `"define":[${defined}],` : ''}"answers":[${numbers}]}`
  }
}

/**
 * Not by node:readline, which also ends a line at U+2028.
 * @param {import('node:stream').Readable} input
 * @returns {AsyncGenerator<string>}
 */
export async function * linesOf (input) {
  let unfinished = ''
  for await (const chunk of input.setEncoding('utf8')) {
    const lines = chunk.split('\n')
    lines[0] = unfinished + lines[0]
    unfinished = lines.pop()
    yield * lines
  }
}

// A type as an adapter on standard input and output.
import { Misuse } from './errors.js'
import { Session, linesOf } from './session.js'
import { Subject } from './subject.js'

/** @import { Type } from './index.js' */

/** @type {(types: Type | Record<string, Type>) => void} */
export function serve (types) {
  const write = process.stdout.write.bind(process.stdout)
  process.stdout.write = process.stderr.write.bind(process.stderr) // standard output is for answers alone
  const converse = async () => {
    const session = new Session(new Subject(chosen(types)))
    for await (const line of linesOf(process.stdin)) write(await session.answer(line))
  }
  converse().then(() => write('', () => process.exit()), (error) => {
    console.error(error instanceof Misuse ? `crdtcheck: ${error.message}` : error)
    process.exit(2)
  })
}

/** @type {(types: any) => Type} */
function chosen (types) {
  const names = Object.keys(types ?? {})
  if (!names.length || names.some((name) => typeof types[name] !== 'object')) return types
  if (!names.includes(process.argv[2])) throw new Misuse(`give one argument of these: ${names.join(', ')}`)
  return types[process.argv[2]]
}

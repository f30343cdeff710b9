// Without the checker: after a merge, a document shows a string that nobody wrote.
import assert from 'node:assert/strict'
import * as Automerge from '@automerge/automerge'

/** @type {(actor: string) => Automerge.Doc<{ a?: string }>} */
const open = (actor) => Automerge.init({ actor })

let r1 = Automerge.change(open('01'), (doc) => { doc.a = 'x' })
let r2 = Automerge.change(open('02'), (doc) => { doc.a = 'p' })
let r3 = Automerge.merge(open('03'), r2)
r2 = Automerge.change(r2, (doc) => { delete doc.a })
r1 = Automerge.merge(r1, r2)
r3 = Automerge.merge(r3, r1)

assert.deepEqual(Automerge.getHeads(r3), Automerge.getHeads(r1))
assert.deepEqual([r1.a, r3.a, Automerge.toJS(r3).a], ['x', 'xp', 'x'])
console.log('r1 and r3 have the same changes, but r1 shows "x" and r3 shows "xp"')

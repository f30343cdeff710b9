// Two faults of the LWWSet, without the checker.
import assert from 'node:assert/strict'
import { LWWSet } from 'crdts'

const [r1, r2] = [new LWWSet(), new LWWSet()]
r1.add('a', 1)
r2.remove('a', 2)
r1.merge(r2)
assert.deepEqual(r1.toArray(), ['a'])
console.log('a was added at time 1 and removed elsewhere at time 2, and is still there')

const loaded = LWWSet.from(r1.toJSON())
loaded.remove('a', 3)
assert.deepEqual(loaded.toArray(), ['a'])
console.log('a was saved, loaded and removed at time 3, and is still there')

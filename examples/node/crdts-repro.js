// Without the checker: an element that was saved and loaded cannot be removed.
import assert from 'node:assert/strict'
import { ORSet } from 'crdts'

const set = new ORSet()
set.add('a', 'tag')
const loaded = ORSet.from(set.toJSON())
set.remove('a')
loaded.remove('a')

assert.deepEqual(set.toArray(), [])
assert.deepEqual(loaded.toArray(), ['a'])
console.log('a was added, saved, loaded and removed, and is still there')

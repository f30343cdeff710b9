// Two faults of json-joy, without the checker.
import assert from 'node:assert/strict'
import { Patch, s } from 'json-joy/lib/json-crdt/index.js'
import { ModelWithExt, ext } from 'json-joy/lib/json-crdt-extensions/index.js'

const source = ModelWithExt.create(s.obj({ it: ext.mval.new(undefined) }))
source.api.flush()
const [direct, encoded] = [source.fork(), source.fork()]
source.api.in('/it').asExt(ext.mval).set('x')
const patch = source.api.flush()
direct.applyPatch(patch)
encoded.applyPatch(Patch.fromBinary(patch.toBinary()))

assert.deepEqual([source, direct, encoded].map((model) => model.view().it), [['x'], ['x'], []])
console.log('x was written to an empty register; a peer that gets the patch as bytes reads nothing')

const model = ModelWithExt.create(s.obj({}))
model.api.obj([]).set(JSON.parse('{"__proto__":"x"}'))
assert.deepEqual([model.api.obj([]).has('__proto__'), Object.keys(model.view())], [true, []])
console.log('the key __proto__ was set; the object has it, and its view does not')

// Without the checker: after three replicas have taken turns to make one range bold, a read throws.
import assert from 'node:assert/strict'
import { s } from 'json-joy/lib/json-crdt/index.js'
import { ModelWithExt, ext } from 'json-joy/lib/json-crdt-extensions/index.js'

// It depends on the session ids, and on the order of turns.
const models = [100_000, 100_001, 100_003].map((id) => ModelWithExt.create(s.obj({ it: ext.quill.new('abc') }), id))
for (const model of models) model.api.flush()

/** @type {(writer: number) => void} */
function embolden (writer) {
  models[writer].api.in('/it').asExt(ext.quill).apply([{ retain: 1 }, { retain: 2, attributes: { bold: true } }])
  const patch = models[writer].api.flush()
  for (const model of models) {
    if (model !== models[writer]) model.applyPatch(patch)
    model.view()
  }
}

for (const writer of [2, 2, 1, 2, 0, 1, 1, 0]) embolden(writer)
assert.throws(() => embolden(2), /reading 'view'/)
console.log('b and c were made bold nine times, with no two edits concurrent; a read then threw')

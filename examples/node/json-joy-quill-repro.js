// Without the checker: after three replicas have made one range bold nine times, a read throws.
import assert from 'node:assert/strict'
import { s } from 'json-joy/lib/json-crdt/index.js'
import { ModelWithExt, ext } from 'json-joy/lib/json-crdt-extensions/index.js'

// It depends on these session ids.
const [a, b, c] = [100_000, 100_001, 100_003].map((id) => ModelWithExt.create(s.obj({ it: ext.quill.new('abc') }), id))
for (const model of [a, b, c]) model.api.flush()

/** @typedef {import('json-joy/lib/json-crdt/index.js').Patch} Patch */

/** @type {(patch: Patch, readers: (typeof a)[]) => void} */
function send (patch, readers) {
  for (const reader of readers) {
    reader.applyPatch(patch)
    reader.view()
  }
}

/** @type {(writer: typeof a, ...readers: (typeof a)[]) => Patch} */
function embolden (writer, ...readers) {
  writer.api.in('/it').asExt(ext.quill).apply([{ retain: 1 }, { retain: 2, attributes: { bold: true } }])
  const patch = writer.api.flush()
  send(patch, readers)
  return patch
}

embolden(c, a, b)
embolden(c, a, b)
embolden(b, a, c)
const late = embolden(c, b)
embolden(a, b, c)
send(late, [a])
embolden(b, a, c)
embolden(b, a, c)
embolden(a, b, c)
assert.throws(() => embolden(c, b), /reading 'view'/)
console.log('a range was made bold nine times, and every patch came in causal order; a read then threw')
